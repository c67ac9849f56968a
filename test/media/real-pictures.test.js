import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import decodeHeic from 'heic-decode';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { mayContainLocation } from '../../src/media/location.ts';
import { listFiles } from '../support/folders.js';
import { dataDir, describeWithData } from '../support/switches.js';
import {
  createTempFile,
  listRenditionNames,
  meanDifference,
  processImageBytes,
  processLinkedFile,
  readPixels,
  runExiftool,
} from './helpers.js';

const readDataFile = (path) => readFileSync(join(dataDir, path));
const readPosition = (...files) => runExiftool('-a', '-ee', '-s3', '-*Latitude', '-*Longitude', ...files).trim();

/** The matrix from linear Display P3 to linear sRGB. The two colour spaces have the same transfer curve. */
const P3_TO_SRGB = [
  [1.2249, -0.2249, 0],
  [-0.0421, 1.0421, 0],
  [-0.0196, -0.0786, 1.0983],
];

function convertP3ToSrgb(p3) {
  const linear = [...p3].map((value) => (value <= 10 ? value / 255 / 12.92 : ((value / 255 + 0.055) / 1.055) ** 2.4));
  return P3_TO_SRGB.map((row) => {
    const light = Math.min(
      1,
      Math.max(
        0,
        row.reduce((sum, weight, at) => sum + weight * linear[at], 0),
      ),
    );
    return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
  });
}

describeWithData('real pictures', () => {
  test('all eight orientations come out alike', async () => {
    const processOrientation = (number) =>
      processImageBytes(readDataFile(`images/orientation/Landscape_${number}.jpg`), { widths: [120] });
    const images = await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map(processOrientation));
    const upright = await readPixels(images[0].full.file);
    // Each image shows its own number, so the images are similar but not equal.
    const mirrored = await readPixels(await sharp(images[0].full.file).flop().toBuffer());
    for (const { file, width, height } of images.flatMap((image) => image.renditions)) {
      expect([width, height]).toEqual([120, 90]);
      expect(meanDifference(await readPixels(file), upright)).toBeLessThan(meanDifference(mirrored, upright) / 2);
    }
  });

  test('p3.png is converted to sRGB', async () => {
    const stored = await sharp(readDataFile('images/p3.png'), { ignoreIcc: true }).raw().toBuffer();
    const image = await processImageBytes(readDataFile('images/p3.png'));
    const expected = convertP3ToSrgb(stored.subarray(0, 3));
    expect(meanDifference(expected, stored)).toBeGreaterThan(4);
    expect(meanDifference(expected, await readPixels(image.full.file))).toBeLessThan(1.5);
  });

  test('every source of rotating-squares.gif has 30 frames', async () => {
    const { delay, loop } = await sharp(readDataFile('images/rotating-squares.gif')).metadata();
    const image = await processImageBytes(readDataFile('images/rotating-squares.gif'), {
      widths: [40, 480],
      avif: true,
    });
    expect(listRenditionNames(image)).toEqual(['40.gif', '80.gif']);
    for (const { file } of image.renditions)
      expect(await sharp(file).metadata()).toMatchObject({ pages: 30, delay, loop });
  });

  test('a HEIC photo is upright, and its P3 colours are converted', async () => {
    const bytes = readDataFile('images/heic/iphone-p3.heic');
    const image = await processImageBytes(bytes, { widths: [480], quality: 100 });
    expect(image).toMatchObject({
      full: { type: 'image/jpeg', width: 480, height: 640 },
      shot: { camera: 'Apple iPhone 11 Pro' },
    });

    const { data, width, height } = await decodeHeic({ buffer: bytes });
    const stored = await sharp(data, { raw: { width, height, channels: 4 } })
      .resize(480)
      .raw()
      .toBuffer();
    const shown = await readPixels(image.full.file);
    const errors = { converted: 0, unconverted: 0 };
    for (let at = 0; at < stored.length; at += 4 * 97) {
      const [before, after] = [stored.subarray(at, at + 3), shown.subarray(at, at + 3)];
      errors.converted += meanDifference(convertP3ToSrgb(before), after);
      errors.unconverted += meanDifference(before, after);
    }
    expect(errors.converted).toBeLessThan(errors.unconverted / 2);
  });

  test('a linked HEIC photo becomes a JPEG without a location, whatever its name', async () => {
    const file = createTempFile(readDataFile('images/heic/iphone-p3.heic'), 'a.heic');
    runExiftool('-overwrite_original', '-GPSLatitude=51.4778', file);
    expect(await mayContainLocation(file)).toBe(true);
    const copy = await processLinkedFile(readFileSync(file), 'IMG_1.dat');
    expect(copy).toMatchObject({ path: expect.stringMatching(/\/IMG_1\.jpg$/), type: 'image/jpeg' });
    expect(await sharp(copy.bytes).metadata()).toMatchObject({ format: 'jpeg', width: 3024, height: 4032 });
    expect(readPosition(createTempFile(copy.bytes))).toBe('');
  });

  async function expectOnlyLocationLost(file) {
    const otherTags = (path) => runExiftool('-a', '-s', '-e', '--System:all', '--GPS:all', path);
    const copy = createTempFile((await processLinkedFile(readFileSync(file))).bytes);
    const image = await processImageBytes(readFileSync(file), { widths: [480] });
    expect(readPosition(file)).not.toBe('');
    expect(readPosition(copy, ...image.renditions.map((rendition) => rendition.file))).toBe('');
    expect(otherTags(copy)).toBe(otherTags(file));
    expect(image.shot.iso).toBe(Number(runExiftool('-s3', '-EXIF:ISO', file)));
  }

  test('a photo that came with a location loses that and nothing else', async () => {
    await expectOnlyLocationLost(
      join(dataDir, 'blogs/rust/inside-rust/maintainer-spotlight-tiffany-pek-yuan-tiif/tiif.jpg'),
    );
  });

  test('camera photos that are given a location lose that and nothing else', async () => {
    for (const name of listFiles(join(dataDir, 'photos'))) {
      const file = createTempFile(readDataFile(`photos/${name}`), name);
      expect(await mayContainLocation(file), name).toBe(false);
      runExiftool('-overwrite_original', '-GPSLatitude=51.4778', '-GPSLongitude=0.0015', file);
      await expectOnlyLocationLost(file);
    }
  });
});
