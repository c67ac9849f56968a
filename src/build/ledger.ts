import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../model/digest.ts';

export const LEDGER_FILE = '.tentpost-files';

// The owned-files list records which files of an output folder Tentpost wrote, and so may overwrite or delete.
// It is kept in the output folder, because the cache may be deleted at any time. It may be deployed with the site, so
// it holds hashes of the paths: the paths themselves would reveal unlisted posts.

/** Returns the path hashes in the folder's owned-files list, or an empty set if the folder has no list. */
export function readLedger(outDir: string): Set<string> {
  const file = join(outDir, LEDGER_FILE);
  return new Set(existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : []);
}

/** Replaces the owned-files list atomically. `scratchDir` must be on the same file system as `outDir`. */
export function writeLedger(outDir: string, marks: Set<string>, scratchDir: string): void {
  const draft = join(scratchDir, LEDGER_FILE);
  writeFileSync(draft, `${[...marks].sort().join('\n')}\n`);
  renameSync(draft, join(outDir, LEDGER_FILE));
}

/**
 * Hashes a path relative to the output folder. It normalizes Unicode first, since a file system may change the form.
 */
export function markOf(file: string): string {
  return digestOf(file.normalize('NFC'));
}

/** Walks the output folder and returns the files whose path hash is in `hashes`. Symbolic links are not followed. */
export function markedFiles(outDir: string, marks: Set<string>, prefix = ''): string[] {
  if (marks.size === 0) return [];
  return readdirSync(join(outDir, prefix), { withFileTypes: true }).flatMap((entry) => {
    const file = prefix + entry.name;
    if (entry.isDirectory()) return entry.name === '.git' ? [] : markedFiles(outDir, marks, `${file}/`);
    return entry.isFile() && marks.has(markOf(file)) ? [file] : [];
  });
}
