import { readFileSync, statSync } from 'node:fs';
import { digestOf } from '../model/digest.ts';

/** Returns the digest of a file's content, or an empty string if the path is not an existing file. */
export function digestOfFile(file: string): string {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? digestOf(readFileSync(file)) : '';
}
