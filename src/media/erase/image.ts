import { type MediaFormat, sniffFormat } from '../sniff.ts';
import { eraseFromEmbeddedMetadata } from './embedded-metadata.ts';
import { eraseInCopy, type LocationEraser } from './eraser.ts';
import { eraseFromExif, eraseFromTiff } from './exif.ts';
import { eraseFromExifItems } from './heif.ts';
import { eraseFromPng } from './png.ts';

const ERASERS: Record<MediaFormat, LocationEraser[]> = {
  jpeg: [eraseFromEmbeddedMetadata],
  png: [eraseFromPng],
  gif: [eraseFromEmbeddedMetadata],
  webp: [eraseFromWebpExif, eraseFromEmbeddedMetadata],
  avif: [eraseFromExifItems, eraseFromEmbeddedMetadata],
  heic: [eraseFromExifItems, eraseFromEmbeddedMetadata],
  svg: [eraseFromDataUris, eraseFromEmbeddedMetadata],
  tiff: [eraseFromTiff, eraseFromEmbeddedMetadata],
  raf: [eraseFromEmbeddedMetadata],
  psd: [eraseFromEmbeddedMetadata],
  movie: [eraseFromEmbeddedMetadata],
};

/** Erases the GPS location, in place, from an image of any known format and from the images and videos inside it. */
export function eraseFromImage(bytes: Buffer): void {
  const format = sniffFormat(bytes);
  for (const erase of format ? ERASERS[format] : []) erase(bytes);
}

/**
 * Walks the RIFF chunks of a WebP file, which follow a 12-byte header. Each has a 4-byte type, a 4-byte size, and data
 * padded to an even length (RFC 9649).
 */
function eraseFromWebpExif(webp: Buffer): void {
  for (let offset = 12; offset + 8 <= webp.length; ) {
    const size = webp.readUInt32LE(offset + 4);
    if (webp.toString('latin1', offset, offset + 4) === 'EXIF')
      eraseFromExif(webp.subarray(offset + 8, offset + 8 + size));
    offset += 8 + size + (size % 2);
  }
}

/**
 * Captures the base64 data of a `data:` URI. Editors wrap the data in lines, which they end with white space, a
 * character reference or a percent escape.
 */
const DATA_URI = /;base64,([\w+/\s&#;%]+)/gi;
const ESCAPE_OR_SPACE = /&#?\w+;|%[\da-f]{2}|\s+/gi;

/** Erases the location from the images that an SVG file embeds as `data:` URIs. */
function eraseFromDataUris(svg: Buffer): void {
  const byteOrderMark = svg.toString('hex', 0, 2);
  const encoding = byteOrderMark === 'fffe' || byteOrderMark === 'feff' ? 'utf16le' : 'latin1';
  // ASCII text in big-endian UTF-16 reads as little-endian if the first byte is skipped.
  const bytes = byteOrderMark === 'feff' ? svg.subarray(1) : svg;

  for (const { 0: whole, 1: payload = '', index } of bytes.toString(encoding).matchAll(DATA_URI)) {
    const erased = eraseInCopy(Buffer.from(payload.replace(ESCAPE_OR_SPACE, toBase64Digit), 'base64'), eraseFromImage);
    if (!erased) continue;
    // Spaces fill the rest of the old data's length. Browsers skip white space in base64, even before the `=` padding.
    const digits = erased.toString('base64').replace(/=+$/, '').padEnd(payload.length);
    const start = index + whole.length - payload.length;
    bytes.write(digits, start * Buffer.byteLength(' ', encoding), encoding);
  }
}

/** Returns the base64 digit, `+` or `/`, that an escape stands for, or an empty string for any other match. */
function toBase64Digit(escapeOrSpace: string): string {
  if (/^(%2b|&#43;|&#x2b;)$/i.test(escapeOrSpace)) return '+';
  return /^(%2f|&#47;|&#x2f;)$/i.test(escapeOrSpace) ? '/' : '';
}
