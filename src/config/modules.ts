import { readFileSync } from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { digestOfFile } from '../cache/file-digest.ts';
import { digestOfAll } from '../model/digest.ts';

export interface Imported {
  exports: { default?: unknown };
  /** Of the code that is running: the config, what it imports, and the lock file for what lies behind a package. */
  digest: string;
}

const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

/** By config file: what it imported the last time, and whether Node reads each anew when it has changed. */
const known = new Map<string, Map<string, boolean>>();
/** The digests of what Node loads once, as they were then. */
const loaded = new Map<string, string>();
const { cache: required } = createRequire(import.meta.url);

/** Imports the config anew if it, or one of the site's own modules that it imports, has changed. */
export async function importConfig(file: string): Promise<Imported> {
  const root = dirname(file);
  const files = known.get(file) ?? new Map([[file, true]]);
  known.set(file, files);
  for (const name of LOCK_FILES) files.set(join(root, name), false);
  // Node imports a URL once. The digest makes an edited file a new one.
  const stamp = `?${digestOfAll([...files.keys()].map(digestOfFile))}`;
  const isInstalled = (path: string): boolean => relative(root, path).split(sep).includes('node_modules');
  function note(path: string, isRelative: boolean): boolean {
    const isOwn = isRelative && !isInstalled(path);
    files.set(path, isOwn || files.get(path) === true);
    return isOwn;
  }

  const hooks = /\bimport\b/.test(readFileSync(file, 'utf8'))
    ? registerHooks({
        resolve(specifier, context, next) {
          const { parentURL = '' } = context;
          const parent = parentURL.startsWith('file:') ? fileURLToPath(parentURL) : '';
          // Through a symbolic link, Node knows the config by another path.
          const isStamped = parentURL.endsWith(stamp);
          if (!isStamped && (!files.has(parent) || isInstalled(parent))) return next(specifier, context);
          const isRelative = isStamped && /^\.{1,2}\//.test(specifier);
          // Noted first, so that a preview waits on a file that is missing yet.
          if (isRelative) note(fileURLToPath(new URL(specifier, parentURL)), true);
          const resolved = next(specifier, context);
          if (!resolved.url.startsWith('file:')) return resolved;
          const isOwn = note(fileURLToPath(resolved.url), isRelative);
          return isOwn ? { ...resolved, url: resolved.url + stamp } : resolved;
        },
      })
    : undefined;
  try {
    const exports = await import(pathToFileURL(file) + stamp);
    return { exports, digest: digestOfAll([...files].map(([path, isReloaded]) => digestAsRun(path, isReloaded))) };
  } finally {
    hooks?.deregister();
  }
}

/** Also after an import that failed, so that a preview knows which files to wait on. */
export function filesImportedBy(file: string): string[] {
  return [...(known.get(file)?.keys() ?? [])];
}

/** Old code that a preview still runs must not fill the cache under the digest of the new. */
function digestAsRun(file: string, isReloaded: boolean): string {
  if (isReloaded && !required[file]) return digestOfFile(file);
  const digest = loaded.get(file) ?? digestOfFile(file);
  loaded.set(file, digest);
  return digest;
}
