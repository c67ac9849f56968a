import { readFileSync, statSync } from 'node:fs';
import { digestOf } from '../model/digest.ts';

/** Empty if there is no such file. */
export function digestOfFile(file: string): string {
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? digestOf(readFileSync(file)) : '';
}
