import { crc32, deflateSync } from 'node:zlib';
import { refuseTooManyPixels } from './limits.ts';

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
/** The bytes that a chunk has besides its data: four each for the length, the type and the checksum. */
export const CHUNK_OVERHEAD = 12;

/** Yields the chunks of a PNG as views of its bytes. The last chunk may be truncated. */
export function* pngChunks(png: Buffer): Generator<PngChunk> {
  for (let at = SIGNATURE_LENGTH; at + CHUNK_OVERHEAD <= png.length; ) {
    const whole = png.subarray(at, at + CHUNK_OVERHEAD + png.readUInt32BE(at));
    const type = whole.toString('latin1', 4, 8);
    yield { type, data: whole.subarray(8, -4), whole };
    if (type === 'IEND') return;
    at += whole.length;
  }
}

export function pngChunk(type: string, data: Buffer): Buffer {
  const whole = Buffer.alloc(data.length + CHUNK_OVERHEAD);
  whole.writeUInt32BE(data.length);
  whole.write(type, 4, 'latin1');
  data.copy(whole, 8);
  whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

/** Returns a copy of a PNG with an ICC colour profile added. The pixel values do not change. */
export function withProfile(png: Buffer, profile: Buffer): Buffer {
  const chunk = pngChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0'), deflateSync(profile)]));
  return Buffer.concat([png.subarray(0, HEADER_END), chunk, png.subarray(HEADER_END)]);
}

/** Returns the size of an animated PNG, or undefined for a still one. Throws if the animation has too many pixels. */
export function animatedPngSize(png: Buffer): { width: number; height: number } | undefined {
  // Only an animated PNG has an `acTL` chunk, whose data starts with the number of frames.
  const control = pngChunks(png).find(({ type }) => type === 'acTL');
  if (png.length < HEADER_END || !control) return undefined;
  const size = { width: png.readUInt32BE(16), height: png.readUInt32BE(20) };
  refuseTooManyPixels(size, control.data.length >= 4 ? control.data.readUInt32BE(0) : 1);
  return size;
}
