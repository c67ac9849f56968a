import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../model/digest.ts';

export const LEDGER_FILE = '.tentpost-files';

// The ledger says which files of an output folder are ours to delete. It lives there, since the cache may go at any
// time. It may be deployed with the rest, so it holds digests of the names: the names would give unlisted posts away.

export function readLedger(outDir: string): Set<string> {
  const file = join(outDir, LEDGER_FILE);
  return new Set(existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : []);
}

export function writeLedger(outDir: string, marks: Set<string>, scratchDir: string): void {
  const draft = join(scratchDir, LEDGER_FILE);
  writeFileSync(draft, `${[...marks].sort().join('\n')}\n`);
  renameSync(draft, join(outDir, LEDGER_FILE));
}

export function markOf(file: string): string {
  return digestOf(file.normalize('NFC'));
}

/** The files that bear one of the marks. Symbolic links are not followed. */
export function markedFiles(outDir: string, marks: Set<string>, prefix = ''): string[] {
  if (marks.size === 0) return [];
  return readdirSync(join(outDir, prefix), { withFileTypes: true }).flatMap((entry) => {
    const file = prefix + entry.name;
    if (entry.isDirectory()) return entry.name === '.git' ? [] : markedFiles(outDir, marks, `${file}/`);
    return entry.isFile() && marks.has(markOf(file)) ? [file] : [];
  });
}
