import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { convertToJpeg } from '../../src/media/encode.ts';
import { createPngChunk } from '../../src/media/png.ts';
import { createAnimation, createPng } from '../support/pictures.js';
import { dataDir, describeWithData } from '../support/switches.js';
import { createLibrary, createTempFile, processImageBytes, processLinkedFile } from './helpers.js';

// Each image here only claims a huge size in its header. If it were decoded, the error message would be different.

function encodeUint32s(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

/** Returns a small PNG whose header claims `side` by `side` pixels, with these chunks after the header. */
async function createPngClaimingSize(side, ...chunks) {
  const small = await createPng({ width: 8, height: 8 });
  const header = createPngChunk('IHDR', Buffer.concat([encodeUint32s(side, side), small.subarray(24, 29)]));
  return Buffer.concat([small.subarray(0, 8), header, ...chunks, small.subarray(33)]);
}

test('a file of too many bytes is refused, in the library and as an upload', async () => {
  const file = createTempFile(await createPng({ width: 8, height: 8 }));
  truncateSync(file, 250_000_001);
  await expect(createLibrary().processImage(file)).rejects.toThrow('a file of 251 MB, and the limit is 250 MB');
  await expect(convertToJpeg(Buffer.alloc(250_000_001))).rejects.toThrow('the limit is 250 MB');
});

test('a still or animated PNG of too many pixels is refused', async () => {
  const frames = (count) => createPngChunk('acTL', encodeUint32s(count, 0));
  await expect(processImageBytes(await createPngClaimingSize(17_000))).rejects.toThrow('the limit is 268 megapixels');
  await expect(processImageBytes(await createPngClaimingSize(17_000, frames(2)))).rejects.toThrow(
    'the limit is 268 megapixels',
  );
  const long = await processImageBytes(await createPngClaimingSize(1000, frames(2001)));
  expect(long.full.width).toBe(1000);
});

test('a GIF whose frames each have too many pixels is refused', async () => {
  const gif = await createAnimation({ delay: Array(10).fill(50) });
  const firstFrame = gif.indexOf(Buffer.from([0x2c, 0, 0, 0, 0, 64, 0, 48, 0]));
  // The width and height are stored twice: in the GIF's header, and in the first frame's descriptor.
  for (const offset of [6, 8, firstFrame + 5, firstFrame + 7]) gif.writeUInt16LE(17_000, offset);
  await expect(processImageBytes(gif)).rejects.toThrow('the limit is 268 megapixels');
});

describeWithData('a HEIC photo', () => {
  test('of too many pixels is refused, whether shown or linked', async () => {
    const heic = readFileSync(join(dataDir, 'images/heic/iphone-p3.heic'));
    for (let offset = heic.indexOf('ispe'); offset >= 0; offset = heic.indexOf('ispe', offset + 1)) {
      if (heic.readUInt32BE(offset + 8) > 1000) encodeUint32s(17_000, 17_000).copy(heic, offset + 8);
    }
    await expect(processImageBytes(heic)).rejects.toThrow('17000 × 17000 pixels, and the limit is 268 megapixels');
    await expect(processLinkedFile(heic, 'a.heic')).rejects.toThrow('the limit is 268 megapixels');
  });
});
