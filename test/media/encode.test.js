import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { createAnimation, createCanvas, createJpeg, createPng, GPS_EXIF } from '../support/pictures.js';
import { buildXmp, u32, withChunk } from './containers.js';
import { listRenditionNames, meanDifference, processImageBytes, readPixels } from './helpers.js';

async function expectColor(image, rgb, tolerance = 4) {
  for (const { file, path } of image.renditions) {
    const found = [...(await readPixels(file)).subarray(0, 3)];
    expect(meanDifference(found, rgb), `${path} is ${found}`).toBeLessThan(tolerance);
  }
}

describe('sizes', () => {
  test('every width comes in WebP and the fallback format, with accurate metadata', async () => {
    const image = await processImageBytes(await createJpeg({ width: 2000, height: 1000 }));
    expect(listRenditionNames(image)).toEqual(['480.webp', '960.webp', '1600.webp', '480.jpg', '960.jpg', '1600.jpg']);
    expect([image.thumbnail, image.full]).toEqual([image.renditions[3], image.renditions[5]]);
    for (const { file, width, height, size, type } of image.renditions) {
      const found = await sharp(readFileSync(file)).metadata();
      expect([found.width, found.height, found.size, `image/${found.format}`]).toEqual([width, height, size, type]);
      expect(height).toBe(width / 2);
    }
  });

  test.each([
    [300, [480, 960], ['300.webp', '300.jpg']],
    [480, [480, 960], ['480.webp', '480.jpg']],
    [700, [960, 480, 480], ['480.webp', '700.webp', '480.jpg', '700.jpg']],
    [1000, [960], ['960.webp', '480.jpg', '960.jpg']],
  ])('%i pixels at widths %j: never enlarged, always with a thumbnail', async (width, widths, names) => {
    expect(listRenditionNames(await processImageBytes(await createJpeg({ width }), { widths }))).toEqual(names);
  });

  test('AVIF is offered by config', async () => {
    const image = await processImageBytes(await createJpeg(), { avif: true });
    expect(listRenditionNames(image)).toEqual(['64.avif', '64.webp', '64.jpg']);
    expect((await sharp(image.renditions[0].file).metadata()).compression).toBe('av1');
  });

  test('an image too tall for WebP or JPEG is not encoded in that format', async () => {
    expect(
      listRenditionNames(await processImageBytes(await createJpeg({ width: 8, height: 17_000 }), { avif: true })),
    ).toEqual(['8.jpg']);
    expect(
      listRenditionNames(
        await processImageBytes(
          await createCanvas({ width: 2, height: 66_000 }).tiff({ compression: 'lzw' }).toBuffer(),
        ),
      ),
    ).toEqual(['2.png']);
  });

  test('a very thin image keeps a height of one pixel', async () => {
    const image = await processImageBytes(await createPng({ width: 3000, height: 1 }));
    expect(new Set(image.renditions.map(({ height }) => height))).toEqual(new Set([1]));
  });
});

describe('the fallback', () => {
  const translucent = { channels: 4, color: '#3a7bd580' };

  test.each([
    ['png', {}, 'image/png'],
    ['gif', {}, 'image/png'],
    ['webp', {}, 'image/jpeg'],
    ['webp', translucent, 'image/png'],
    ['avif', { channels: 4 }, 'image/jpeg'],
    ['avif', translucent, 'image/png'],
  ])('of %s %j is %s', async (format, options, type) => {
    const image = await processImageBytes(await createCanvas(options).toFormat(format).toBuffer());
    expect(image.full.type).toBe(type);
    await expectColor(image, [0x3a, 0x7b, 0xd5]);
    for (const { file } of image.renditions)
      expect((await readPixels(file))[3]).toBe(options === translucent ? 128 : 255);
  });
});

describe('orientation', async () => {
  const corner = { input: await createPng({ width: 30, height: 20, color: 'white' }), gravity: 'northwest' };
  const upright = await createCanvas({ width: 60, height: 40, color: 'black' }).composite([corner]).png().toBuffer();
  /**
   * For each Exif orientation: the rotation, and then whether to mirror, that turn the upright image into the stored
   * one.
   */
  const stored = { 1: [0], 2: [0, true], 3: [180], 4: [180, true], 5: [90, true], 6: [270], 7: [270, true], 8: [90] };

  test.each(Object.keys(stored))('%s comes out upright', async (number) => {
    const [angle, mirrored = false] = stored[number];
    const turned = sharp(await sharp(upright).rotate(angle).toBuffer()).flop(mirrored);
    const image = await processImageBytes(
      await turned
        .withMetadata({ orientation: Number(number) })
        .jpeg()
        .toBuffer(),
    );
    for (const { file, width, height } of image.renditions) {
      expect([width, height]).toEqual([60, 40]);
      expect(meanDifference(await readPixels(file), await readPixels(upright))).toBeLessThan(3);
    }
  });
});

describe('colour', () => {
  const brick = { color: 'rgb(200, 60, 40)' };

  test.each([
    ['a P3 JPEG', () => createCanvas(brick).withIccProfile('p3').jpeg({ quality: 100 })],
    ['a P3 AVIF', () => createCanvas(brick).withIccProfile('p3').avif({ lossless: true })],
    ['a 16-bit PNG without a profile', () => createCanvas(brick).toColourspace('rgb16').png()],
    ['a 16-bit P3 PNG', () => createCanvas(brick).withIccProfile('p3').toColourspace('rgb16').png()],
  ])('%s becomes sRGB', async (_, make) => {
    await expectColor(await processImageBytes(await make().toBuffer()), [200, 60, 40]);
  });

  test.each([
    ['with', () => createCanvas(brick).withIccProfile('cmyk')],
    ['without', () => createCanvas(brick)],
  ])('a CMYK JPEG %s a profile becomes sRGB', async (_, make) => {
    const bytes = await make().toColourspace('cmyk').jpeg({ quality: 100 }).toBuffer();
    expect((await sharp(bytes).metadata()).space).toBe('cmyk');
    await expectColor(await processImageBytes(bytes), [200, 60, 40], 10);
  });

  test('an AVIF that names P3 by its code becomes sRGB', async () => {
    const bytes = await createCanvas({ color: 'rgb(185, 71, 50)' }).avif({ lossless: true }).toBuffer();
    // The `nclx` colour box starts with the code of the colour primaries, and 12 is Display P3.
    bytes.writeUInt16BE(12, bytes.indexOf('colrnclx') + 8);
    await expectColor(await processImageBytes(bytes), [200, 60, 40]);
  });

  test('grey stays grey, and keeps its transparency', async () => {
    const image = await processImageBytes(
      await createCanvas({ channels: 4, color: '#64646480' }).toColourspace('b-w').png().toBuffer(),
    );
    await expectColor(image, [100, 100, 100]);
    expect((await readPixels(image.full.file))[3]).toBe(128);
  });
});

describe('animation', () => {
  test.each(['gif', 'webp'].flatMap((format) => [0, 1, 3].map((loop) => [format, loop])))(
    'a %s with loop count %i keeps frames, delays and count in every source',
    async (format, loop) => {
      const image = await processImageBytes(await createAnimation({ format, loop }), { widths: [32, 64], avif: true });
      expect(listRenditionNames(image)).toEqual(['32.webp', '64.webp', '32.gif', '64.gif']);
      for (const { file, width, height } of image.renditions) {
        expect(await sharp(file).metadata()).toMatchObject({ pages: 3, delay: [50, 120, 300], loop, width, height });
      }
    },
  );

  test.each([0, 3])('the count %i in a GIF is written back as it stood', async (count) => {
    const countAt = (gif) => gif.indexOf('NETSCAPE2.0') + 13;
    const original = await createAnimation();
    original.writeUInt16LE(count, countAt(original));
    const copy = readFileSync((await processImageBytes(original)).full.file);
    expect(copy.readUInt16LE(countAt(copy))).toBe(count);
  });

  test('WebP is left out when its encoder would merge repeated frames', async () => {
    const frames = await Promise.all(['red', 'red', 'blue'].map((color) => createPng({ color })));
    const gif = sharp(frames, { join: { animated: true } }).gif({ delay: [50, 50, 50], keepDuplicateFrames: true });
    const image = await processImageBytes(await gif.toBuffer());
    expect(listRenditionNames(image)).toEqual(['64.gif']);
    expect((await sharp(image.full.file).metadata()).pages).toBe(3);
  });

  test('an animated PNG is published whole, without its metadata', async () => {
    const original = withChunk(await createPng({ gps: true }), 'acTL', u32(1), u32(0));
    const image = await processImageBytes(original);
    expect(image.renditions).toMatchObject([{ type: 'image/png', width: 64, height: 48 }]);
    expect(readFileSync(image.full.file).includes('acTL')).toBe(true);
    expect([original, readFileSync(image.full.file)].map((png) => png.includes('eXIf'))).toEqual([true, false]);
    expect(await readPixels(image.full.file)).toEqual(await readPixels(original));
  });
});

describe('metadata', () => {
  test.each(['jpeg', 'png', 'webp'])('none of a %s reaches a rendition', async (format) => {
    const picture = createCanvas({ gps: true }).withXmp(buildXmp('exif:GPSLatitude="51,28N"')).withIccProfile('p3');
    for (const { file } of (await processImageBytes(await picture.toFormat(format).toBuffer(), { avif: true }))
      .renditions) {
      const { exif, xmp, icc, iptc } = await sharp(file).metadata();
      expect([exif, xmp, icc, iptc].filter(Boolean)).toEqual([]);
    }
  });

  const readExifSummary = async (exif) =>
    (await processImageBytes(await createCanvas().withExif(exif).jpeg().toBuffer())).shot;

  test('the camera settings come from Exif', async () => {
    const IFD2 = {
      LensModel: 'XF23mmF2',
      ExposureTime: '1/250',
      FNumber: '28/10',
      ISOSpeedRatings: '400',
      FocalLength: '23/1',
    };
    expect(await readExifSummary({ IFD0: { Make: 'FUJIFILM', Model: 'X-T4' }, IFD2 })).toEqual({
      camera: 'FUJIFILM X-T4',
      lens: 'XF23mmF2',
      exposureTime: 0.004,
      fNumber: 2.8,
      iso: 400,
      focalLength: 23,
    });
  });

  test.each([
    ['Canon', 'Canon EOS 450D', 'Canon EOS 450D'],
    ['NIKON CORPORATION', 'NIKON D90', 'NIKON D90'],
    ['OLYMPUS IMAGING CORP.  ', 'E-M5   ', 'OLYMPUS E-M5'],
    ['EASTMAN KODAK COMPANY', 'KODAK DX4530', 'KODAK DX4530'],
    ['RICOH IMAGING COMPANY, LTD.', 'GR III', 'RICOH GR III'],
  ])('%s and %s make %s', async (Make, Model, camera) => {
    expect(await readExifSummary({ IFD0: { Make, Model } })).toEqual({ camera });
  });

  test('placeholder values do not count as camera settings', async () => {
    expect(await readExifSummary({ ...GPS_EXIF, IFD2: { LensModel: '----', FNumber: '0/1' } })).toBeUndefined();
  });
});

describe('SVG', () => {
  test.each([
    ['<svg width="120" height="80px"/>', 120, 80],
    ["<svg viewBox='0,0,400.4,100'/>", 400, 100],
    ['<svg width="100%" height="100%" viewBox="-5 -5 640 480"/>', 640, 480],
    ['<svg width="1in" viewBox="0 0 2 1" stroke-width="9"/>', 96, 48],
    ['<svg height="72pt" viewBox="0 0 2 1"/>', 192, 96],
    ['<svg width="0" viewBox="0 0 0 0"><unclosed></svg>', 300, 150],
    [
      '\ufeff<?xml version="1.0"?><!-- <svg width="1"> --><!DOCTYPE svg [<!ENTITY a "<b>">]>\n<svg\nwidth = "7" height="9">',
      7,
      9,
    ],
    ['<s:svg xmlns:s="http://www.w3.org/2000/svg" aria-label="a > b" width="5" height="6"/>', 5, 6],
  ])('%s stays as it is, at %i by %i', async (text, width, height) => {
    const image = await processImageBytes(text);
    expect(image.renditions).toMatchObject([{ type: 'image/svg+xml', width, height }]);
    expect(image.thumbnail).toBe(image.full);
    expect(readFileSync(image.full.file, 'utf8')).toBe(text);
  });
});

describe('a file that is not a usable image gives a UserError', async () => {
  const huge = await createJpeg();
  // Sets the height and width in the JPEG's frame header (marker FF C0) to 30,000 each.
  huge.writeUInt32BE(0x7530_7530, huge.indexOf(Buffer.from([0xff, 0xc0])) + 5);
  const noise = await sharp({ create: { width: 300, height: 300, channels: 3, noise: { type: 'gaussian' } } })
    .jpeg()
    .toBuffer();

  test.each([
    ['an empty file', '', /empty file/],
    ['text', 'Not Found', /cannot be decoded/],
    ['half a JPEG', noise.subarray(0, noise.length / 2), /cannot be decoded/],
    ['half a HEIC', '\0\0\0\x18ftypheic\0\0\0\0mif1heic', /cannot be decoded/],
    ['a web page', '<!doctype html><html><svg></svg></html>', /starts with <html>/],
    ['a Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\noid sha256:00\n', /Git LFS pointer/],
    ['too many pixels', huge, /30000 × 30000 pixels, and the limit is 268 megapixels/],
  ])('%s', async (_, bytes, cause) => {
    const fault = await processImageBytes(bytes).catch((error) => error);
    expect(fault).toBeInstanceOf(UserError);
    expect(fault.message).toMatch(cause);
  });
});
