import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { digestOfFile } from '../../cache/file-digest.ts';
import { readCached, writeCached } from '../../cache/sealed.ts';
import { digestOf } from '../../model/digest.ts';
import { VERSION } from '../../package.ts';
import { compileTheme } from './compile.ts';
import { THEME_FOLDER } from './components.ts';
import type { Job, Outcome } from './job.ts';

/** The outcome of compiling the theme, and the folder that holds the compiled files. */
export type Compiled = Outcome & { folder: string };

/**
 * Describes the last successful compilation. Its paths are relative, so that a copy of the site checks its own files
 * and not those of the original.
 */
interface Receipt {
  /** Identifies the Tentpost version and the set of overrides. */
  key: string;
  folder: string;
  /** The digest of each file that the compiler read, by its path from the site's folder. */
  inputs: Record<string, string>;
  /** The digest of the compiled files, which shows whether any was damaged or deleted. */
  made: string;
}

/** Compiles the theme with the site's component overrides, or reuses the last compilation if no input has changed. */
export async function compiledTheme(root: string, overrides: Job['overrides'], cacheDir: string): Promise<Compiled> {
  const themes = join(cacheDir, 'theme');
  const receiptFile = join(themes, 'receipt');
  const choices = Object.entries({ ...overrides, '': THEME_FOLDER }).map(([name, file]) => [
    name,
    relative(root, file),
  ]);
  const key = JSON.stringify([VERSION, choices.sort()]);
  mkdirSync(themes, { recursive: true });

  const last = readCached<Receipt>(receiptFile, '1');
  if (last?.key === key) {
    const folder = join(themes, last.folder);
    const inputs = withPaths(last.inputs, (file) => resolve(root, file));
    const isFresh = Object.entries(inputs).every(([file, digest]) => digestOfFile(file) === digest);
    if (isFresh && digestOfFolder(folder) === last.made) return { folder, inputs };
  }

  // Node caches an imported module by its path, so each compilation gets a new folder.
  const folder = mkdtempSync(join(themes, 'compiled-'));
  const outcome = await compileTheme({ root, overrides, outDir: folder });
  if (outcome.failure) {
    rmSync(folder, { recursive: true });
  } else {
    const inputs = withPaths(outcome.inputs, (file) => relative(root, file));
    writeCached(receiptFile, '1', { key, folder: basename(folder), inputs, made: digestOfFolder(folder) });
    if (last) rmSync(join(themes, last.folder), { recursive: true, force: true });
  }
  return { ...outcome, folder };
}

function withPaths(inputs: Outcome['inputs'], pathOf: (file: string) => string): Outcome['inputs'] {
  return Object.fromEntries(Object.entries(inputs).map(([file, digest]) => [pathOf(file), digest]));
}

function digestOfFolder(folder: string): string {
  const files = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort() : [];
  return digestOf(files.map((file) => digestOfFile(join(folder, file))).join());
}
