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

// Finds and removes the GPS location in photos and videos, so that publishing a file does not reveal where it was
// taken. The code for each file format is in erase/.

/** A byte range of a file that may hold a location, and the function that erases it. */
interface Stretch {
  start: number;
  end: number;
  erase: Eraser;
}

/** Bytes to write over the file's content at offset `start`. */
interface Patch {
  start: number;
  bytes: Buffer;
}

/** The largest region that is searched. There is a limit because a region is read into memory whole. */
const MOST_MEGABYTES = 500;
/**
 * The top-level boxes (records) of an MP4 or MOV file that hold metadata. The frames and sound, in `mdat`, are never
 * read.
 */
const METADATA_BOXES = ['moov', 'meta', 'udta', 'uuid', 'free', 'skip'];

/**
 * Returns true if a file's content holds a location, or if `copyWithoutLocation` would reject the file. Returns false
 * for a file that cannot be read.
 */
export async function holdsLocation(file: string): Promise<boolean> {
  try {
    return await needsErasing(file);
  } catch (error) {
    if (error instanceof Fault) return true;
    if (error instanceof Error && 'syscall' in error) return false;
    throw error;
  }
}

/**
 * Returns true if a file holds a location. Unlike `mayContainLocation`, it throws when it cannot tell, so use it to
 * decide whether a file may be published as it is.
 */
export async function needsErasing(file: string): Promise<boolean> {
  return (await patchesFor(file)).length > 0;
}

/**
 * Copies a file with its location erased. The copy has the same length, format and pixels. Throws a `UserError`, and
 * writes nothing, if the location cannot be removed.
 */
export async function copyWithoutLocation(file: string, destination: string): Promise<void> {
  const patches = await patchesFor(file);
  // Unlike `copyFile`, streaming gives a writable copy of a read-only original.
  await pipeline(createReadStream(file), createWriteStream(destination));
  const copy = await open(destination, 'r+');
  try {
    for (const { start, bytes } of patches) await copy.writev([bytes], start);
  } finally {
    await copy.close();
  }
}

/** Returns the patches that erase the file's location. The list is empty if the file holds none. */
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

/** Yields the whole of an image, or each metadata box of a movie. A file of an unknown format has no regions. */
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
  // A box may also contain XMP, or the Exif data of a cover image or thumbnail.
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
