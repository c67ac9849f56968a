import { isUtf8 } from 'node:buffer';
import { refuseLfsPointer } from '../media/lfs.ts';
import { Fault } from '../model/problem.ts';
import { asWindows1252 } from './windows-1252.ts';

/**
 * Decodes a source file from UTF-8, UTF-16 or Windows-1252. Removes the byte-order mark and converts line endings to
 * `\n`. Throws a `UserError` for any other encoding, and for a Git LFS pointer.
 */
export function decodeText(bytes: Buffer): string {
  refuseLfsPointer(bytes);
  const text = decode(bytes);
  if (text !== undefined && !text.includes('\0')) return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  const line = lines.findIndex((one) => one.includes('\0') || !isUtf8(Buffer.from(one, 'latin1'))) + 1;
  throw new Fault('The file is not UTF-8 text, and its encoding cannot be told.', 'Save it as UTF-8.', { line });
}

/**
 * Detects the encoding from the byte-order mark (BOM), or else from the content. Returns undefined if it is unknown.
 */
function decode(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 3);
  if (start.startsWith('fffe')) return asUtf16(bytes, 'le');
  if (start.startsWith('feff')) return asUtf16(bytes, 'be');
  if (bytes.includes(0)) return asUnmarkedUtf16(bytes);
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return start === 'efbbbf' ? undefined : asWindows1252(bytes);
}

function asUtf16(bytes: Buffer, order: 'le' | 'be'): string | undefined {
  if (bytes.length % 2 === 1) return undefined;
  const text = (order === 'le' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
  return text.isWellFormed() ? text : undefined;
}

/**
 * Guesses the byte order of UTF-16. In the right order the text starts with a front-matter fence or is at least a tenth
 * ASCII, and in the wrong order it has almost no ASCII.
 */
function asUnmarkedUtf16(bytes: Buffer): string | undefined {
  const readings = [asUtf16(bytes, 'le'), asUtf16(bytes, 'be')].filter((text) => text !== undefined);
  const fenced = readings.find((text) => /^\s*(---|\+\+\+)/.test(text));
  if (fenced) return fenced;
  const likely = readings.filter((text) => text.replace(/[^\t\n\r -~]+/g, '').length >= Math.max(text.length / 10, 2));
  return likely.length === 1 ? likely[0] : undefined;
}
