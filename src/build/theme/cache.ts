import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { readCacheFile, writeCacheFile } from '../../cache/cache-file.ts';
import { hashFile } from '../../cache/file-digest.ts';
import { digestOf } from '../../model/digest.ts';
import { VERSION } from '../../runtime/package.ts';
import { compileTheme } from './compile.ts';
import { THEME_FOLDER } from './components.ts';
import type { ThemeCompileJob, ThemeCompileOutcome } from './job.ts';

const RECORD_VERSION = '1';

/** The outcome of compiling the theme, and the folder that holds the compiled files. */
export type CompiledTheme = ThemeCompileOutcome & { folder: string };

/**
 * Describes the last successful compilation. Its paths are relative, so that a copy of the site checks its own files
 * and not those of the original.
 */
interface CacheRecord {
  /** Identifies the Tentpost version and the set of overrides, which are the site's replacements for components. */
  key: string;
  /** The name of the folder that holds the compiled files. */
  folder: string;
  /** The digest of each file that the compiler read, by its path from the site's folder. */
  inputs: Record<string, string>;
  /** The digest of the compiled files, which shows whether any was damaged or deleted. */
  outputDigest: string;
}

/** Compiles the theme with the site's component overrides, or reuses the last compilation if no input has changed. */
export async function compileThemeCached(
  root: string,
  overrides: ThemeCompileJob['overrides'],
  cacheDir: string,
): Promise<CompiledTheme> {
  const themesDir = join(cacheDir, 'theme');
  const recordFile = join(themesDir, 'receipt');
  // The location of the theme itself is part of the key too, under a name that no component has.
  const pathsByName = { ...overrides, '': THEME_FOLDER };
  const relativePaths = Object.entries(pathsByName).map(([name, file]) => [name, relative(root, file)]);
  const key = JSON.stringify([VERSION, relativePaths.sort()]);
  mkdirSync(themesDir, { recursive: true });

  const last = readCacheFile<CacheRecord>(recordFile, RECORD_VERSION);
  if (last?.key === key) {
    const folder = join(themesDir, last.folder);
    const inputs = mapInputPaths(last.inputs, (file) => resolve(root, file));
    const isFresh = Object.entries(inputs).every(([file, digest]) => hashFile(file) === digest);
    if (isFresh && digestFolder(folder) === last.outputDigest) return { folder, inputs };
  }

  // Node caches an imported module by its path, so each compilation gets a new folder.
  const folder = mkdtempSync(join(themesDir, 'compiled-'));
  const result = await compileTheme({ root, overrides, outDir: folder });
  if (result.failure) {
    rmSync(folder, { recursive: true });
  } else {
    const inputs = mapInputPaths(result.inputs, (file) => relative(root, file));
    const record: CacheRecord = { key, folder: basename(folder), inputs, outputDigest: digestFolder(folder) };
    writeCacheFile(recordFile, RECORD_VERSION, record);
    if (last) rmSync(join(themesDir, last.folder), { recursive: true, force: true });
  }
  return { ...result, folder };
}

function mapInputPaths(
  inputs: ThemeCompileOutcome['inputs'],
  mapPath: (file: string) => string,
): ThemeCompileOutcome['inputs'] {
  return Object.fromEntries(Object.entries(inputs).map(([file, digest]) => [mapPath(file), digest]));
}

function digestFolder(folder: string): string {
  const files = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort() : [];
  return digestOf(files.map((file) => hashFile(join(folder, file))).join());
}
