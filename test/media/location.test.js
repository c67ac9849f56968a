import { appendFileSync, chmodSync, existsSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import * as fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { eraseFromImage } from '../../src/media/erase/image.ts';
import { copyWithoutLocation, mayContainLocation } from '../../src/media/location.ts';
import { UserError } from '../../src/model/problem.ts';
import { createTempFolder } from '../support/folders.js';
import { createAnimation, createCanvas, createJpeg, createPng } from '../support/pictures.js';
import { describeWithData } from '../support/switches.js';
import {
  buildAppleMetadata,
  buildBox,
  buildHandlerBox,
  buildMovie,
  buildTextBox,
  buildTrack,
  buildXmp,
  concatBytes,
  u16,
  u32,
  withChunk,
  withSegment,
} from './containers.js';
import { createTempFile, processLinkedFile, readPixels, runExiftool } from './helpers.js';

const ISO_6709 = '+51.4778-000.0015/';
const XMP = buildXmp('exif:GPSLatitude="51,28.6687N" exif:GPSLongitude="0,0.0885W"');
const XMP_ELEMENTS = buildXmp('', '<exif:GPSLatitude>51,28.6687N</exif:GPSLatitude>');
/** The latitude as each format stores it: as text, as Exif's seconds in both byte orders, and as 3GPP's fixed point. */
const TRACES = [
  '51.4778',
  '28.6687',
  concatBytes(u32(4012), u32(100)),
  concatBytes(u32(100), u32(4012)).reverse(),
  u32(0x337a51),
];

const plain = { jpeg: await createJpeg(), png: await createPng(), gif: await createAnimation() };
const jpegWithGps = await createJpeg({ gps: true });
const { exif } = await sharp(jpegWithGps).metadata();
const android = buildMovie(buildBox('udta', buildBox('©xyz', u16(18), u16(0x15c7), ISO_6709)));
const rawProfile = `\nexif\n${String(exif.length).padStart(8)}\n${exif.toString('hex').replace(/.{72}/g, '$&\n')}\n`;

function withExtendedXmp(picture, text, cut) {
  const guid = 'A'.repeat(32);
  const piece = (from, to) => [
    'http://ns.adobe.com/xmp/extension/\0',
    guid,
    u32(text.length),
    u32(from),
    text.slice(from, to),
  ];
  const main = buildXmp(`xmlns:xmpNote="http://ns.adobe.com/xmp/note/" xmpNote:HasExtendedXMP="${guid}"`);
  const extended = withSegment(withSegment(picture, 0xe1, ...piece(cut)), 0xe1, ...piece(0, cut));
  return withSegment(extended, 0xe1, 'http://ns.adobe.com/xap/1.0/\0', main);
}

function withGifXmp(gif, text) {
  const ramp = Array.from({ length: 256 }, (_, index) => 255 - index);
  return concatBytes(gif.subarray(0, -1), '\x21\xff\x0bXMP DataXMP', text, [1, ...ramp, 0], ';');
}

const latitude = concatBytes(...[51, 1, 28, 1, 4012, 100].map(u32));
const gpsTiff = concatBytes('MM\0*', u32(8), u16(1), u16(2), u16(5), u32(3), u32(26), u32(0), latitude);

function buildBigTiff() {
  const u64 = (number) => concatBytes(u32(0), u32(number));
  const directory = (tag, type, count, offset) =>
    concatBytes(u64(1), u16(tag), u16(type), u64(count), u64(offset), u64(0));
  return concatBytes('MM\0+\0\x08\0\0', u64(16), directory(0x8825, 18, 1, 52), directory(2, 5, 3, 88), latitude);
}

const PICTURES = {
  'JPEG, EXIF': jpegWithGps,
  'JPEG, XMP attributes': await createCanvas().withXmp(XMP).jpeg().toBuffer(),
  'JPEG, XMP elements': await createCanvas().withXmp(XMP_ELEMENTS).jpeg().toBuffer(),
  'JPEG, extended XMP cut inside the property': withExtendedXmp(plain.jpeg, XMP, XMP.indexOf('Latitude')),
  'JPEG, Photoshop resource': withSegment(
    plain.jpeg,
    0xed,
    'Photoshop 3.0\x008BIM\x04\x22\0\0',
    u32(exif.length - 6),
    exif.subarray(6),
  ),
  'PNG, eXIf': await createPng({ gps: true }),
  'PNG, XMP': await createCanvas().withXmp(XMP).png().toBuffer(),
  'PNG, compressed XMP': withChunk(plain.png, 'iTXt', 'XML:com.adobe.xmp\0\x01\0\0\0', deflateSync(XMP)),
  'PNG, raw profile': withChunk(plain.png, 'zTXt', 'Raw profile type exif\0\0', deflateSync(rawProfile)),
  'PNG, text': withChunk(plain.png, 'tEXt', 'exif:GPSLatitude\x0051.4778'),
  'WebP, EXIF and XMP': await createCanvas({ gps: true }).withXmp(XMP).webp().toBuffer(),
  'AVIF, EXIF and XMP': await createCanvas({ gps: true }).withXmp(XMP).avif({ effort: 0 }).toBuffer(),
  'GIF, XMP': withGifXmp(plain.gif, XMP),
  'TIFF, XMP': await createCanvas().withXmp(XMP).tiff().toBuffer(),
};

/** Files with a location after the end of the image, where exiftool does not look by default. */
const TRAILERS = {
  'JPEG, a second picture': concatBytes(plain.jpeg, jpegWithGps),
  'JPEG, a motion photo': concatBytes(plain.jpeg, 'MotionPhoto_Data', android),
  'PNG, a picture after its end': concatBytes(plain.png, jpegWithGps),
};

const OTHERS = {
  BigTIFF: buildBigTiff(),
  CR3: concatBytes(
    buildBox('ftyp', 'crx ', u32(1), 'crx isom'),
    buildBox(
      'moov',
      buildBox('uuid', Buffer.from('85c0b687820f11e08111f4ce462b6a48', 'hex'), buildBox('CMT4', gpsTiff)),
    ),
  ),
  'MP4, Android': android,
  'MP4, 3GPP': buildMovie(
    buildBox('udta', buildBox('loci', u32(0), u16(0x15c7), 'Here\0\0', u32(0), u32(0x337a51), u32(0), 'earth\0\0')),
  ),
  'MP4, XMP': concatBytes(buildMovie(), buildBox('uuid', Buffer.from('be7acfcb97a942e89c71999491e3afac', 'hex'), XMP)),
  'MOV, iPhone': buildMovie(buildAppleMetadata({ make: 'Apple', 'location.ISO6709': ISO_6709, model: 'iPhone 15' })),
  'M4A, item list': buildMovie(
    buildBox(
      'udta',
      buildBox('meta', u32(0), buildHandlerBox('mdir'), buildBox('ilst', buildBox('©xyz', buildTextBox(ISO_6709)))),
    ),
  ),
};

describe('a linked file loses its location', () => {
  const all = { ...PICTURES, ...TRAILERS, ...OTHERS };

  test.each(Object.keys(all))('%s', async (name) => {
    const original = all[name];
    expect(await mayContainLocation(createTempFile(original))).toBe(true);
    const { bytes: copy, size } = await processLinkedFile(original, 'named-wrongly.txt');
    expect(TRACES.filter((trace) => copy.includes(trace))).toEqual([]);
    expect(await mayContainLocation(createTempFile(copy))).toBe(false);
    expect([size, copy.length]).toEqual([original.length, original.length]);
    if (!(name in OTHERS)) expect((await readPixels(copy)).equals(await readPixels(original))).toBe(true);
  });

  test.each(['jpeg', 'png', 'webp', 'avif'])('%s keeps its orientation, profile and other metadata', async (format) => {
    const picture = createCanvas({ gps: true }).withMetadata({ orientation: 6 }).withIccProfile('p3').withXmp(XMP);
    const original = await picture.toFormat(format).toBuffer();
    const { bytes: copy } = await processLinkedFile(original);
    const [before, after] = [await sharp(original).metadata(), await sharp(copy).metadata()];
    expect(copy.equals(original)).toBe(false);
    expect(after.autoOrient).toEqual({ width: 48, height: 64 });
    expect(after.icc).toEqual(before.icc);
    expect(after.xmp.toString()).toContain('dc:source="Kept"');
  });

  test.each([
    ['on one line', (digits) => digits, (text) => Buffer.from(text)],
    ['wrapped', (digits) => digits.replace(/.{76}/g, '$&&#10;'), (text) => Buffer.from(text)],
    ['percent-encoded', encodeURIComponent, (text) => Buffer.from(text)],
    ['in UTF-16', (digits) => digits, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('a photo inside an SVG, %s', async (_, formatBase64, encode) => {
    const image = `<image href="data:image/jpeg;base64,${formatBase64(jpegWithGps.toString('base64'))}"/>`;
    const { bytes: copy } = await processLinkedFile(encode(`<svg xmlns="http://www.w3.org/2000/svg">${image}</svg>`));
    const [, uri] = /href="(.*?)"\/><\/svg>$/.exec(copy.toString().replaceAll('\0', ''));
    const inner = Buffer.from(await (await fetch(uri)).arrayBuffer());
    expect(inner.equals((await processLinkedFile(jpegWithGps)).bytes)).toBe(true);
  });

  test('a video of 3 GB is searched without reading its frames', async () => {
    const frames = 3 * 2 ** 30;
    const file = createTempFile(concatBytes(buildBox('ftyp', 'qt  ', u32(0)), u32(1), 'mdat', u32(0), u32(frames)));
    truncateSync(file, 16 + frames);
    appendFileSync(file, buildBox('moov', buildAppleMetadata({ 'location.ISO6709': ISO_6709 })));
    expect(await mayContainLocation(file)).toBe(true);
  });

  test('the original is left alone, and may be read-only', async () => {
    const file = createTempFile(jpegWithGps);
    chmodSync(file, 0o444);
    await copyWithoutLocation(file, `${file}.copy`);
    expect(readFileSync(file).equals(jpegWithGps)).toBe(true);
    expect(statSync(`${file}.copy`).size).toBe(jpegWithGps.length);
  });
});

describe('a video with a GPS track among its frames is refused', () => {
  test.each([
    ['GoPro', buildTrack(buildBox('gpmd', Buffer.alloc(12)))],
    ['Apple', buildTrack(buildBox('mebx', Buffer.alloc(8), 'mdtacom.apple.quicktime.location.ISO6709'))],
    ['a dashboard camera', buildBox('gps ', Buffer.alloc(24))],
  ])('%s', async (_, part) => {
    const file = createTempFile(buildMovie(part));
    expect(await mayContainLocation(file)).toBe(true);
    await expect(processLinkedFile(buildMovie(part))).rejects.toThrow(UserError);
    await expect(copyWithoutLocation(file, `${file}.copy`)).rejects.toThrow(/telemetry track/);
    expect(existsSync(`${file}.copy`)).toBe(false);
  });
});

describe('a file without a location is published byte for byte', async () => {
  const noFix = { IFD3: { GPSVersionID: '2 2 0 0', GPSLatitude: '0/1 0/1 0/1' } };
  const files = {
    ...plain,
    'a camera without a fix': await createCanvas().withExif(noFix).jpeg().toBuffer(),
    'an iPhone video': buildMovie(
      buildAppleMetadata({ make: 'Apple' }),
      buildTrack(buildBox('mebx', 'com.apple.quicktime.video-orientation')),
    ),
    'text about XMP': Buffer.from(`An example:\n${XMP}`),
    'an empty file': Buffer.alloc(0),
  };

  test.each(Object.keys(files))('%s', async (name) => {
    expect(await mayContainLocation(createTempFile(files[name]))).toBe(false);
    expect((await processLinkedFile(files[name])).bytes.equals(files[name])).toBe(true);
  });
});

test('a folder or a missing file holds no location', async () => {
  const folder = createTempFolder();
  expect([await mayContainLocation(folder), await mayContainLocation(join(folder, 'gone.jpg'))]).toEqual([
    false,
    false,
  ]);
});

test('a damaged file gives a result or a UserError, never a crash', async () => {
  const sample = fc.constantFrom(...Object.values({ ...PICTURES, ...TRAILERS, ...OTHERS }));
  const changes = fc.array(fc.tuple(fc.nat(1200), fc.oneof(fc.constantFrom(0, 1, 255), fc.nat(255))));
  const property = fc.property(sample, changes, fc.nat(2000), (original, damage, length) => {
    const damaged = Buffer.from(original.subarray(0, length));
    for (const [offset, value] of damage) damaged[offset % damaged.length] = value;
    try {
      eraseFromImage(damaged);
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 3000 });
});

describeWithData('exiftool', () => {
  /** Expects exiftool to find a location in the file and none in its published copy. Returns the copy's title. */
  async function expectErased(file) {
    const copy = createTempFile((await processLinkedFile(readFileSync(file))).bytes);
    const tags = ['*Latitude*', '*Coordinates*', 'LocationInformation', 'Title', 'Warning', 'Error'];
    const [before, after] = JSON.parse(runExiftool('-json', '-ee', ...tags.map((tag) => `-${tag}`), file, copy));
    const { SourceFile: _, Title, Warning, ...position } = before;
    expect(Object.values(position).join()).toMatch(/51/);
    expect(after).toEqual({ SourceFile: copy, Title, Warning });
    return after.Title;
  }

  // exiftool does not read the GPS directory of a BigTIFF.
  const readable = Object.keys({ ...PICTURES, ...OTHERS }).filter((name) => name !== 'BigTIFF');

  test.each(readable)('finds the location before and not after: %s', async (name) => {
    await expectErased(createTempFile(PICTURES[name] ?? OTHERS[name]));
  });

  test.each(['jpg', 'png', 'webp', 'avif', 'gif', 'tiff', 'mp4'])(
    'finds no location left of those that it wrote itself: %s',
    async (type) => {
      const file = createTempFile(
        type === 'mp4' ? buildMovie() : await createCanvas().toFormat(type).toBuffer(),
        `a.${type}`,
      );
      const groups = ['Keys', 'ItemList', 'UserData'].map((group) => `-${group}:GPSCoordinates=51.4778, -0.0015`);
      const tags = type === 'mp4' ? [...groups, '-Keys:Title=Kept'] : ['-EXIF:GPSLatitude=51.4778', '-XMP:Title=Kept'];
      runExiftool(
        '-overwrite_original',
        '-XMP:GPSLatitude=51.4778',
        '-LocationShownGPSLatitude=51.4778',
        ...tags,
        file,
      );
      expect(await expectErased(file)).toBe('Kept');
    },
  );
});
