// Peak memory for 120 distinct photos, as a multiple of that for 12. Usage: node bench/photo-memory.js [PHOTO_FOLDER]

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';

const COUNTS = [12, 120];

// Each run is a process of its own, since a peak never falls.
const RUN = `
  import { MediaLibrary } from '${new URL('../src/media/library.ts', import.meta.url)}';
  import { DEFAULT_IMAGE_SETTINGS } from '${new URL('../src/media/settings.ts', import.meta.url)}';
  const [cacheDir, ...files] = process.argv.slice(1);
  const library = new MediaLibrary({ cacheDir, settings: DEFAULT_IMAGE_SETTINGS });
  await Promise.all(files.map((file) => library.image(file)));
  console.log(JSON.stringify({ encoded: library.encoded, megabytes: process.resourceUsage().maxRSS / 1024 }));`;

/** The folder's JPEGs, or else 12 megapixels of grain. */
async function originals(folder) {
  if (folder) {
    const names = readdirSync(folder).filter((name) => /\.jpe?g$/i.test(name));
    return names.map((name) => readFileSync(join(folder, name)));
  }
  const grain = sharp({ create: { width: 1000, height: 750, channels: 3, noise: { type: 'gaussian' } } });
  return [await grain.resize(4000).jpeg({ quality: 90 }).toBuffer()];
}

function peakFor(count, photos, scratch) {
  const files = Array.from({ length: count }, (_, index) => join(scratch, `${index}.jpg`));
  for (const [index, file] of files.entries()) {
    // Decoders ignore what follows a JPEG, and the cache takes each for a new photo.
    writeFileSync(file, Buffer.concat([photos[index % photos.length], Buffer.from(String(index))]));
  }
  const args = ['--input-type=module', '-e', RUN, join(scratch, `cache-${count}`), ...files];
  const { encoded, megabytes } = JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  console.log(`${encoded} photos encoded: peak ${megabytes.toFixed(0)} MB`);
  return megabytes;
}

const photos = await originals(process.argv[2]);
const scratch = mkdtempSync(join(tmpdir(), 'tentpost-bench-'));
try {
  const [few, many] = COUNTS.map((count) => peakFor(count, photos, scratch));
  console.log(`ratio ${(many / few).toFixed(2)}, on ${availableParallelism()} cores`);
} finally {
  rmSync(scratch, { recursive: true });
}
