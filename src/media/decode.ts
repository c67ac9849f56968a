import sharp, { type Metadata, type Sharp } from 'sharp';
import { refuseTooManyBytes, refuseTooManyPixels } from './limits.ts';
import { withProfile } from './png.ts';

/** Upright sRGB pixels, eight bits a channel. There is a fourth channel only where some are transparent. */
export interface Pixels {
  data: Buffer;
  raw: { width: number; height: number; channels: 1 | 2 | 3 | 4 };
}

// No picture is opened twice, so libvips's cache would only hold on to memory.
sharp.cache(false);

/** As lenient as a browser, but for a file that is cut short. `readHeader` sees to the limits. */
export function open(bytes: Buffer, { animated = false } = {}): Sharp {
  return sharp(bytes, { animated, autoOrient: !animated, failOn: 'truncated', limitInputPixels: false });
}

export async function readHeader(bytes: Buffer): Promise<Metadata> {
  refuseTooManyBytes(bytes.length);
  const header = await open(bytes).metadata();
  refuseTooManyPixels(header, isAnimation(header) ? header.pages : 1);
  return header;
}

export function isAnimation({ format, pages = 1 }: Metadata): boolean {
  return (format === 'gif' || format === 'webp') && pages > 1;
}

/** Decodes straight to the size wanted, which for a JPEG skips most of the work. */
export async function decode(bytes: Buffer, header: Metadata, width: number, height: number): Promise<Pixels> {
  const isHeic = header.compression === 'hevc';
  let picture = (isHeic ? await openHeic(bytes) : open(bytes)).resize(width, height, { fit: 'fill' });

  const unapplied = header.icc ? isHeic && header.icc : header.format === 'heif' && (await codedProfile(bytes));
  if (unapplied) {
    // sharp converts from a profile only when the input file carries it.
    picture = sharp(withProfile(await picture.png({ compressionLevel: 0 }).toBuffer(), unapplied));
  } else if (header.icc) {
    // Left to itself, sharp takes a 16-bit picture to P3 and then drops the profile.
    picture = picture.withIccProfile('srgb', { attach: false });
  }
  const { data, info } = await picture.raw().toBuffer({ resolveWithObject: true });
  return withoutIdleAlpha({ data, raw: { width: info.width, height: info.height, channels: info.channels } });
}

/** Many pictures have an alpha channel and no transparency. */
async function withoutIdleAlpha({ data, raw }: Pixels): Promise<Pixels> {
  if (raw.channels !== 4) return { data, raw };
  for (let alpha = 3; alpha < data.length; alpha += 4) {
    if (data[alpha] !== 255) return { data, raw };
  }
  return { data: await sharp(data, { raw }).removeAlpha().raw().toBuffer(), raw: { ...raw, channels: 3 } };
}

/** sharp's libvips lacks the codec. heic-decode turns the picture upright, and leaves its colours as they are. */
async function openHeic(bytes: Buffer): Promise<Sharp> {
  const { default: decodeHeic } = await import('heic-decode');
  const images = await decodeHeic.all({ buffer: bytes });
  try {
    // The first image need not be the one whose header sharp has read.
    refuseTooManyPixels(images[0]);
    const { data, width, height } = await images[0].decode();
    return sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  } finally {
    images.dispose();
  }
}

/** A whole `colr` box up to its colour primaries, of which H.273's number 12 is Display P3. */
const CODED_P3 = Buffer.from('\0\0\0\x13colrnclx\0\x0c', 'latin1');

/** HEIC and AVIF may name their colour space by a code instead of a profile, and libvips does not read the code. */
async function codedProfile(bytes: Buffer): Promise<Buffer | undefined> {
  if (!bytes.includes(CODED_P3)) return undefined;
  const dot = sharp({ create: { width: 1, height: 1, channels: 3, background: 'black' } });
  const { icc } = await sharp(await dot.withIccProfile('p3').png().toBuffer()).metadata();
  return icc;
}
