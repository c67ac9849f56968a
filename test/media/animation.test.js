import { readdirSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { toStillIfAvifSequence } from '../../src/media/animation.ts';
import { MediaLibrary } from '../../src/media/library.ts';
import { MediaProgress } from '../../src/media/progress.ts';
import { DEFAULT_IMAGE_SETTINGS } from '../../src/media/settings.ts';
import { createTempFolder } from '../support/folders.js';
import { createAnimation, createCanvas, createJpeg, createPng, GPS_EXIF } from '../support/pictures.js';
import { buildBox, buildTextBox, buildXmp, concatBytes } from './containers.js';
import { createLibrary, createTempFile, listRenditionNames, processImageBytes, readPixels } from './helpers.js';

const FRAME_COUNT = 501;
const addPrivateMetadata = (image) =>
  image.withExif({ ...GPS_EXIF, IFD0: { Artist: 'Secret' } }).withXmp(buildXmp('dc:creator="Secret"'));

/** Returns a sharp pipeline for an animation that is large by its number of frames, and so cheap to make. */
function openLongAnimation() {
  const raw = { width: 8, height: 4 * FRAME_COUNT, pageHeight: 4, channels: 3 };
  const pixels = Buffer.alloc(raw.width * raw.height * 3).map((_, index) => 97 * Math.floor(index / (8 * 4 * 3)));
  return sharp(pixels, { raw });
}

const longGif = await openLongAnimation().gif({ effort: 1 }).toBuffer();
const listPosterNames = ({ posters }) => listRenditionNames({ renditions: posters });

describe('a large animation', () => {
  test('as GIF is published without its comments and XMP, with posters at the other addresses', async () => {
    const metadata = Buffer.from('!\xfe\x06Secret\0!\xff\x0bXMP DataXMP\x06Secret\0;Secret', 'latin1');
    const library = createLibrary({ widths: [4, 8] });
    const image = await library.processImage(createTempFile(Buffer.concat([longGif.subarray(0, -1), metadata])));
    expect(listRenditionNames(image)).toEqual(['8.gif']);
    expect(readFileSync(library.getDiskPath(image.full.path))).toEqual(longGif);
    expect(listPosterNames(image)).toEqual(['4.webp', '8.webp', '4.gif']);
    expect(image.thumbnail).toEqual(image.posters.at(-1));
    for (const { path } of image.posters)
      expect((await sharp(library.getDiskPath(path)).metadata()).pages ?? 1).toBe(1);
  });

  test('is also one with few frames but many pixels, and a small one is still encoded', async () => {
    const gif = await createAnimation();
    expect(listRenditionNames(await processImageBytes(gif))).toEqual(['64.webp', '64.gif']);
    // The header gives the size of the canvas, which the frames need not fill.
    for (const offset of [6, 8]) gif.writeUInt16LE(1900, offset);
    const image = await processImageBytes(gif, { widths: [16] });
    expect(image.renditions).toMatchObject([
      { width: 1900, size: gif.length, path: expect.stringMatching(/16\.gif$/) },
    ]);
  });

  test('as WebP keeps its frames and loses its Exif and XMP', async () => {
    const original = await addPrivateMetadata(openLongAnimation()).webp({ effort: 0, lossless: true }).toBuffer();
    const { full } = await processImageBytes(original);
    expect([original, readFileSync(full.file)].map((bytes) => bytes.includes('Secret'))).toEqual([true, false]);
    expect(await sharp(full.file).metadata()).toMatchObject({ format: 'webp', pages: FRAME_COUNT });
    expect((await readPixels(full.file)).equals(await readPixels(original))).toBe(true);
  });

  test('as AVIF keeps its pixels and loses its Exif, XMP and user data', async () => {
    const still = await addPrivateMetadata(createCanvas()).avif({ effort: 0 }).toBuffer();
    // sharp cannot write a sequence, so a still gets the brand of one, and a movie box.
    still.write('avis', still.indexOf('avif'));
    const original = concatBytes(still, buildBox('moov', buildBox('udta', buildTextBox('Secret'))));
    const image = await processImageBytes(original);
    expect([listRenditionNames(image), listPosterNames(image)]).toEqual([['64.avif'], ['64.webp', '64.jpg']]);
    expect([original, readFileSync(image.full.file)].map((bytes) => bytes.includes('Secret'))).toEqual([true, false]);
    const stills = [original, readFileSync(image.full.file)].map(toStillIfAvifSequence);
    expect((await readPixels(stills[1])).equals(await readPixels(stills[0]))).toBe(true);
  });

  test('that is cut short is an error', async () => {
    await expect(processImageBytes(longGif.subarray(0, -3))).rejects.toThrow(/cut short|cannot be decoded/);
  });
});

describe('a dry run', () => {
  const createDryLibrary = (cacheDir = createTempFolder()) =>
    new MediaLibrary({ cacheDir, settings: DEFAULT_IMAGE_SETTINGS, dryRun: true });
  const listPaths = ({ renditions, posters = [] }) => [...renditions, ...posters].map(({ path }) => path);

  test('gives the paths of a real run, and encodes and caches nothing', async () => {
    const translucent = await createCanvas({ channels: 4, color: '#f008' }).webp().toBuffer();
    for (const bytes of [await createJpeg({ width: 500 }), await createPng(), translucent, longGif]) {
      const [file, cacheDir] = [createTempFile(bytes), createTempFolder()];
      const dryLibrary = createDryLibrary(cacheDir);
      const planned = await dryLibrary.processImage(file);
      expect([dryLibrary.encoded, readdirSync(cacheDir)]).toEqual([0, []]);
      dryLibrary.save();
      const library = createLibrary({ cacheDir });
      expect(listPaths(await library.processImage(file))).toEqual(listPaths(planned));
      expect(library.encoded).toBe(1);
    }
  });

  test.each(['jpeg', 'png', 'webp', 'gif'])('finds a %s that is cut short', async (format) => {
    const noise = { type: 'gaussian', mean: 128, sigma: 40 };
    const image = sharp({ create: { width: 300, height: 200, channels: 3, background: 'gray', noise } });
    const bytes = await image.toFormat(format, { effort: 1 }).toBuffer();
    const file = createTempFile(bytes.subarray(0, Math.floor(bytes.length * 0.9)));
    await expect(createDryLibrary().processImage(file)).rejects.toThrow('cannot be decoded');
  });
});

test('progress names a file while it is slow, and not after', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const reports = [];
  const progress = new MediaProgress((...report) => reports.push(report));
  const { promise, resolve } = Promise.withResolvers();
  progress.enqueue();
  const work = progress.track('slow.gif', () => promise);
  vi.advanceTimersByTime(2000);
  resolve();
  await work;
  expect(reports).toEqual([
    [0, 1, undefined],
    [0, 1, 'slow.gif'],
    [1, 1, undefined],
  ]);
});
