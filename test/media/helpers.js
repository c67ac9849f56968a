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

/** The image of some bytes, where each rendition also has its `file` on disk. */
export async function imageOf(bytes, settings) {
  const library = libraryWith(settings);
  const image = await library.processImage(fileWith(bytes));
  for (const rendition of image.renditions) rendition.file = library.getDiskPath(rendition.path);
  return image;
}

/** What is published for a linked file. */
export async function published(bytes, name) {
  const library = libraryWith();
  const file = await library.processFile(fileWith(bytes, name));
  return { ...file, bytes: readFileSync(library.getDiskPath(file.path)) };
}

export function namesOf(image) {
  return image.renditions.map(({ path }) => path.split('/').at(-1));
}

/** The stored values, whatever profile the file has. */
export function pixelsOf(input) {
  return sharp(input, { ignoreIcc: true, animated: true }).ensureAlpha().raw().toBuffer();
}

/** The mean difference between two pictures' values, out of 255. */
export function distance(a, b) {
  return a.reduce((sum, value, at) => sum + Math.abs(value - b[at]), 0) / a.length;
}

export function exiftool(...args) {
  return execFileSync('exiftool', ['-q', '-m', ...args], { encoding: 'utf8' });
}
