import { crc32, deflateSync } from 'node:zlib';
import { refuseTooManyPixels } from './limits.ts';

interface PngChunk {
  type: string;
  data: Buffer;
  /** With its length, type and checksum. */
  whole: Buffer;
}

const SIGNATURE_LENGTH = 8;
/** Where the first chunk, `IHDR`, ends. */
const HEADER_END = 33;
export const CHUNK_OVERHEAD = 12;

/** The chunks are views of the bytes, and the last may be cut short. */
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

/** Says which colours the pixels mean, without changing them. */
export function withProfile(png: Buffer, profile: Buffer): Buffer {
  const chunk = pngChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0'), deflateSync(profile)]));
  return Buffer.concat([png.subarray(0, HEADER_END), chunk, png.subarray(HEADER_END)]);
}

/** The size of an animated PNG, and nothing for a still one. Refuses one that passes the limits. */
export function animatedPngSize(png: Buffer): { width: number; height: number } | undefined {
  const control = pngChunks(png).find(({ type }) => type === 'acTL');
  if (png.length < HEADER_END || !control) return undefined;
  const size = { width: png.readUInt32BE(16), height: png.readUInt32BE(20) };
  refuseTooManyPixels(size, control.data.length >= 4 ? control.data.readUInt32BE(0) : 1);
  return size;
}
