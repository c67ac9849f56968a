import { createReadStream, createWriteStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../model/problem.ts';
import { MAX_BOX_HEADER_LENGTH, parseBoxes, parseBoxHeader } from './erase/boxes.ts';
import { eraseFromEmbeddedMetadata } from './erase/embedded-metadata.ts';
import { eraseInCopy, type LocationEraser } from './erase/eraser.ts';
import { eraseFromImage } from './erase/image.ts';
import { eraseFromBoxes } from './erase/movie.ts';
import { SNIFF_LENGTH, sniffFormat } from './sniff.ts';

// Finds and removes the GPS location in photos and videos, so that publishing a file does not reveal where it was
// taken. The code for each file format is in erase/.

/** A byte range of a file that may hold a location, and the function that erases it. */
interface FileRegion {
  start: number;
  end: number;
  erase: LocationEraser;
}

/** Bytes to write over the file's content at offset `start`. */
interface Patch {
  start: number;
  bytes: Buffer;
}

/** The largest region that is searched. There is a limit because a region is read into memory whole. */
const MAX_REGION_MEGABYTES = 500;
const MAX_REGION_BYTES = MAX_REGION_MEGABYTES * 1_000_000;
/**
 * The top-level boxes (records) of an MP4 or MOV file that hold metadata. The frames and sound, in `mdat`, are never
 * read.
 */
const METADATA_BOXES = ['moov', 'meta', 'udta', 'uuid', 'free', 'skip'];

/**
 * Returns true if a file's content holds a location, or if `copyWithoutLocation` would reject the file. Returns false
 * for a file that cannot be read.
 */
export async function mayContainLocation(file: string): Promise<boolean> {
  try {
    return await containsLocation(file);
  } catch (error) {
    if (error instanceof UserError) return true;
    // Only an error from the file system has `syscall`.
    if (error instanceof Error && 'syscall' in error) return false;
    throw error;
  }
}

/**
 * Returns true if a file holds a location. Unlike `mayContainLocation`, it throws when it cannot tell, so use it to
 * decide whether a file may be published as it is.
 */
export async function containsLocation(file: string): Promise<boolean> {
  return (await computePatches(file)).length > 0;
}

/**
 * Copies a file with its location erased. The copy has the same length, format and pixels. Throws a `UserError`, and
 * writes nothing, if the location cannot be removed.
 */
export async function copyWithoutLocation(file: string, destination: string): Promise<void> {
  const patches = await computePatches(file);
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
async function computePatches(file: string): Promise<Patch[]> {
  const handle = await open(file);
  try {
    const patches: Patch[] = [];
    for await (const { start, end, erase } of findMetadataRegions(handle)) {
      if (end - start > MAX_REGION_BYTES) throw createTooLargeError();
      const bytes = eraseInCopy(await readRange(handle, start, end - start), erase);
      if (bytes) patches.push({ start, bytes });
    }
    return patches;
  } finally {
    await handle.close();
  }
}

/** Yields the whole of an image, or each metadata box of a movie. A file of an unknown format has no regions. */
async function* findMetadataRegions(handle: FileHandle): AsyncGenerator<FileRegion> {
  const { size } = await handle.stat();
  const format = sniffFormat(await readRange(handle, 0, Math.min(size, SNIFF_LENGTH)));
  if (format === undefined) return;
  if (format !== 'movie') return yield { start: 0, end: size, erase: eraseFromImage };

  for (let start = 0; start < size; ) {
    const box = parseBoxHeader(await readRange(handle, start, MAX_BOX_HEADER_LENGTH), start, size);
    if (!box) return;
    if (METADATA_BOXES.includes(box.type)) yield { start, end: box.end, erase: eraseFromMovieBox };
    start = box.end;
  }
}

function eraseFromMovieBox(bytes: Buffer): void {
  eraseFromBoxes(parseBoxes(bytes));
  // A box may also contain XMP, or the Exif data of a cover image or thumbnail.
  eraseFromEmbeddedMetadata(bytes);
}

async function readRange(handle: FileHandle, start: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}

function createTooLargeError(): UserError {
  return new UserError(
    `The file is too large to be searched for a location: the limit is ${MAX_REGION_MEGABYTES} MB of picture or metadata.`,
    'Remove its location yourself and move it to public/.',
  );
}
