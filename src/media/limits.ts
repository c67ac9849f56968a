import { Fault } from '../model/problem.ts';

// Limits on the images that are processed, so that one huge file cannot exhaust the build's memory.

const MOST_MEGABYTES = 250;
/** The limit for one image or frame. The largest phone sensors have 200 megapixels. */
const MOST_MEGAPIXELS = 268;
/** The limit for all frames of an animation together. It is higher because frames are decoded one at a time. */
const MOST_ANIMATED_MEGAPIXELS = 2000;

export function refuseTooManyBytes(length: number): void {
  if (length <= MOST_MEGABYTES * 1e6) return;
  throw new Fault(
    `The picture is a file of ${Math.ceil(length / 1e6)} MB, and the limit is ${MOST_MEGABYTES} MB.`,
    'Scale it down, or export it as JPEG.',
  );
}

export function refuseTooManyPixels({ width, height }: { width: number; height: number }, frames = 1): void {
  const megapixels = (width * height) / 1e6;
  if (megapixels > MOST_MEGAPIXELS) {
    throw new Fault(
      `The picture has ${width} × ${height} pixels, and the limit is ${MOST_MEGAPIXELS} megapixels.`,
      'Scale it down.',
    );
  }
  if (megapixels * frames > MOST_ANIMATED_MEGAPIXELS) {
    throw new Fault(
      `The animation's ${frames} frames hold more than the limit of ${MOST_ANIMATED_MEGAPIXELS} megapixels.`,
      'Shorten it, scale it down, or attach it as a video.',
    );
  }
}
