// Synthesizes the chime that the demo blog's audio post plays. Usage: node scripts/ring-demo-chime.js
import { mkdirSync, writeFileSync } from 'node:fs';

const SAMPLES_PER_SECOND = 11025;
const SECONDS = 4;
/** The notes, from a pentatonic scale, in hertz. */
const NOTES = [880, 659.26, 739.99, 554.37, 493.88];
const SECONDS_BETWEEN_NOTES = 0.35;

const HEADER_BYTES = 44;
const BYTES_PER_SAMPLE = 2;
/** Scales a sample to 16 bits, with room for the notes to overlap. */
const GAIN = 7000;

/** Returns a bell's amplitude `age` seconds after it is struck: a fundamental and one overtone, both fading out. */
function sampleBell(pitch, age) {
  if (age < 0) return 0;
  const partial = (ratio, fade) => Math.sin(2 * Math.PI * pitch * ratio * age) * Math.exp(-fade * age);
  // The volume rises over the first 5 ms, which avoids a click.
  const attack = Math.min(1, age * 200);
  return attack * (partial(1, 2) + partial(2.76, 5) / 4);
}

/** Encodes the samples as a WAV file with one channel of 16-bit PCM. */
function encodeWav(samples) {
  const file = Buffer.alloc(HEADER_BYTES + samples.length * BYTES_PER_SAMPLE);
  file.write('RIFF....WAVEfmt ');
  file.writeUInt32LE(file.length - 8, 4); // Size of the rest of the file
  file.writeUInt32LE(16, 16); // Size of the `fmt ` chunk
  file.writeUInt16LE(1, 20); // Format: PCM
  file.writeUInt16LE(1, 22); // Channels
  file.writeUInt32LE(SAMPLES_PER_SECOND, 24); // Sample rate
  file.writeUInt32LE(SAMPLES_PER_SECOND * BYTES_PER_SAMPLE, 28); // Bytes per second
  file.writeUInt16LE(BYTES_PER_SAMPLE, 32); // Bytes per frame
  file.writeUInt16LE(16, 34); // Bits per sample
  file.write('data', 36);
  file.writeUInt32LE(samples.length * BYTES_PER_SAMPLE, 40); // Size of the `data` chunk
  for (const [index, sample] of samples.entries())
    file.writeInt16LE(Math.round(sample * GAIN), HEADER_BYTES + index * BYTES_PER_SAMPLE);
  return file;
}

const samples = Array.from({ length: SECONDS * SAMPLES_PER_SECOND }, (_, index) => {
  const time = index / SAMPLES_PER_SECOND;
  return NOTES.reduce((sum, pitch, noteIndex) => sum + sampleBell(pitch, time - noteIndex * SECONDS_BETWEEN_NOTES), 0);
});

const folder = new URL('../content/posts/chime/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(new URL('chime.wav', folder), encodeWav(samples));
