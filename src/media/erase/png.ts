import { inflateSync } from 'node:zlib';
import { type PngChunk, pngChunk, pngChunks } from '../png.ts';
import { eraseFromBlocks } from './blocks.ts';
import { erasedCopy } from './edit.ts';
import { eraseFromExif } from './exif.ts';
import { eraseFromXmp } from './xmp.ts';

const TEXT_CHUNKS = ['tEXt', 'zTXt', 'iTXt'];
/** Private, and by the case of its letters safe for a reader to skip. */
const PADDING_CHUNK = 'voId';
const LOCATION_KEYWORD = /gps|latitude|longitude/i;
const LONGEST_TEXT = 64 * 2 ** 20;

export function eraseFromPng(png: Buffer): void {
  let end = 0;
  for (const chunk of pngChunks(png)) {
    const { type, data, whole } = chunk;
    end = whole.byteOffset - png.byteOffset + whole.length;
    if (type.toLowerCase() === 'exif') {
      const erased = erasedCopy(data, eraseFromExif);
      if (erased) pngChunk(type, erased).copy(whole);
    } else if (TEXT_CHUNKS.includes(type) && textHoldsLocation(chunk)) {
      // The whole chunk goes, since compressed text cannot be edited in place.
      pngChunk(PADDING_CHUNK, Buffer.alloc(data.length)).copy(whole);
    }
  }
  eraseFromBlocks(png.subarray(end));
}

function textHoldsLocation({ type, data }: PngChunk): boolean {
  const keywordEnd = data.indexOf(0);
  const keyword = data.toString('latin1', 0, keywordEnd);
  if (LOCATION_KEYWORD.test(keyword)) return true;

  const text = textOf(type, data.subarray(keywordEnd + 1));
  // ImageMagick and GIMP write a block as its name, its length and then hex digits.
  const hex = keyword.startsWith('Raw profile type') && text.toString('latin1').replace(/^\s*\S+\s+\d+|\s/g, '');
  const block = hex ? Buffer.from(hex, 'hex') : text;
  return [eraseFromExif, eraseFromXmp, eraseFromBlocks].some((erase) => erasedCopy(block, erase));
}

function textOf(type: string, afterKeyword: Buffer): Buffer {
  if (type === 'tEXt') return afterKeyword;
  if (type === 'zTXt') return inflated(afterKeyword.subarray(1));
  // A compression flag and method, then a language and a translated keyword that each end in NUL.
  const text = afterKeyword.subarray(afterKeyword.indexOf(0, afterKeyword.indexOf(0, 2) + 1) + 1);
  return afterKeyword[0] === 1 ? inflated(text) : text;
}

/** What does not inflate, readers skip too. */
function inflated(compressed: Buffer): Buffer {
  try {
    return inflateSync(compressed, { maxOutputLength: LONGEST_TEXT });
  } catch {
    return Buffer.alloc(0);
  }
}
