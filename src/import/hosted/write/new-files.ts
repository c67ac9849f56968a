// Creates the files of the new site. Each is written under a hidden name and then renamed, so that an import which is
// stopped leaves no half-written file for the next run to take as done.

import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

let partialFileCount = 0;

export function pathExists(file: string): boolean {
  return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
}

/** Lets `write` make the file at a temporary path, and moves it to `file` when it is complete. */
export async function writeAtomically(
  file: string,
  write: (partialFile: string) => void | Promise<void>,
): Promise<void> {
  mkdirSync(dirname(file), { recursive: true });
  const partialFile = join(dirname(file), `.import-${process.pid}-${partialFileCount++}~`);
  try {
    await write(partialFile);
    renameSync(partialFile, file);
  } catch (error) {
    rmSync(partialFile, { force: true });
    throw error;
  }
}

/** Writes a text file and returns true, or returns false if something is already at that path. */
export async function createTextFile(file: string, text: string): Promise<boolean> {
  if (pathExists(file)) return false;
  await writeAtomically(file, (partialFile) => writeFileSync(partialFile, text));
  return true;
}
