import { isUtf8 } from 'node:buffer';
import { assertNotLfsPointer } from '../../media/lfs.ts';
import { UserError } from '../../model/problem.ts';
import { decodeWindows1252 } from './windows-1252.ts';

// The byte-order marks, in hex.
const UTF16_LE_BOM = 'fffe';
const UTF16_BE_BOM = 'feff';
const UTF8_BOM = 'efbbbf';

/** How much of a text must be ASCII for a guessed byte order to be accepted: one character in ten, and at least two. */
const MAX_CHARACTERS_PER_ASCII = 10;
const MIN_ASCII_CHARACTERS = 2;

/**
 * Decodes a source file from UTF-8, UTF-16 or Windows-1252. Removes the byte-order mark and converts line endings to
 * `\n`. Throws a `UserError` for any other encoding, and for a Git LFS pointer.
 */
export function decodeText(bytes: Buffer): string {
  assertNotLfsPointer(bytes);
  const text = detectAndDecode(bytes);
  if (text !== undefined && !text.includes('\0')) return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
  // The error points to the first line that is not UTF-8 text. Latin-1 keeps each byte as one character.
  const lines = bytes.toString('latin1').split(/\r\n?|\n/);
  const line = lines.findIndex((content) => content.includes('\0') || !isUtf8(Buffer.from(content, 'latin1'))) + 1;
  throw new UserError('The file is not UTF-8 text, and its encoding cannot be told.', 'Save it as UTF-8.', { line });
}

/**
 * Detects the encoding from the byte-order mark (BOM), or else from the content. Returns undefined if it is unknown.
 */
function detectAndDecode(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 3);
  if (start.startsWith(UTF16_LE_BOM)) return decodeUtf16(bytes, 'le');
  if (start.startsWith(UTF16_BE_BOM)) return decodeUtf16(bytes, 'be');
  // Of these encodings, only UTF-16 has zero bytes in text.
  if (bytes.includes(0)) return decodeUtf16WithoutBom(bytes);
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return start === UTF8_BOM ? undefined : decodeWindows1252(bytes);
}

function decodeUtf16(bytes: Buffer, order: 'le' | 'be'): string | undefined {
  if (bytes.length % 2 === 1) return undefined;
  const text = (order === 'le' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
  return text.isWellFormed() ? text : undefined;
}

/**
 * Guesses the byte order of UTF-16. In the right order the text starts with a front-matter fence or is at least a tenth
 * ASCII, and in the wrong order it has almost no ASCII.
 */
function decodeUtf16WithoutBom(bytes: Buffer): string | undefined {
  const candidates = [decodeUtf16(bytes, 'le'), decodeUtf16(bytes, 'be')].filter((text) => text !== undefined);
  const fenced = candidates.find((text) => /^\s*(---|\+\+\+)/.test(text));
  if (fenced) return fenced;
  const likely = candidates.filter((text) => {
    const asciiLength = text.replace(/[^\t\n\r -~]+/g, '').length;
    return asciiLength >= Math.max(text.length / MAX_CHARACTERS_PER_ASCII, MIN_ASCII_CHARACTERS);
  });
  return likely.length === 1 ? likely[0] : undefined;
}
