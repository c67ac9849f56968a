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
  /** Format by format, narrowest first, with the fallback format last. */
  files: EncodedFile[];
  shot?: Shot;
}

/** In pixels. */
const LONGEST_SIDE = { avif: 16_384, webp: 16_383, jpg: 65_500 };
const THUMBNAIL_WIDTH = { usual: 480, most: 640 };
/** High, since the JPEG stands in for an original. */
const CONVERSION_QUALITY = 92;

/** Pictures share the cores step by step, so that the last one of a build leaves none idle. */
const cores = pLimit(availableParallelism());

export async function encodePicture(bytes: Buffer, settings: ImageSettings): Promise<EncodedPicture> {
  return blamingTheFile(bytes, async () => {
    const header = await cores(readHeader, bytes);
    const animated = isAnimation(header);
    const { sizes, widest } = sizesFor(animated ? header : header.autoOrient, settings.widths);
    const pixels = animated ? undefined : await cores(decode, bytes, header, widest.width, widest.height);
    const start = pixels ? openerOf(pixels) : () => open(bytes, { animated });

    // A format that cannot hold the widest size is left out whole, or browsers would stretch a narrow one.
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

/** At full size, upright, in sRGB and without metadata. */
export async function convertToJpeg(bytes: Buffer): Promise<Buffer> {
  return blamingTheFile(bytes, async () => {
    const header = await readHeader(bytes);
    const { data, raw } = await decode(bytes, header, header.autoOrient.width, header.autoOrient.height);
    return sharp(data, { raw }).flatten({ background: 'white' }).jpeg({ quality: CONVERSION_QUALITY }).toBuffer();
  });
}

/** The WebP encoder merges frames that look alike, and has no switch for it. Such an animation goes out as GIF alone. */
async function withAllFrames(files: EncodedFile[], { pages }: Metadata): Promise<EncodedFile[]> {
  const webps = files.filter(({ extension }) => extension === 'webp');
  const headers = await Promise.all(webps.map(({ bytes }) => open(bytes).metadata()));
  return headers.every((header) => header.pages === pages) ? files : files.filter((file) => !webps.includes(file));
}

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

function stillFallback({ format }: Metadata, { raw }: Pixels): Extension {
  const isDrawing = format === 'png' || format === 'gif';
  return isDrawing || raw.channels === 4 || !fits(raw, 'jpg') ? 'png' : 'jpg';
}

function encoder(picture: Sharp, extension: Extension, { quality }: ImageSettings, header: Metadata): Sharp {
  switch (extension) {
    case 'avif':
      // AVIF's scale runs lower: sharp's defaults pair its 50 with the others' 80.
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

/** sharp and heic-decode throw plain errors, in their codecs' words. */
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
