import { UserError } from '../model/problem.ts';

// Limits on the images that are processed, so that one huge file cannot exhaust the build's memory.

const BYTES_PER_MEGABYTE = 1_000_000;
const PIXELS_PER_MEGAPIXEL = 1_000_000;

const MAX_MEGABYTES = 250;
/** The limit for one image or frame. The largest phone sensors have 200 megapixels. */
const MAX_MEGAPIXELS = 268;

export function checkImageByteLimit(length: number): void {
  if (length <= MAX_MEGABYTES * BYTES_PER_MEGABYTE) return;
  throw new UserError(
    `The picture is a file of ${Math.ceil(length / BYTES_PER_MEGABYTE)} MB, and the limit is ${MAX_MEGABYTES} MB.`,
    'Scale it down, or export it as JPEG.',
  );
}

export function checkPixelLimit({ width, height }: { width: number; height: number }): void {
  const megapixels = (width * height) / PIXELS_PER_MEGAPIXEL;
  if (megapixels > MAX_MEGAPIXELS) {
    throw new UserError(
      `The picture has ${width} × ${height} pixels, and the limit is ${MAX_MEGAPIXELS} megapixels.`,
      'Scale it down.',
    );
  }
}
