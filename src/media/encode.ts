import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import sharp, { type Metadata, type Sharp } from 'sharp';
import type { Shot } from '../model/media.ts';
import { Fault } from '../model/problem.ts';
import { decode, isAnimation, open, type Pixels, readHeader } from './decode.ts';
import { refuseLfsPointer } from './lfs.ts';
import type { ImageSettings } from './settings.ts';
import { shotIn } from './shot.ts';
import type { Size } from './svg.ts';

type Extension = 'avif' | 'webp' | 'jpg' | 'png' | 'gif';

export interface EncodedFile extends Size {
  extension: Extension;
  bytes: Buffer;
}

export interface EncodedPicture {
  /** The files, grouped by format and narrowest first. The fallback format, which every browser shows, comes last. */
  files: EncodedFile[];
  /** The camera and its settings, from the Exif data. */
  shot?: Shot;
}

/** The longest side, in pixels, that each format can be encoded with. */
const LONGEST_SIDE = { avif: 16_384, webp: 16_383, jpg: 65_500 };
/** A thumbnail of the `preferred` width is added unless some size is at most `max` pixels wide. */
const THUMBNAIL_WIDTH = { usual: 480, most: 640 };
/** The JPEG quality for `convertToJpeg`. It is high, because that JPEG is published in place of the original. */
const CONVERSION_QUALITY = 92;

/**
 * Limits the steps that run at once to one per core. The limit applies to steps rather than to whole images, so the
 * last image of a build still uses every core.
 */
const cores = pLimit(availableParallelism());

/**
 * Encodes an image at each configured width: as WebP, as AVIF if enabled, and in a fallback format (JPEG, PNG or GIF).
 * Throws a `UserError` if the image is damaged or too large.
 */
export async function encodePicture(bytes: Buffer, settings: ImageSettings): Promise<EncodedPicture> {
  return blamingTheFile(bytes, async () => {
    const header = await cores(readHeader, bytes);
    const animated = isAnimation(header);
    const { sizes, widest } = sizesFor(animated ? header : header.autoOrient, settings.widths);
    // A still image is decoded once for all its files. An animation is opened again for each file.
    const pixels = animated ? undefined : await cores(decode, bytes, header, widest.width, widest.height);
    const start = pixels ? openerOf(pixels) : () => open(bytes, { animated });

    // A format that cannot hold the widest size is left out entirely, or browsers would stretch a narrower file.
    const wanted = settings.avif && !animated ? (['avif', 'webp'] as const) : (['webp'] as const);
    const modern = wanted.filter((extension) => fits(widest, extension));
    const fallback = pixels ? stillFallback(header, pixels) : 'gif';

    const plan = [...modern, fallback].flatMap((extension) =>
      (extension === fallback ? withThumbnail(sizes, widest) : sizes).map((size) => ({ ...size, extension })),
    );
    const files = await cores.map(plan, async (file): Promise<EncodedFile> => {
      const resized = start().resize(file.width, file.height, { fit: 'fill' });
      return { ...file, bytes: await encoder(resized, file.extension, settings, header).toBuffer() };
    });
    return { files: animated ? await withAllFrames(files, header) : files, shot: shotIn(header.exif) };
  });
}

/** Converts an image to a full-size, upright sRGB JPEG without metadata. */
export async function convertToJpeg(bytes: Buffer): Promise<Buffer> {
  return blamingTheFile(bytes, async () => {
    const header = await readHeader(bytes);
    const { data, raw } = await decode(bytes, header, header.autoOrient.width, header.autoOrient.height);
    return sharp(data, { raw }).flatten({ background: 'white' }).jpeg({ quality: CONVERSION_QUALITY }).toBuffer();
  });
}

/**
 * Drops the WebP files if any has fewer frames than the original, so that the animation is published only as GIF. The
 * WebP encoder merges frames that look alike, and has no option to prevent that.
 */
async function withAllFrames(files: EncodedFile[], { pages }: Metadata): Promise<EncodedFile[]> {
  const webps = files.filter(({ extension }) => extension === 'webp');
  const headers = await Promise.all(webps.map(({ bytes }) => open(bytes).metadata()));
  return headers.every((header) => header.pages === pages) ? files : files.filter((file) => !webps.includes(file));
}

/** Returns the sizes to encode, narrowest first. No size is wider than the original. */
function sizesFor(original: Size, widths: number[]): { sizes: Size[]; widest: Size } {
  const widest = scaledTo(original, Math.min(original.width, Math.max(...widths)));
  const narrower = [...new Set(widths)].filter((width) => width < widest.width).sort((a, b) => a - b);
  return { sizes: [...narrower.map((width) => scaledTo(original, width)), widest], widest };
}

function withThumbnail(sizes: Size[], widest: Size): Size[] {
  if (sizes.some(({ width }) => width <= THUMBNAIL_WIDTH.most)) return sizes;
  return [scaledTo(widest, THUMBNAIL_WIDTH.usual), ...sizes];
}

function scaledTo(size: Size, width: number): Size {
  return { width, height: Math.max(1, Math.round((size.height * width) / size.width)) };
}

function fits({ width, height }: Size, extension: keyof typeof LONGEST_SIDE): boolean {
  return Math.max(width, height) <= LONGEST_SIDE[extension];
}

function openerOf({ data, raw }: Pixels): () => Sharp {
  return () => sharp(data, { raw });
}

/** Chooses PNG for a drawing, an image with transparency or one too large for JPEG, and JPEG for the rest. */
function stillFallback({ format }: Metadata, { raw }: Pixels): Extension {
  const isDrawing = format === 'png' || format === 'gif';
  return isDrawing || raw.channels === 4 || !fits(raw, 'jpg') ? 'png' : 'jpg';
}

function encoder(picture: Sharp, extension: Extension, { quality }: ImageSettings, header: Metadata): Sharp {
  switch (extension) {
    case 'avif':
      // AVIF's quality scale runs lower. This curve maps 80 to 50, which are sharp's defaults for JPEG and for AVIF.
      return picture.avif({ quality: Math.max(1, Math.round((quality * quality) / 128)), effort: 2 });
    case 'webp':
      // Effort 2 takes about half the time of the default, for a few percent more bytes.
      return picture.webp({ quality, effort: 2 });
    case 'jpg':
      return picture.jpeg({ quality });
    case 'png':
      return picture.png(header.isPalette ? { palette: true, effort: 1 } : {});
    case 'gif':
      return picture.gif({ effort: 1, keepDuplicateFrames: true });
  }
}

/**
 * Runs `work` and reports a failure as a `UserError` about the file, because sharp and heic-decode throw plain errors
 * with their codecs' messages. An empty file or a Git LFS pointer is rejected first.
 */
async function blamingTheFile<Result>(bytes: Buffer, work: () => Promise<Result>): Promise<Result> {
  if (bytes.length === 0) throw new Fault('The picture is an empty file.', 'Copy or export it again.');
  refuseLfsPointer(bytes);
  try {
    return await work();
  } catch (error) {
    if (error instanceof Fault || !(error instanceof Error)) throw error;
    const [reason] = error.message.trim().split('\n');
    throw new Fault(
      `The picture cannot be decoded (${reason}).`,
      'Copy it again if it is damaged, or export it as JPEG, PNG, WebP, AVIF, GIF, HEIC or SVG.',
    );
  }
}
