import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { MediaLibrary } from '../../src/media/library.ts';
import { DEFAULT_IMAGE_SETTINGS } from '../../src/media/settings.ts';
import { folderWith } from '../support/folders.js';

export function libraryWith({ cacheDir = folderWith(), onProgress, ...settings } = {}) {
  return new MediaLibrary({ cacheDir, onProgress, settings: { ...DEFAULT_IMAGE_SETTINGS, ...settings } });
}

export function fileWith(bytes, name = 'picture') {
  return join(folderWith({ [name]: bytes }), name);
}

/** Processes bytes as an image. Each rendition of the result also has `file`, its path on disk. */
export async function imageOf(bytes, settings) {
  const library = libraryWith(settings);
  const image = await library.processImage(fileWith(bytes));
  for (const rendition of image.renditions) rendition.file = library.getDiskPath(rendition.path);
  return image;
}

/** Processes bytes as a linked file, and returns its description with the `bytes` that would be published. */
export async function published(bytes, name) {
  const library = libraryWith();
  const file = await library.processFile(fileWith(bytes, name));
  return { ...file, bytes: readFileSync(library.getDiskPath(file.path)) };
}

export function namesOf(image) {
  return image.renditions.map(({ path }) => path.split('/').at(-1));
}

/** Decodes an image to its stored RGBA values, ignoring any colour profile. */
export function pixelsOf(input) {
  return sharp(input, { ignoreIcc: true, animated: true }).ensureAlpha().raw().toBuffer();
}

/** Returns the mean difference between two images' channel values, from 0 to 255. */
export function distance(a, b) {
  return a.reduce((sum, value, at) => sum + Math.abs(value - b[at]), 0) / a.length;
}

export function exiftool(...args) {
  return execFileSync('exiftool', ['-q', '-m', ...args], { encoding: 'utf8' });
}
