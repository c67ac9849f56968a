import { UserError } from '../model/problem.ts';
import { WEBP_FLAGS_OFFSET } from './animation.ts';
import { convertToFreeBox, type IsoBox, parseBoxes } from './erase/boxes.ts';
import { eraseMetadataItems } from './erase/heif.ts';
import { eraseFromBoxes } from './erase/movie.ts';
import { parsePngChunks } from './png.ts';

// Removes the metadata (Exif, XMP, comments and programs' own data) from an animation without decoding its frames, so
// that one which is published as it is reveals no more than one which is encoded again.

export type AnimationFormat = 'gif' | 'webp' | 'png' | 'avif';

/** Returns a copy of an animation with only what is needed to show it. Throws if a GIF or WebP is cut short. */
export function stripMetadata(bytes: Buffer, format: AnimationFormat): Buffer {
  return { gif: stripGif, webp: stripWebp, png: stripPng, avif: stripAvif }[format](bytes);
}

// The layout of a GIF is that of the GIF89a specification, sections 17 to 27.
const GIF_HEADER_LENGTH = 13;
const GIF_HEADER_FLAGS_OFFSET = 10;
const GIF_IMAGE = 0x2c;
const GIF_EXTENSION = 0x21;
const GIF_TRAILER = 0x3b;
/** The length of an image descriptor, whose last byte holds its flags. */
const GIF_DESCRIPTOR_LENGTH = 10;
/** Matches the start of an extension that holds a frame's delay, the loop count or the colour profile. */
const GIF_DISPLAY_EXTENSION = /^!(\xf9|\xff.(NETSCAPE2\.0|ANIMEXTS1\.0|ICCRGBG1012))/s;
const GIF_EXTENSION_NAME_END = 14;

function stripGif(gif: Buffer): Buffer {
  let offset = GIF_HEADER_LENGTH + measureColorTable(gif[GIF_HEADER_FLAGS_OFFSET]);
  const blocks = [gif.subarray(0, offset)];
  while (gif[offset] === GIF_IMAGE || gif[offset] === GIF_EXTENSION) {
    const start = offset;
    const isImage = gif[start] === GIF_IMAGE;
    // An image's data follows its descriptor, its colour table and one byte. An extension's follows two bytes.
    offset += isImage ? GIF_DESCRIPTOR_LENGTH + measureColorTable(gif[start + GIF_DESCRIPTOR_LENGTH - 1]) + 1 : 2;
    // The data is a chain of sub-blocks that each start with their length. An empty one ends the chain.
    for (let length: number | undefined; length !== 0; offset += 1 + length) {
      length = gif[offset];
      if (length === undefined) throw createTruncatedError();
    }
    if (isImage || GIF_DISPLAY_EXTENSION.test(gif.toString('latin1', start, start + GIF_EXTENSION_NAME_END)))
      blocks.push(gif.subarray(start, offset));
  }
  if (offset < gif.length && gif[offset] !== GIF_TRAILER) throw createTruncatedError();
  return Buffer.concat([...blocks, Buffer.of(GIF_TRAILER)]);
}

/** Returns a colour table's length in bytes. The top bit of `flags` says if there is one, and the low three its size. */
function measureColorTable(flags = 0): number {
  return flags & 0x80 ? 3 * 2 ** ((flags & 0x07) + 1) : 0;
}

// A WebP is a header and then chunks, each with a type, a size and data of even length (RFC 9649, section 2).
const WEBP_HEADER_LENGTH = 12;
const WEBP_SIZE_OFFSET = 4;
const WEBP_CHUNK_HEADER_LENGTH = 8;
const WEBP_DISPLAY_CHUNKS = ['VP8X', 'ICCP', 'ANIM', 'ANMF'];
const WEBP_EXIF_AND_XMP_FLAGS = 0x0c;

function stripWebp(webp: Buffer): Buffer {
  const end = WEBP_CHUNK_HEADER_LENGTH + webp.readUInt32LE(WEBP_SIZE_OFFSET);
  if (end > webp.length) throw createTruncatedError();
  const chunks = [webp.subarray(0, WEBP_HEADER_LENGTH)];
  for (let offset = WEBP_HEADER_LENGTH; offset + WEBP_CHUNK_HEADER_LENGTH <= end; ) {
    const size = webp.readUInt32LE(offset + WEBP_SIZE_OFFSET);
    const chunk = webp.subarray(offset, offset + WEBP_CHUNK_HEADER_LENGTH + size + (size % 2));
    if (WEBP_DISPLAY_CHUNKS.includes(chunk.toString('latin1', 0, WEBP_SIZE_OFFSET))) chunks.push(chunk);
    offset += chunk.length;
  }
  const stripped = Buffer.concat(chunks);
  stripped.writeUInt32LE(stripped.length - WEBP_CHUNK_HEADER_LENGTH, WEBP_SIZE_OFFSET);
  stripped.writeUInt8(stripped.readUInt8(WEBP_FLAGS_OFFSET) & ~WEBP_EXIF_AND_XMP_FLAGS, WEBP_FLAGS_OFFSET);
  return stripped;
}

const PNG_SIGNATURE_LENGTH = 8;
/** The chunks for pixels, frames and colour (PNG specification, section 11). */
const PNG_DISPLAY_CHUNKS = new Set(
  'IHDR PLTE IDAT IEND acTL fcTL fdAT tRNS cHRM gAMA iCCP sBIT sRGB cICP mDCV cLLI bKGD pHYs'.split(' '),
);

function stripPng(png: Buffer): Buffer {
  const chunks = parsePngChunks(png).filter(({ type }) => PNG_DISPLAY_CHUNKS.has(type));
  return Buffer.concat([png.subarray(0, PNG_SIGNATURE_LENGTH), ...chunks.map(({ whole }) => whole)]);
}

/** The boxes of an AVIF that hold other boxes, and those that hold only metadata or padding (ISO/IEC 14496-12). */
const AVIF_CONTAINER_BOXES = ['moov', 'trak'];
const AVIF_METADATA_BOXES = ['udta', 'uuid', 'free', 'skip'];

/** An AVIF finds its frames by their offsets in the file, so its metadata is overwritten rather than cut out. */
function stripAvif(avif: Buffer): Buffer {
  const copy = Buffer.from(avif);
  const overwriteMetadata = (box: IsoBox): void => {
    if (box.type === 'meta') eraseMetadataItems(copy, box);
    else if (AVIF_METADATA_BOXES.includes(box.type)) convertToFreeBox(box);
    else if (AVIF_CONTAINER_BOXES.includes(box.type)) parseBoxes(box.body).forEach(overwriteMetadata);
  };
  parseBoxes(copy).forEach(overwriteMetadata);
  // A sequence is stored as a movie, and so can hold a location wherever a movie can.
  eraseFromBoxes(parseBoxes(copy).filter(({ type }) => type === 'moov'));
  return copy;
}

function createTruncatedError(): UserError {
  return new UserError('The animation is cut short or damaged.', 'Copy or export it again.');
}
