import { join } from 'node:path';
import sharp from 'sharp';
import { buildRow, removePaths, requireFiles, runColdBuild, runTimed, TENTPOST_COMMAND } from './measure.js';
import { createTentpostSite, writeFiles } from './workload.js';

// Measures, in CPU time, what a large animation adds to a build, and what `tentpost check` costs on unseen photos. Each
// runs once, whatever the number of rounds.

const ANIMATION = { width: 1440, height: 900, frames: 860 };
const PHOTOS = { width: 1200, height: 800, count: 1000 };

const formatPost = (body) => `---\ntitle: A post\ndate: 2024-03-01\n---\n${body}\n`;

function buildCpuRatioRow(label, run, baseline, target) {
  const detail = `${run.cpuSeconds.toFixed(2)} s / ${baseline.cpuSeconds.toFixed(2)} s`;
  return buildRow(label, run.cpuSeconds / baseline.cpuSeconds, { target, detail });
}

/** Returns smooth shapes with fine grain, which a JPEG encoder treats much like a photo. */
async function createTexture(width, height) {
  const createNoise = (size, sigma) =>
    sharp({ create: { ...size, channels: 3, background: 'gray', noise: { type: 'gaussian', mean: 128, sigma } } })
      .png({ compressionLevel: 0 })
      .toBuffer();
  const shapes = await createNoise({ width: 60, height: 40 }, 60);
  const grain = await createNoise({ width, height }, 10);
  const { data, info } = await sharp(shapes)
    .resize(width, height)
    .composite([{ input: grain, blend: 'overlay' }])
    .raw()
    .toBuffer({ resolveWithObject: true });
  return () => sharp(data, { raw: info }).removeAlpha();
}

/** Returns a GIF like a screen recording: one full frame, and then frames that each draw a small square elsewhere. */
async function createRecording({ width, height, frames }) {
  const firstFrame = await (await createTexture(width, height))().gif({ effort: 1 }).toBuffer();
  const square = await sharp({ create: { width: 40, height: 40, channels: 3, background: 'red' } })
    .gif()
    .toBuffer();
  // A frame starts with a comma and its position (GIF89a, section 20), and a semicolon ends the file.
  const descriptor = square.subarray(square.indexOf(',\0\0\0\0', 0, 'latin1'), -1);
  const laterFrames = Array.from({ length: frames - 1 }, (_, index) => {
    const frame = Buffer.from(descriptor);
    frame.writeUInt16LE(index, 1);
    frame.writeUInt16LE(index % (height - 40), 3);
    return frame;
  });
  return Buffer.concat([firstFrame.subarray(0, -1), ...laterFrames, Buffer.from(';')]);
}

export async function benchmarkAnimation({ scratch }) {
  const { width, height, frames } = ANIMATION;
  const gif = await createRecording(ANIMATION);
  const { pages } = await sharp(gif).metadata();
  if (pages !== frames) throw new Error(`The GIF has ${pages} frames, and should have ${frames}.`);
  const createSite = (name, body) =>
    createTentpostSite(join(scratch, name), (folder) => writeFiles(folder, { 'a.md': formatPost(body), 'a.gif': gif }));
  const withGif = createSite('with', '![A recording](a.gif)');
  const baseline = await runColdBuild(createSite('without', 'Words.'));
  const run = await runColdBuild(withGif);
  requireFiles(join(withGif, 'dist/media'), /1440\.gif$/, 1);
  return [
    buildCpuRatioRow(`CPU for a post with a GIF of ${width} × ${height} × ${frames}, to one without`, run, baseline, 3),
  ];
}

export async function benchmarkCheck({ scratch }) {
  const { width, height, count } = PHOTOS;
  const openTexture = await createTexture(2 * width, 2 * height);
  const files = {};
  for (let index = 0; index < count; index++) {
    const crop = { left: index, top: (7 * index) % height, width, height };
    files[`${index}.jpg`] = await openTexture().extract(crop).jpeg({ quality: 85 }).toBuffer();
  }
  files['album.md'] = '---\ndate: 2024-03-01\nphotos: "*.jpg"\n---\n';
  const root = createTentpostSite(join(scratch, 'site'), (folder) => writeFiles(folder, files));
  removePaths(root, '.tentpost-cache');
  const check = await runTimed(root, [...TENTPOST_COMMAND, 'check']);
  const build = await runColdBuild(root);
  requireFiles(join(root, 'dist/media'), /1200\.jpg$/, count);
  return [
    buildCpuRatioRow(
      `CPU for \`check\` of ${count.toLocaleString('en')} unseen photos, to their build`,
      check,
      build,
      0.1,
    ),
  ];
}
