import { readFileSync } from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { digestOfFile } from '../cache/file-digest.ts';
import { digestOfAll } from '../model/digest.ts';

// Imports the config file so that a running preview sees edits to it. Node caches modules by URL, so the config and the
// site's modules that it imports get a query string that changes with their content.

export interface Imported {
  exports: { default?: unknown };
  /**
   * The digest of the running code: the config, its imports, and the lock file, which stands for the code inside
   * packages.
   */
  digest: string;
}

const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

/** For each config file, the files that it has imported, and whether each is reloaded when it changes. */
const known = new Map<string, Map<string, boolean>>();
/** The digests of the files that Node loads only once, taken when each was first loaded. */
const loaded = new Map<string, string>();
const { cache: required } = createRequire(import.meta.url);

/** Imports the config. Runs it again if it, or one of the site's modules that it imports, has changed. */
export async function importConfig(file: string): Promise<Imported> {
  const root = dirname(file);
  const files = known.get(file) ?? new Map([[file, true]]);
  known.set(file, files);
  for (const name of LOCK_FILES) files.set(join(root, name), false);
  // Node evaluates each URL only once, so a digest in the query makes an edited file a new module.
  const stamp = `?${digestOfAll([...files.keys()].map(digestOfFile))}`;
  const isInstalled = (path: string): boolean => relative(root, path).split(sep).includes('node_modules');
  /** Records an imported file, and returns whether it is one of the site's modules, which are reloaded. */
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
          // The parent is recognized by its query rather than its path, because Node resolves symbolic links and so may
          // know the config by another path.
          const isStamped = parentURL.endsWith(stamp);
          if (!isStamped && (!files.has(parent) || isInstalled(parent))) return next(specifier, context);
          const isRelative = isStamped && /^\.{1,2}\//.test(specifier);
          // The import is tracked before it is resolved, so that a preview also watches a file that does not exist yet.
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

/**
 * Lists the files that the config has imported, even if the import failed, so that a preview knows which files to
 * watch.
 */
export function filesImportedBy(file: string): string[] {
  return [...(known.get(file)?.keys() ?? [])];
}

/**
 * Returns the digest of the version of a file that is running. Node never reloads packages or CommonJS modules, and
 * their old code must not fill the cache under the digest of the new code.
 */
function digestAsRun(file: string, isReloaded: boolean): string {
  if (isReloaded && !required[file]) return digestOfFile(file);
  const digest = loaded.get(file) ?? digestOfFile(file);
  loaded.set(file, digest);
  return digest;
}
