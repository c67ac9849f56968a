import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { MediaLibrary } from '../../src/media/library.ts';
import { DEFAULT_IMAGE_SETTINGS } from '../../src/media/settings.ts';
import { createTempFolder } from '../support/folders.js';

export function createLibrary({ cacheDir = createTempFolder(), onProgress, ...settings } = {}) {
  return new MediaLibrary({ cacheDir, onProgress, settings: { ...DEFAULT_IMAGE_SETTINGS, ...settings } });
}

export function createTempFile(bytes, name = 'picture') {
  return join(createTempFolder({ [name]: bytes }), name);
}

/** Processes bytes as an image. Each rendition of the result also has `file`, its path on disk. */
export async function processImageBytes(bytes, settings) {
  const library = createLibrary(settings);
  const image = await library.processImage(createTempFile(bytes));
  for (const rendition of image.renditions) rendition.file = library.getDiskPath(rendition.path);
  return image;
}

/** Processes bytes as a linked file, and returns its description with the `bytes` that would be published. */
export async function processLinkedFile(bytes, name) {
  const library = createLibrary();
  const file = await library.processFile(createTempFile(bytes, name));
  return { ...file, bytes: readFileSync(library.getDiskPath(file.path)) };
}

export function listRenditionNames(image) {
  return image.renditions.map(({ path }) => path.split('/').at(-1));
}

/** Decodes an image to its stored RGBA values, ignoring any colour profile. */
export function readPixels(input) {
  return sharp(input, { ignoreIcc: true, animated: true }).ensureAlpha().raw().toBuffer();
}

/** Returns the mean difference between two images' channel values, from 0 to 255. */
export function meanDifference(a, b) {
  return a.reduce((sum, value, index) => sum + Math.abs(value - b[index]), 0) / a.length;
}

export function runExiftool(...args) {
  return execFileSync('exiftool', ['-q', '-m', ...args], { encoding: 'utf8' });
}
