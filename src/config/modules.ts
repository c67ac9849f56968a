import { existsSync, readFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { digestOf } from '../model/digest.ts';

export interface Imported {
  exports: { default?: unknown };
  /** The config, and the modules that it or the site's other modules import. */
  files: string[];
  /** Of those files, and of the lock file for what lies behind them. */
  digest: string;
}

/** By config file: what it imported the last time. */
const known = new Map<string, string[]>();

/** Imports the config anew if it, or one of the site's own modules that it imports, has changed. */
export async function importConfig(file: string): Promise<Imported> {
  const root = dirname(file) + sep;
  const before = known.get(file) ?? [file];
  // Node imports a URL once. The digest makes an edited file a new one.
  const stamp = `?${digestOfFiles(before, root)}`;
  const files = new Set(before);

  const hooks = /\bimport\b/.test(readFileSync(file, 'utf8'))
    ? registerHooks({
        resolve(specifier, context, next) {
          const resolved = next(specifier, context);
          if (!context.parentURL?.endsWith(stamp) || !resolved.url.startsWith('file:')) return resolved;
          const path = fileURLToPath(resolved.url);
          files.add(path);
          const isOwn = /^\.{1,2}\//.test(specifier) && !path.includes(`${sep}node_modules${sep}`, root.length - 1);
          return isOwn ? { ...resolved, url: resolved.url + stamp } : resolved;
        },
      })
    : undefined;
  try {
    const exports = await import(pathToFileURL(file) + stamp);
    return { exports, files: [...files], digest: digestOfFiles([...files], root) };
  } finally {
    hooks?.deregister();
    known.set(file, [...files]);
  }
}

/** Also after an import that failed, so that a preview knows which files to wait on. */
export function filesImportedBy(file: string): string[] {
  return known.get(file) ?? [];
}

const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock'];

function digestOfFiles(files: string[], root: string): string {
  const digests = [...files, ...LOCK_FILES.map((name) => join(root, name))].map((file) =>
    existsSync(file) ? digestOf(readFileSync(file)) : '',
  );
  return digestOf(digests.sort().join());
}
