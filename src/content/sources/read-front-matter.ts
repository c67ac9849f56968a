import { UserError } from '../../model/problem.ts';
import { splitFrontMatter } from '../front-matter/split.ts';
import { decodeText } from './decode-text.ts';
import { readSourceBytes } from './source-file.ts';

/**
 * Reads a file's front matter without validating it, passwords included. Returns undefined for a file that cannot be
 * parsed, which is reported with its line when the file itself is read.
 */
export function readFrontMatter(absolutePath: string): Record<string, unknown> | undefined {
  try {
    return splitFrontMatter(decodeText(readSourceBytes(absolutePath))).data;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
