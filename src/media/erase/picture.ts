import { type Format, formatOf } from '../sniff.ts';
import { eraseFromBlocks } from './blocks.ts';
import { type Eraser, erasedCopy } from './edit.ts';
import { eraseFromExif, eraseFromTiff } from './exif.ts';
import { eraseFromExifItems } from './heif.ts';
import { eraseFromPng } from './png.ts';

const ERASERS: Record<Format, Eraser[]> = {
  jpeg: [eraseFromBlocks],
  png: [eraseFromPng],
  gif: [eraseFromBlocks],
  webp: [eraseFromWebpExif, eraseFromBlocks],
  avif: [eraseFromExifItems, eraseFromBlocks],
  heic: [eraseFromExifItems, eraseFromBlocks],
  svg: [eraseFromDataUris, eraseFromBlocks],
  tiff: [eraseFromTiff, eraseFromBlocks],
  raf: [eraseFromBlocks],
  psd: [eraseFromBlocks],
  movie: [eraseFromBlocks],
};

/** Erases the GPS location, in place, from an image of any known format and from the images and videos inside it. */
export function eraseFromPicture(bytes: Buffer): void {
  const format = formatOf(bytes);
  for (const erase of format ? ERASERS[format] : []) erase(bytes);
}

/**
 * Walks the RIFF chunks of a WebP file, which follow a 12-byte header. Each has a 4-byte type, a 4-byte size, and data
 * padded to an even length (RFC 9649).
 */
function eraseFromWebpExif(webp: Buffer): void {
  for (let at = 12; at + 8 <= webp.length; ) {
    const size = webp.readUInt32LE(at + 4);
    if (webp.toString('latin1', at, at + 4) === 'EXIF') eraseFromExif(webp.subarray(at + 8, at + 8 + size));
    at += 8 + size + (size % 2);
  }
}

/**
 * Captures the base64 data of a `data:` URI. Editors wrap the data in lines, which they end with white space, a
 * character reference or a percent escape.
 */
const DATA_URI = /;base64,([\w+/\s&#;%]+)/gi;
const FILLER = /&#?\w+;|%[\da-f]{2}|\s+/gi;

/** Erases the location from the images that an SVG file embeds as `data:` URIs. */
function eraseFromDataUris(svg: Buffer): void {
  const mark = svg.toString('hex', 0, 2);
  const encoding = mark === 'fffe' || mark === 'feff' ? 'utf16le' : 'latin1';
  // ASCII text in big-endian UTF-16 reads as little-endian if the first byte is skipped.
  const bytes = mark === 'feff' ? svg.subarray(1) : svg;

  for (const { 0: whole, 1: payload = '', index } of bytes.toString(encoding).matchAll(DATA_URI)) {
    const erased = erasedCopy(Buffer.from(payload.replace(FILLER, digitIn), 'base64'), eraseFromPicture);
    if (!erased) continue;
    // Spaces fill the rest of the old data's length. Browsers skip white space in base64, even before the `=` padding.
    const digits = erased.toString('base64').replace(/=+$/, '').padEnd(payload.length);
    const start = index + whole.length - payload.length;
    bytes.write(digits, start * Buffer.byteLength(' ', encoding), encoding);
  }
}

/** Returns the base64 digit, `+` or `/`, that an escape stands for, or an empty string for any other match. */
function digitIn(filler: string): string {
  if (/^(%2b|&#43;|&#x2b;)$/i.test(filler)) return '+';
  return /^(%2f|&#47;|&#x2f;)$/i.test(filler) ? '/' : '';
}
