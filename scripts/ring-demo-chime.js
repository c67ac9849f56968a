// Makes the demo blog's one sound: node scripts/ring-demo-chime.js
import { mkdirSync, writeFileSync } from 'node:fs';

const SAMPLES_PER_SECOND = 11025;
const SECONDS = 4;
/** A pentatonic scale, in hertz. */
const NOTES = [880, 659.26, 739.99, 554.37, 493.88];
const SECONDS_BETWEEN_NOTES = 0.35;

function bell(pitch, age) {
  if (age < 0) return 0;
  const partial = (ratio, fade) => Math.sin(2 * Math.PI * pitch * ratio * age) * Math.exp(-fade * age);
  return Math.min(1, age * 200) * (partial(1, 2) + partial(2.76, 5) / 4);
}

/** One channel of 16-bit PCM. */
function wav(samples) {
  const file = Buffer.alloc(44 + samples.length * 2);
  file.write('RIFF....WAVEfmt ');
  file.writeUInt32LE(file.length - 8, 4);
  file.writeUInt32LE(16, 16);
  file.writeUInt16LE(1, 20);
  file.writeUInt16LE(1, 22);
  file.writeUInt32LE(SAMPLES_PER_SECOND, 24);
  file.writeUInt32LE(SAMPLES_PER_SECOND * 2, 28);
  file.writeUInt16LE(2, 32);
  file.writeUInt16LE(16, 34);
  file.write('data', 36);
  file.writeUInt32LE(samples.length * 2, 40);
  for (const [index, sample] of samples.entries()) file.writeInt16LE(Math.round(sample * 7000), 44 + index * 2);
  return file;
}

const samples = Array.from({ length: SECONDS * SAMPLES_PER_SECOND }, (_, index) => {
  const time = index / SAMPLES_PER_SECOND;
  return NOTES.reduce((sum, pitch, place) => sum + bell(pitch, time - place * SECONDS_BETWEEN_NOTES), 0);
});

const folder = new URL('../content/posts/chime/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(new URL('chime.wav', folder), wav(samples));
