import { deflateSync, inflateSync } from 'node:zlib';
import { CHUNK_OVERHEAD, pngChunk, pngChunks } from '../png.ts';
import { eraseFromBlocks } from './blocks.ts';
import { erasedCopy } from './edit.ts';
import { eraseFromExif } from './exif.ts';
import { eraseFromXmp } from './xmp.ts';

const TEXT_CHUNKS = ['tEXt', 'zTXt', 'iTXt'];
/**
 * A made-up chunk type for padding. The case of its letters marks it as private and safe for a reader to skip (PNG
 * specification, section 5.4).
 */
const PADDING_CHUNK = 'voId';
/** As a replacement, this turns the whole of the old chunk into padding. */
const NO_CHUNK = Buffer.alloc(0);
const LOCATION_KEYWORD = /gps|latitude|longitude/i;
const LONGEST_TEXT = 64 * 2 ** 20;

/** Erases the GPS location, in place, from a PNG's Exif and text chunks and from any data after its last chunk. */
export function eraseFromPng(png: Buffer): void {
  let end = 0;
  for (const { type, data, whole } of pngChunks(png)) {
    const erased = TEXT_CHUNKS.includes(type) ? erasedText(type, data) : erasedExif(type, data);
    if (erased) replaceChunk(whole, erased);
    end = whole.byteOffset - png.byteOffset + whole.length;
  }
  eraseFromBlocks(png.subarray(end));
}

/**
 * Overwrites a chunk without moving the rest of the file, although recompressed text may differ in length. A padding
 * chunk fills the space left over, or all of the space if the new chunk does not fit.
 */
function replaceChunk(old: Buffer, chunk: Buffer): void {
  const fits = chunk.length === old.length || chunk.length + CHUNK_OVERHEAD <= old.length;
  const slack = old.subarray(fits ? chunk.copy(old) : 0);
  if (slack.length > 0) pngChunk(PADDING_CHUNK, Buffer.alloc(slack.length - CHUNK_OVERHEAD)).copy(slack);
}

/** Returns the replacement for an Exif chunk that holds a location, and undefined for any other chunk. */
function erasedExif(type: string, data: Buffer): Buffer | undefined {
  const erased = type.toLowerCase() === 'exif' ? erasedCopy(data, eraseFromExif) : undefined;
  return erased && pngChunk(type, erased);
}

/** Returns the replacement for a text chunk that holds a location, or undefined if it holds none. */
function erasedText(type: string, data: Buffer): Buffer | undefined {
  const keyword = data.toString('latin1', 0, data.indexOf(0));
  if (LOCATION_KEYWORD.test(keyword)) return NO_CHUNK;

  const { start, compressed } = textLayout(type, data);
  const text = compressed ? inflated(data.subarray(start)) : data.subarray(start);
  if (keyword.startsWith('Raw profile type')) {
    // ImageMagick and GIMP store a metadata block as text: its name, its length, and then its bytes in hex.
    const block = Buffer.from(text.toString('latin1').replace(/^\s*\S+\s+\d+|\s/g, ''), 'hex');
    return erasedCopy(block, eraseFromExif) || erasedCopy(block, eraseFromBlocks) ? NO_CHUNK : undefined;
  }
  const erased = erasedCopy(text, eraseFromXmp);
  return erased && pngChunk(type, Buffer.concat([data.subarray(0, start), compressed ? deflateSync(erased) : erased]));
}

/** Returns the offset at which a text chunk's text starts, and whether the text is compressed. */
function textLayout(type: string, data: Buffer): { start: number; compressed: boolean } {
  const afterKeyword = data.indexOf(0) + 1;
  if (type === 'tEXt') return { start: afterKeyword, compressed: false };
  if (type === 'zTXt') return { start: afterKeyword + 1, compressed: true };
  // An iTXt chunk has a compression flag and method, then a language and a translated keyword that each end in NUL.
  const afterLanguage = data.indexOf(0, afterKeyword + 2) + 1;
  return { start: data.indexOf(0, afterLanguage) + 1, compressed: data[afterKeyword] === 1 };
}

/** Decompresses a chunk's text. Text that fails to decompress is treated as empty, since PNG readers skip it too. */
function inflated(compressed: Buffer): Buffer {
  try {
    return inflateSync(compressed, { maxOutputLength: LONGEST_TEXT });
  } catch {
    return Buffer.alloc(0);
  }
}
