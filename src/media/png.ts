import { crc32, deflateSync } from 'node:zlib';
import { checkPixelLimit } from './limits.ts';

// Reads and writes the chunks of a PNG file (PNG specification, section 5.3).

interface PngChunk {
  type: string;
  data: Buffer;
  /** The entire chunk, including its length, type and checksum. */
  whole: Buffer;
}

const SIGNATURE_LENGTH = 8;
/** The offset at which the first chunk, `IHDR`, ends. */
const HEADER_END = 33;
/** The offsets in the file of the image's width and height, which are the first data of `IHDR`. */
const WIDTH_OFFSET = 16;
const HEIGHT_OFFSET = 20;
/** The offsets within a chunk, which starts with the length of its data and ends with a checksum. */
const TYPE_OFFSET = 4;
const DATA_OFFSET = 8;
const CHECKSUM_LENGTH = 4;
/** The bytes that a chunk has besides its data: four each for the length, the type and the checksum. */
export const CHUNK_OVERHEAD = 12;

/** Yields the chunks of a PNG as views of its bytes. The last chunk may be truncated. */
export function* parsePngChunks(png: Buffer): Generator<PngChunk> {
  for (let offset = SIGNATURE_LENGTH; offset + CHUNK_OVERHEAD <= png.length; ) {
    const whole = png.subarray(offset, offset + CHUNK_OVERHEAD + png.readUInt32BE(offset));
    const type = whole.toString('latin1', TYPE_OFFSET, DATA_OFFSET);
    yield { type, data: whole.subarray(DATA_OFFSET, -CHECKSUM_LENGTH), whole };
    if (type === 'IEND') return;
    offset += whole.length;
  }
}

export function createPngChunk(type: string, data: Buffer): Buffer {
  const whole = Buffer.alloc(data.length + CHUNK_OVERHEAD);
  whole.writeUInt32BE(data.length);
  whole.write(type, TYPE_OFFSET, 'latin1');
  data.copy(whole, DATA_OFFSET);
  const checksum = crc32(whole.subarray(TYPE_OFFSET, -CHECKSUM_LENGTH));
  whole.writeUInt32BE(checksum, whole.length - CHECKSUM_LENGTH);
  return whole;
}

/** Returns a copy of a PNG with an ICC colour profile added. The pixel values do not change. */
export function addIccProfile(png: Buffer, profile: Buffer): Buffer {
  // An `iCCP` chunk holds a name that ends in NUL, the compression method 0, and the compressed profile.
  const chunk = createPngChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0'), deflateSync(profile)]));
  return Buffer.concat([png.subarray(0, HEADER_END), chunk, png.subarray(HEADER_END)]);
}

/** Returns the size of an animated PNG, or undefined for a still one. Throws if a frame has too many pixels. */
export function readAnimatedPngSize(png: Buffer): { width: number; height: number } | undefined {
  // Only an animated PNG has an `acTL` chunk.
  if (png.length < HEADER_END || !parsePngChunks(png).some(({ type }) => type === 'acTL')) return undefined;
  const size = { width: png.readUInt32BE(WIDTH_OFFSET), height: png.readUInt32BE(HEIGHT_OFFSET) };
  checkPixelLimit(size);
  return size;
}
