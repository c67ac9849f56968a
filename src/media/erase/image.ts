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

const WEBP_HEADER_LENGTH = 12;
/** The size in bytes of a WebP chunk's type, and also of its size field. */
const CHUNK_FIELD_SIZE = 4;
const CHUNK_HEADER_LENGTH = 2 * CHUNK_FIELD_SIZE;

/**
 * Erases from the `EXIF` chunk of a WebP file. The chunks follow the file's header, and each has a type, a size, and
 * data padded to an even length (RFC 9649).
 */
function eraseFromWebpExif(webp: Buffer): void {
  let offset = WEBP_HEADER_LENGTH;
  while (offset + CHUNK_HEADER_LENGTH <= webp.length) {
    const type = webp.toString('latin1', offset, offset + CHUNK_FIELD_SIZE);
    const size = webp.readUInt32LE(offset + CHUNK_FIELD_SIZE);
    const dataStart = offset + CHUNK_HEADER_LENGTH;
    if (type === 'EXIF') eraseFromExif(webp.subarray(dataStart, dataStart + size));
    const padding = size % 2;
    offset = dataStart + size + padding;
  }
}

/**
 * Captures the base64 data of a `data:` URI. Editors wrap the data in lines, which they end with white space, a
 * character reference or a percent escape.
 */
const DATA_URI = /;base64,([\w+/\s&#;%]+)/gi;
/** Matches a character reference such as `&#10;`, a percent escape such as `%0A`, or white space. */
const ESCAPE_OR_SPACE = /&#?\w+;|%[\da-f]{2}|\s+/gi;

/** Erases the location from the images that an SVG file embeds as `data:` URIs. */
function eraseFromDataUris(svg: Buffer): void {
  const byteOrderMark = svg.toString('hex', 0, 2);
  const isBigEndianUtf16 = byteOrderMark === 'feff';
  const isUtf16 = isBigEndianUtf16 || byteOrderMark === 'fffe';
  const encoding = isUtf16 ? 'utf16le' : 'latin1';
  const bytesPerCharacter = isUtf16 ? 2 : 1;
  // ASCII text in big-endian UTF-16 reads as little-endian if the first byte is skipped.
  const bytes = isBigEndianUtf16 ? svg.subarray(1) : svg;

  for (const { 0: whole, 1: payload = '', index } of bytes.toString(encoding).matchAll(DATA_URI)) {
    const embeddedImage = Buffer.from(payload.replace(ESCAPE_OR_SPACE, toBase64Digit), 'base64');
    const erased = eraseInCopy(embeddedImage, eraseFromImage);
    if (!erased) continue;
    // Spaces fill the rest of the old data's length. Browsers skip white space in base64, even before the `=` padding.
    const digits = erased.toString('base64').replace(/=+$/, '').padEnd(payload.length);
    const start = index + whole.length - payload.length;
    bytes.write(digits, start * bytesPerCharacter, encoding);
  }
}

/** Returns the base64 digit, `+` or `/`, that an escape stands for, or an empty string for any other match. */
function toBase64Digit(escapeOrSpace: string): string {
  if (/^(%2b|&#43;|&#x2b;)$/i.test(escapeOrSpace)) return '+';
  return /^(%2f|&#47;|&#x2f;)$/i.test(escapeOrSpace) ? '/' : '';
}
