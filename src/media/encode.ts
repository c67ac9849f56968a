import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import sharp, { type Metadata, type Sharp } from 'sharp';
import type { ExifSummary } from '../model/media.ts';
import { UserError } from '../model/problem.ts';
import { isAvifSequence, isGifOrWebpAnimation, isLargeAnimation, toStillIfAvifSequence } from './animation.ts';
import { type DecodedImage, decodeImage, openImage, readImageHeader } from './decode.ts';
import { assertNotLfsPointer } from './lfs.ts';
import type { ImageSettings } from './settings.ts';
import { parseShot } from './shot.ts';
import { type AnimationFormat, stripMetadata } from './strip-metadata.ts';
import type { ImageSize } from './svg.ts';

// Encodes the files in which an image is published. A dry run decodes the image to find any damage, and lists the same
// files, but encodes none.

type ImageExtension = 'avif' | 'webp' | 'jpg' | 'png' | 'gif';

export interface EncodedFile extends ImageSize {
  extension: ImageExtension;
  /** The file's name, such as `960.webp`. */
  name: string;
  /** Empty in a dry run. */
  bytes: Buffer;
}

export interface EncodeOptions {
  dryRun?: boolean;
}

export interface EncodedImage {
  /** The files, grouped by format and narrowest first. The fallback format, which every browser shows, comes last. */
  files: EncodedFile[];
  /** The first frame of an animation that is published as it is, in the same order as `files`. */
  posters?: EncodedFile[];
  /** The camera and its settings, from the Exif data. */
  shot?: ExifSummary;
}

/** The longest side, in pixels, that each format can be encoded with. */
const MAX_SIDE_PIXELS = { avif: 16_384, webp: 16_383, jpg: 65_500 };
/** A thumbnail of the `preferred` width is added unless some size is at most `max` pixels wide. */
const THUMBNAIL_WIDTH = { preferred: 480, max: 640 };
/** The JPEG quality for `convertToJpeg`. It is high, because that JPEG is published in place of the original. */
const CONVERSION_QUALITY = 92;
/** A dry run decodes to this width. A JPEG decoder then reads the whole file, but skips most of the arithmetic. */
const DRY_RUN_WIDTH = 32;
const NO_BYTES = Buffer.alloc(0);

/**
 * Limits the steps that run at once to one per core. The limit applies to steps rather than to whole images, so the
 * last image of a build still uses every core.
 */
const limitCpu = pLimit(availableParallelism());

/**
 * Encodes an image at each configured width: as WebP, as AVIF if enabled, and in a fallback format (JPEG, PNG or GIF).
 * A large animation, and any animated AVIF, only loses its metadata, and its first frame is encoded instead. Throws a
 * `UserError` if the image is damaged or too large.
 */
export async function encodeImage(
  original: Buffer,
  settings: ImageSettings,
  { dryRun = false }: EncodeOptions = {},
): Promise<EncodedImage> {
  const bytes = toStillIfAvifSequence(original);
  return withDecodeErrors(bytes, async () => {
    const header = await limitCpu(readImageHeader, bytes);
    const animated = isGifOrWebpAnimation(header);
    const unencodedFormat = findUnencodedFormat(original, header);
    // `header.autoOrient` is the size after the rotation that Exif asks for, which only still images get.
    const { sizes, widest } = chooseSizes(animated ? header : header.autoOrient, settings.widths);
    // A still image is decoded once for all its files. An animation is opened again for each file.
    const encodesAllFrames = animated && !unencodedFormat;
    const { width, height } = dryRun ? chooseDryRunSize(header, widest) : widest;
    const pixels = encodesAllFrames ? undefined : await limitCpu(decodeImage, bytes, header, width, height);
    const openSource = pixels ? createPixelOpener(pixels) : () => openImage(bytes, { animated });
    if (dryRun && encodesAllFrames) await limitCpu(() => openSource().resize(DRY_RUN_WIDTH).raw().toBuffer());

    // A format that cannot hold the widest size is left out entirely, or browsers would stretch a narrower file.
    const candidates = settings.avif && !animated ? (['avif', 'webp'] as const) : (['webp'] as const);
    const modernFormats = candidates.filter((extension) => fitsFormat(widest, extension));
    const fallback = pixels && !animated ? chooseFallbackFormat(header, pixels, widest) : 'gif';

    // An animation that is not encoded takes the name of the widest file in its format, and its posters take the other
    // names. So an image has the same addresses whether or not it is encoded.
    const unencoded: EncodedFile | undefined = unencodedFormat && {
      width: header.width,
      height: header.height,
      extension: unencodedFormat,
      name: `${widest.width}.${unencodedFormat}`,
      bytes: stripMetadata(original, unencodedFormat),
    };
    const plannedFiles = [...modernFormats, fallback]
      .flatMap((extension) => {
        const formatSizes = extension === fallback ? addThumbnailSize(sizes, widest) : sizes;
        return formatSizes.map((size) => ({ ...size, extension, name: `${size.width}.${extension}` }));
      })
      .filter(({ name }) => name !== unencoded?.name);
    const files = await limitCpu.map(plannedFiles, async (file): Promise<EncodedFile> => {
      if (dryRun) return { ...file, bytes: NO_BYTES };
      const resized = openSource().resize(file.width, file.height, { fit: 'fill' });
      return { ...file, bytes: await setOutputFormat(resized, file.extension, settings, header).toBuffer() };
    });
    const shot = parseShot(header.exif);
    if (unencoded) return { files: [unencoded], posters: files, shot };
    return { files: animated && !dryRun ? await dropWebpIfFramesMerged(files, header) : files, shot };
  });
}

/** Converts an image to a full-size, upright sRGB JPEG without metadata. */
export async function convertToJpeg(bytes: Buffer, { dryRun = false }: EncodeOptions = {}): Promise<Buffer> {
  return withDecodeErrors(bytes, async () => {
    const header = await readImageHeader(bytes);
    const { width, height } = dryRun ? chooseDryRunSize(header, header.autoOrient) : header.autoOrient;
    const { data, raw } = await decodeImage(bytes, header, width, height);
    if (dryRun) return NO_BYTES;
    return sharp(data, { raw }).flatten({ background: 'white' }).jpeg({ quality: CONVERSION_QUALITY }).toBuffer();
  });
}

/** Returns the format of an animation that is published as it is. sharp reads only the first frame of an AVIF. */
function findUnencodedFormat(bytes: Buffer, header: Metadata): AnimationFormat | undefined {
  if (isLargeAnimation(header)) return header.format === 'gif' ? 'gif' : 'webp';
  return isAvifSequence(bytes) ? 'avif' : undefined;
}

/** An image with an alpha channel is decoded in full, because one transparent pixel decides its fallback format. */
function chooseDryRunSize({ hasAlpha }: Metadata, widest: ImageSize): ImageSize {
  return hasAlpha ? widest : scaleToWidth(widest, Math.min(widest.width, DRY_RUN_WIDTH));
}

/**
 * Drops the WebP files if any has fewer frames than the original, so that the animation is published only as GIF. The
 * WebP encoder merges frames that look alike, and has no option to prevent that. sharp calls frames `pages`.
 */
async function dropWebpIfFramesMerged(files: EncodedFile[], { pages }: Metadata): Promise<EncodedFile[]> {
  const webps = files.filter(({ extension }) => extension === 'webp');
  const headers = await Promise.all(webps.map(({ bytes }) => openImage(bytes).metadata()));
  return headers.every((header) => header.pages === pages) ? files : files.filter((file) => !webps.includes(file));
}

/** Returns the sizes to encode, narrowest first. No size is wider than the original. */
function chooseSizes(original: ImageSize, widths: number[]): { sizes: ImageSize[]; widest: ImageSize } {
  const widest = scaleToWidth(original, Math.min(original.width, Math.max(...widths)));
  const narrower = [...new Set(widths)].filter((width) => width < widest.width).sort((a, b) => a - b);
  return { sizes: [...narrower.map((width) => scaleToWidth(original, width)), widest], widest };
}

function addThumbnailSize(sizes: ImageSize[], widest: ImageSize): ImageSize[] {
  if (sizes.some(({ width }) => width <= THUMBNAIL_WIDTH.max)) return sizes;
  return [scaleToWidth(widest, THUMBNAIL_WIDTH.preferred), ...sizes];
}

function scaleToWidth(size: ImageSize, width: number): ImageSize {
  return { width, height: Math.max(1, Math.round((size.height * width) / size.width)) };
}

function fitsFormat({ width, height }: ImageSize, extension: keyof typeof MAX_SIDE_PIXELS): boolean {
  return Math.max(width, height) <= MAX_SIDE_PIXELS[extension];
}

function createPixelOpener({ data, raw }: DecodedImage): () => Sharp {
  return () => sharp(data, { raw });
}

/** Chooses PNG for a drawing, an image with transparency or one too large for JPEG, and JPEG for the rest. */
function chooseFallbackFormat({ format }: Metadata, { raw }: DecodedImage, widest: ImageSize): ImageExtension {
  const isDrawing = format === 'png' || format === 'gif';
  const hasAlpha = raw.channels === 4;
  return isDrawing || hasAlpha || !fitsFormat(widest, 'jpg') ? 'png' : 'jpg';
}

/** Selects the encoder. sharp's `effort` trades encoding time for file size, and is kept low for fast builds. */
function setOutputFormat(image: Sharp, extension: ImageExtension, { quality }: ImageSettings, header: Metadata): Sharp {
  switch (extension) {
    case 'avif':
      // AVIF's quality scale runs lower. The curve quality² / 128 maps 80 to 50, which are sharp's defaults for
      // JPEG and for AVIF.
      return image.avif({ quality: Math.max(1, Math.round((quality * quality) / 128)), effort: 2 });
    case 'webp':
      // Effort 2 takes about half the time of the default, for a few percent more bytes.
      return image.webp({ quality, effort: 2 });
    case 'jpg':
      return image.jpeg({ quality });
    case 'png':
      return image.png(header.isPalette ? { palette: true, effort: 1 } : {});
    case 'gif':
      return image.gif({ effort: 1, keepDuplicateFrames: true });
  }
}

/**
 * Runs `work` and reports a failure as a `UserError` about the file, because sharp and heic-decode throw plain errors
 * with their codecs' messages. An empty file or a Git LFS pointer is rejected first.
 */
async function withDecodeErrors<Result>(bytes: Buffer, work: () => Promise<Result>): Promise<Result> {
  if (bytes.length === 0) throw new UserError('The picture is an empty file.', 'Copy or export it again.');
  assertNotLfsPointer(bytes);
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError || !(error instanceof Error)) throw error;
    const [reason] = error.message.trim().split('\n');
    throw new UserError(
      `The picture cannot be decoded (${reason}).`,
      'Copy it again if it is damaged, or export it as JPEG, PNG, WebP, AVIF, GIF, HEIC or SVG.',
    );
  }
}
