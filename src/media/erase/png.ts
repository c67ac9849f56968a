import { deflateSync, inflateSync } from 'node:zlib';
import { CHUNK_OVERHEAD, createPngChunk, parsePngChunks } from '../png.ts';
import { eraseFromEmbeddedMetadata } from './embedded-metadata.ts';
import { eraseInCopy } from './eraser.ts';
import { eraseFromExif } from './exif.ts';
import { eraseFromXmp } from './xmp.ts';

/** PNG's chunks of plain, compressed and international text. Each starts with a keyword that ends in a NUL byte. */
const TEXT_CHUNKS = ['tEXt', 'zTXt', 'iTXt'];
/**
 * A made-up chunk type for padding. The case of its letters marks it as private and safe for a reader to skip (PNG
 * specification, section 5.4).
 */
const PADDING_CHUNK = 'voId';
/** As a replacement, this turns the whole of the old chunk into padding. */
const NO_CHUNK = Buffer.alloc(0);
const LOCATION_KEYWORD = /gps|latitude|longitude/i;
const NUL = 0;
const MAX_INFLATED_BYTES = 64 * 1024 * 1024;
/** Matches what is not hex data in a raw profile: the name and length at its start, and all white space. */
const RAW_PROFILE_HEADER_OR_SPACE = /^\s*\S+\s+\d+|\s/g;

/** Erases the GPS location, in place, from a PNG's Exif and text chunks and from any data after its last chunk. */
export function eraseFromPng(png: Buffer): void {
  let end = 0;
  for (const { type, data, whole } of parsePngChunks(png)) {
    const erased = TEXT_CHUNKS.includes(type) ? rewriteTextChunk(type, data) : rewriteExifChunk(type, data);
    if (erased) replaceChunk(whole, erased);
    end = whole.byteOffset - png.byteOffset + whole.length;
  }
  eraseFromEmbeddedMetadata(png.subarray(end));
}

/**
 * Overwrites a chunk without moving the rest of the file, although recompressed text may differ in length. A padding
 * chunk fills the space left over, or all of the space if the new chunk does not fit.
 */
function replaceChunk(old: Buffer, chunk: Buffer): void {
  const fits = chunk.length === old.length || chunk.length + CHUNK_OVERHEAD <= old.length;
  const bytesWritten = fits ? chunk.copy(old) : 0;
  const slack = old.subarray(bytesWritten);
  if (slack.length > 0) createPngChunk(PADDING_CHUNK, Buffer.alloc(slack.length - CHUNK_OVERHEAD)).copy(slack);
}

/** Returns the replacement for an Exif chunk that holds a location, and undefined for any other chunk. */
function rewriteExifChunk(type: string, data: Buffer): Buffer | undefined {
  const erased = type.toLowerCase() === 'exif' ? eraseInCopy(data, eraseFromExif) : undefined;
  return erased && createPngChunk(type, erased);
}

/** Returns the replacement for a text chunk that holds a location, or undefined if it holds none. */
function rewriteTextChunk(type: string, data: Buffer): Buffer | undefined {
  const keyword = data.toString('latin1', 0, data.indexOf(NUL));
  if (LOCATION_KEYWORD.test(keyword)) return NO_CHUNK;

  const { start, compressed } = parseTextLayout(type, data);
  const text = compressed ? inflateOrEmpty(data.subarray(start)) : data.subarray(start);
  if (keyword.startsWith('Raw profile type')) {
    // ImageMagick and GIMP store a metadata block as text: its name, its length, and then its bytes in hex.
    const block = Buffer.from(text.toString('latin1').replace(RAW_PROFILE_HEADER_OR_SPACE, ''), 'hex');
    const hasLocation = eraseInCopy(block, eraseFromExif) || eraseInCopy(block, eraseFromEmbeddedMetadata);
    return hasLocation ? NO_CHUNK : undefined;
  }
  const erased = eraseInCopy(text, eraseFromXmp);
  if (!erased) return undefined;
  const storedText = compressed ? deflateSync(erased) : erased;
  return createPngChunk(type, Buffer.concat([data.subarray(0, start), storedText]));
}

/** Returns the offset at which a text chunk's text starts, and whether the text is compressed. */
function parseTextLayout(type: string, data: Buffer): { start: number; compressed: boolean } {
  const afterKeyword = data.indexOf(NUL) + 1;
  if (type === 'tEXt') return { start: afterKeyword, compressed: false };
  // A zTXt chunk has one byte for the compression method.
  if (type === 'zTXt') return { start: afterKeyword + 1, compressed: true };
  // An iTXt chunk has one byte each for a compression flag and method, then a language and a translated keyword that
  // each end in NUL.
  const afterLanguage = data.indexOf(NUL, afterKeyword + 2) + 1;
  return { start: data.indexOf(NUL, afterLanguage) + 1, compressed: data[afterKeyword] === 1 };
}

/** Decompresses a chunk's text. Text that fails to decompress is treated as empty, since PNG readers skip it too. */
function inflateOrEmpty(compressed: Buffer): Buffer {
  try {
    return inflateSync(compressed, { maxOutputLength: MAX_INFLATED_BYTES });
  } catch {
    return Buffer.alloc(0);
  }
}
