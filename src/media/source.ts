import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { digestOf } from '../model/digest.ts';
import { Fault } from '../model/problem.ts';
import { refuseTooManyBytes } from './limits.ts';
import { type Format, formatOf, SNIFF_LENGTH } from './sniff.ts';

/** One of the author's media files, with the digest, size and format that its content had when it was inspected. */
export interface Source {
  file: string;
  /** The same value that `digestOf` returns for the file's bytes. */
  digest: string;
  size: number;
  format?: Format;
}

/**
 * Computes a file's digest, size and format. The file is streamed, so a long video needs no more memory than an icon.
 */
export async function identify(file: string): Promise<Source> {
  const hash = createHash('sha256');
  let format: Format | undefined;
  let size = 0;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: 4 * SNIFF_LENGTH })) {
      if (size === 0) format = formatOf(chunk);
      hash.update(chunk);
      size += chunk.length;
    }
  } catch (error) {
    throw unreadable(error);
  }
  return { file, digest: hash.digest('hex').slice(0, 16), size, format };
}

/**
 * Reads a whole image into memory, which is done for no other kind of file. Throws if the image is too large, or has
 * changed since it was inspected.
 */
export async function bytesOf(source: Source): Promise<Buffer> {
  refuseTooManyBytes(source.size);
  const bytes = await readFile(source.file).catch((error: unknown) => Promise.reject(unreadable(error)));
  if (digestOf(bytes) !== source.digest) throw changed();
  return bytes;
}

/**
 * Throws if the file has changed since it was inspected. Without this check, output made from the new content would be
 * cached under the digest of the old content.
 */
export async function confirmUnchanged(source: Source): Promise<void> {
  const { digest } = await identify(source.file);
  if (digest !== source.digest) throw changed();
}

function changed(): Fault {
  return new Fault('The file changed while it was being read.', 'Build again.');
}

function unreadable(error: unknown): unknown {
  if (!(error instanceof Error && 'code' in error)) return error;
  return new Fault(`The file cannot be read (${error.code}).`, 'Check that it is a file, and that you may read it.');
}
