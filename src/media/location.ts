import { createReadStream, createWriteStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Fault } from '../model/problem.ts';
import { eraseFromBlocks } from './erase/blocks.ts';
import { boxAt, boxesIn, LONGEST_BOX_HEADER } from './erase/boxes.ts';
import { type Eraser, erasedCopy } from './erase/edit.ts';
import { eraseFromBoxes } from './erase/movie.ts';
import { eraseFromPicture } from './erase/picture.ts';
import { formatOf, SNIFF_LENGTH } from './sniff.ts';

/** A part of a file that may hold a location. */
interface Stretch {
  start: number;
  end: number;
  erase: Eraser;
}

/** Bytes to write over a file's own. */
interface Patch {
  start: number;
  bytes: Buffer;
}

/** A stretch is read whole. */
const MOST_MEGABYTES = 500;
/** The boxes of a movie that hold metadata. Its frames and sound, in `mdat`, are never read. */
const METADATA_BOXES = ['moov', 'meta', 'udta', 'uuid', 'free', 'skip'];

/** Judges by the bytes. True also where `copyWithoutLocation` would refuse, and false for a file it cannot open. */
export async function holdsLocation(file: string): Promise<boolean> {
  try {
    return await needsErasing(file);
  } catch (error) {
    if (error instanceof Fault) return true;
    if (error instanceof Error && 'syscall' in error) return false;
    throw error;
  }
}

/** Like `holdsLocation`, but throws where that guesses: for deciding whether a file may be published as it is. */
export async function needsErasing(file: string): Promise<boolean> {
  return (await patchesFor(file)).length > 0;
}

/** The copy has the same length, format and pixels. Throws a `Fault`, and writes nothing, if a location would stay. */
export async function copyWithoutLocation(file: string, destination: string): Promise<void> {
  const patches = await patchesFor(file);
  // Unlike `copyFile`, this gives a writable copy of a read-only original.
  await pipeline(createReadStream(file), createWriteStream(destination));
  const copy = await open(destination, 'r+');
  try {
    for (const { start, bytes } of patches) await copy.writev([bytes], start);
  } finally {
    await copy.close();
  }
}

async function patchesFor(file: string): Promise<Patch[]> {
  const handle = await open(file);
  try {
    const patches: Patch[] = [];
    for await (const { start, end, erase } of stretchesOf(handle)) {
      if (end - start > MOST_MEGABYTES * 1e6) throw tooLarge();
      const bytes = erasedCopy(await read(handle, start, end - start), erase);
      if (bytes) patches.push({ start, bytes });
    }
    return patches;
  } finally {
    await handle.close();
  }
}

async function* stretchesOf(handle: FileHandle): AsyncGenerator<Stretch> {
  const { size } = await handle.stat();
  const format = formatOf(await read(handle, 0, Math.min(size, SNIFF_LENGTH)));
  if (format === undefined) return;
  if (format !== 'movie') return yield { start: 0, end: size, erase: eraseFromPicture };

  for (let start = 0; start < size; ) {
    const box = boxAt(await read(handle, start, LONGEST_BOX_HEADER), start, size);
    if (!box) return;
    if (METADATA_BOXES.includes(box.type)) yield { start, end: box.end, erase: eraseFromMovieBox };
    start = box.end;
  }
}

function eraseFromMovieBox(bytes: Buffer): void {
  eraseFromBoxes(boxesIn(bytes));
  // XMP, and the EXIF of a cover or a thumbnail.
  eraseFromBlocks(bytes);
}

async function read(handle: FileHandle, start: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}

function tooLarge(): Fault {
  return new Fault(
    `The file is too large to be searched for a location: the limit is ${MOST_MEGABYTES} MB of picture or metadata.`,
    'Remove its location yourself and move it to public/.',
  );
}
