import sharp, { type Metadata, type Sharp } from 'sharp';
import { checkImageByteLimit, checkPixelLimit } from './limits.ts';
import { addIccProfile } from './png.ts';

/** Upright sRGB pixels with eight bits a channel. There is an alpha channel only if some pixel is transparent. */
export interface DecodedImage {
  data: Buffer;
  /** The layout of `data`, in the form of sharp's `raw` input option. */
  raw: { width: number; height: number; channels: 1 | 2 | 3 | 4 };
}

const RGBA_CHANNELS = 4;
const OPAQUE = 255;

// No image is opened twice, so the cache of libvips (the library behind sharp) would only waste memory.
sharp.cache(false);

/**
 * Opens an image with sharp, as leniently as a browser would, except that a truncated file is an error. sharp's pixel
 * limit is off, because `readImageHeader` enforces Tentpost's own limits.
 */
export function openImage(bytes: Buffer, { animated = false } = {}): Sharp {
  return sharp(bytes, { animated, autoOrient: !animated, failOn: 'truncated', limitInputPixels: false });
}

/** Reads an image's metadata without decoding its pixels, and throws if the image exceeds the size limits. */
export async function readImageHeader(bytes: Buffer): Promise<Metadata> {
  checkImageByteLimit(bytes.length);
  const header = await openImage(bytes).metadata();
  checkPixelLimit(header);
  return header;
}

/** Decodes an image directly to the given size, which for a JPEG skips most of the work. */
export async function decodeImage(
  bytes: Buffer,
  header: Metadata,
  width: number,
  height: number,
): Promise<DecodedImage> {
  const isHeic = header.compression === 'hevc';
  let image = (isHeic ? await openHeic(bytes) : openImage(bytes)).resize(width, height, { fit: 'fill' });

  // This is a colour profile that sharp does not see, and so does not apply: that of a HEIC which heic-decode has
  // decoded, or that of a colour space which the file names only by a code.
  let unappliedProfile: Buffer | undefined;
  if (header.icc && isHeic) unappliedProfile = header.icc;
  else if (!header.icc && header.format === 'heif') unappliedProfile = await findNclxProfile(bytes);
  if (unappliedProfile) {
    // sharp converts from a profile only if the input file carries it, so the pixels pass through a PNG that does.
    image = sharp(addIccProfile(await image.png({ compressionLevel: 0 }).toBuffer(), unappliedProfile));
  } else if (header.icc) {
    // Without this call, sharp converts a 16-bit image to Display P3 and then drops the profile.
    image = image.withIccProfile('srgb', { attach: false });
  }
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  return dropUnusedAlpha({ data, raw: { width: info.width, height: info.height, channels: info.channels } });
}

/** Removes the alpha channel if every pixel is opaque, as is the case in many images that have one. */
async function dropUnusedAlpha({ data, raw }: DecodedImage): Promise<DecodedImage> {
  if (raw.channels !== RGBA_CHANNELS) return { data, raw };
  // Alpha is the last byte of each pixel.
  for (let alphaOffset = RGBA_CHANNELS - 1; alphaOffset < data.length; alphaOffset += RGBA_CHANNELS) {
    if (data[alphaOffset] !== OPAQUE) return { data, raw };
  }
  return { data: await sharp(data, { raw }).removeAlpha().raw().toBuffer(), raw: { ...raw, channels: 3 } };
}

/**
 * Decodes a HEIC with heic-decode, because the libvips bundled with sharp lacks the HEVC codec. heic-decode rotates the
 * image upright, but does not convert its colours.
 */
async function openHeic(bytes: Buffer): Promise<Sharp> {
  const { default: decodeHeic } = await import('heic-decode');
  const images = await decodeHeic.all({ buffer: bytes });
  try {
    // The limit is checked again, because the first image may not be the one whose header sharp has read.
    checkPixelLimit(images[0]);
    const { data, width, height } = await images[0].decode();
    return sharp(data, { raw: { width, height, channels: RGBA_CHANNELS }, limitInputPixels: false });
  } finally {
    images.dispose();
  }
}

/** The start of a `colr` box of type `nclx`, up to its colour primaries. Code 12 is Display P3 (ITU-T H.273). */
const NCLX_DISPLAY_P3 = Buffer.from('\0\0\0\x13colrnclx\0\x0c', 'latin1');

/**
 * Returns an ICC profile for a file that declares Display P3 by a code, and otherwise undefined. HEIC and AVIF may give
 * such a code instead of a profile, and libvips does not read it.
 */
async function findNclxProfile(bytes: Buffer): Promise<Buffer | undefined> {
  if (!bytes.includes(NCLX_DISPLAY_P3)) return undefined;
  // sharp's built-in P3 profile is obtained by writing it into a one-pixel image and reading it back.
  const onePixel = sharp({ create: { width: 1, height: 1, channels: 3, background: 'black' } });
  const { icc } = await sharp(await onePixel.withIccProfile('p3').png().toBuffer()).metadata();
  return icc;
}
