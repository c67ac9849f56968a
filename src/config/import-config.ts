import { readFileSync } from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { hashFile } from '../cache/file-digest.ts';
import { combineDigests } from '../model/digest.ts';

// Imports the config file so that a running preview sees edits to it. Node caches modules by URL, so the config and the
// site's modules that it imports get a query string that changes with their content.

export interface ConfigModule {
  exports: { default?: unknown };
  /**
   * The digest of the running code: the config, its imports, and the lock file, which stands for the code inside
   * packages.
   */
  digest: string;
}

const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

/** For each config file, the files that it has imported, and whether each is reloaded when it changes. */
const importsByConfig = new Map<string, Map<string, boolean>>();
/** The digests of the files that Node loads only once, taken when each was first loaded. */
const digestsAtFirstLoad = new Map<string, string>();
const { cache: requireCache } = createRequire(import.meta.url);

/** Imports the config. Runs it again if it, or one of the site's modules that it imports, has changed. */
export async function importConfig(file: string): Promise<ConfigModule> {
  const root = dirname(file);
  const isReloadedByFile = importsByConfig.get(file) ?? new Map([[file, true]]);
  importsByConfig.set(file, isReloadedByFile);
  for (const name of LOCK_FILES) isReloadedByFile.set(join(root, name), false);
  // Node evaluates each URL only once, so a digest in the query makes an edited file a new module.
  const cacheBuster = `?${combineDigests([...isReloadedByFile.keys()].map(hashFile))}`;
  const isInstalled = (path: string): boolean => relative(root, path).split(sep).includes('node_modules');
  /** Records an imported file, and returns whether it is one of the site's modules, which are reloaded. */
  function trackImport(path: string, isRelative: boolean): boolean {
    const isSiteModule = isRelative && !isInstalled(path);
    isReloadedByFile.set(path, isSiteModule || isReloadedByFile.get(path) === true);
    return isSiteModule;
  }

  // Node's resolve hook sees each import of the config. A config that imports nothing needs no hook.
  const hooks = /\bimport\b/.test(readFileSync(file, 'utf8'))
    ? registerHooks({
        resolve(specifier, context, next) {
          const { parentURL = '' } = context;
          const parent = parentURL.startsWith('file:') ? fileURLToPath(parentURL) : '';
          // The parent is recognized by its query rather than its path, because Node resolves symbolic links and so may
          // know the config by another path.
          const isParentReloaded = parentURL.endsWith(cacheBuster);
          const isParentTracked = isParentReloaded || (isReloadedByFile.has(parent) && !isInstalled(parent));
          if (!isParentTracked) return next(specifier, context);
          const isRelative = isParentReloaded && (specifier.startsWith('./') || specifier.startsWith('../'));
          // The import is tracked before it is resolved, so that a preview also watches a file that does not exist yet.
          if (isRelative) trackImport(fileURLToPath(new URL(specifier, parentURL)), isRelative);
          const resolved = next(specifier, context);
          if (!resolved.url.startsWith('file:')) return resolved;
          const isSiteModule = trackImport(fileURLToPath(resolved.url), isRelative);
          return isSiteModule ? { ...resolved, url: resolved.url + cacheBuster } : resolved;
        },
      })
    : undefined;
  try {
    const exports = await import(pathToFileURL(file) + cacheBuster);
    return {
      exports,
      digest: combineDigests([...isReloadedByFile].map(([path, isReloaded]) => hashRunningCode(path, isReloaded))),
    };
  } finally {
    hooks?.deregister();
  }
}

/**
 * Lists the files that the config has imported, even if the import failed, so that a preview knows which files to
 * watch.
 */
export function listConfigImports(file: string): string[] {
  return [...(importsByConfig.get(file)?.keys() ?? [])];
}

/**
 * Returns the digest of the version of a file that is running. Node never reloads packages or CommonJS modules, and
 * their old code must not fill the cache under the digest of the new code.
 */
function hashRunningCode(file: string, isReloaded: boolean): string {
  if (isReloaded && !requireCache[file]) return hashFile(file);
  const digest = digestsAtFirstLoad.get(file) ?? hashFile(file);
  digestsAtFirstLoad.set(file, digest);
  return digest;
}
