import type { Metadata } from 'sharp';
import { convertToFreeBox, parseBoxes } from './erase/boxes.ts';
import { parsePngChunks } from './png.ts';
import { type MediaFormat, sniffFormat } from './sniff.ts';

// Tells animations from still images, and decides which are published without being encoded again.

/** An animation with more pixels, in all its frames, or with more frames is published as it is and not resized. */
const MAX_ENCODED_PIXELS = 10_000_000;
const MAX_ENCODED_FRAMES = 500;

/** The offset and the animation bit of the flags in a WebP's `VP8X` chunk (RFC 9649, section 2.7). */
export const WEBP_FLAGS_OFFSET = 20;
const WEBP_ANIMATION_FLAG = 0x02;

/**
 * Returns whether a file that starts with these bytes may be an animation. That is true of every GIF, because a GIF's
 * header does not count its frames.
 */
export function mayBeAnimation(format: MediaFormat | undefined, leadingBytes: Buffer): boolean {
  switch (format) {
    case 'gif':
      return true;
    case 'png':
      return parsePngChunks(leadingBytes).some(({ type }) => type === 'acTL');
    case 'webp':
      return leadingBytes.includes('WEBPVP8X') && ((leadingBytes[WEBP_FLAGS_OFFSET] ?? 0) & WEBP_ANIMATION_FLAG) !== 0;
    case 'avif':
      // The first box lists the file's brands, and `avis` is that of an image sequence.
      return leadingBytes.subarray(0, leadingBytes.readUInt32BE(0)).includes('avis');
    default:
      return false;
  }
}

export function isAvifSequence(bytes: Buffer): boolean {
  return sniffFormat(bytes) === 'avif' && mayBeAnimation('avif', bytes);
}

/**
 * Returns a copy of an AVIF sequence that sharp opens as the still image which the file also holds. sharp refuses a file
 * with a sequence's brands. Any other file is returned unchanged.
 */
export function toStillIfAvifSequence(bytes: Buffer): Buffer {
  if (!isAvifSequence(bytes)) return bytes;
  const still = Buffer.from(bytes);
  for (const box of parseBoxes(still)) {
    if (box.type === 'ftyp') box.body.write(box.body.toString('latin1').replace(/avis|msf1/g, 'avif'), 'latin1');
    // The movie box describes only the sequence.
    if (box.type === 'moov') convertToFreeBox(box);
  }
  return still;
}

/** Returns whether an image is an animation whose frames sharp can read. sharp calls frames `pages`. */
export function isGifOrWebpAnimation({ format, pages = 1 }: Metadata): boolean {
  return (format === 'gif' || format === 'webp') && pages > 1;
}

/** Returns whether encoding all frames of a GIF or WebP would take more than a few seconds. */
export function isLargeAnimation(header: Metadata): boolean {
  const { width, height, pages = 1 } = header;
  return isGifOrWebpAnimation(header) && (pages > MAX_ENCODED_FRAMES || width * height * pages > MAX_ENCODED_PIXELS);
}
