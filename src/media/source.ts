import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { digestOf } from '../model/digest.ts';
import { UserError } from '../model/problem.ts';
import { mayBeAnimation } from './animation.ts';
import { checkImageByteLimit } from './limits.ts';
import { type MediaFormat, SNIFF_LENGTH, sniffFormat } from './sniff.ts';

/** The number of hex digits of a SHA-256 hash that `digestOf` keeps. */
const DIGEST_LENGTH = 16;
/** The format is detected from the first chunk alone, so a chunk must have at least `SNIFF_LENGTH` bytes. */
const READ_CHUNK_BYTES = 4 * SNIFF_LENGTH;

/** One of the author's media files, with the digest, size and format that its content had when it was inspected. */
export interface MediaSourceFile {
  file: string;
  /** The same value that `digestOf` returns for the file's bytes. */
  digest: string;
  size: number;
  format?: MediaFormat;
  mayBeAnimation: boolean;
}

/**
 * Computes a file's digest, size and format. The file is streamed, so a long video needs no more memory than an icon.
 */
export async function inspectMediaFile(file: string): Promise<MediaSourceFile> {
  const hash = createHash('sha256');
  let format: MediaFormat | undefined;
  let hasAnimationHeader = false;
  let size = 0;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: READ_CHUNK_BYTES })) {
      if (size === 0) {
        format = sniffFormat(chunk);
        hasAnimationHeader = mayBeAnimation(format, chunk);
      }
      hash.update(chunk);
      size += chunk.length;
    }
  } catch (error) {
    throw toReadError(error);
  }
  return { file, digest: hash.digest('hex').slice(0, DIGEST_LENGTH), size, format, mayBeAnimation: hasAnimationHeader };
}

/**
 * Reads a whole image into memory, which is done for no other kind of file. Throws if the image is too large, or has
 * changed since it was inspected.
 */
export async function readSourceBytes(source: MediaSourceFile): Promise<Buffer> {
  checkImageByteLimit(source.size);
  const bytes = await readFile(source.file).catch((error: unknown) => Promise.reject(toReadError(error)));
  if (digestOf(bytes) !== source.digest) throw createChangedError();
  return bytes;
}

/**
 * Throws if the file has changed since it was inspected. Without this check, output made from the new content would be
 * cached under the digest of the old content.
 */
export async function assertUnchanged(source: MediaSourceFile): Promise<void> {
  const { digest } = await inspectMediaFile(source.file);
  if (digest !== source.digest) throw createChangedError();
}

function createChangedError(): UserError {
  return new UserError('The file changed while it was being read.', 'Build again.');
}

function toReadError(error: unknown): unknown {
  if (!(error instanceof Error && 'code' in error)) return error;
  return new UserError(
    `The file cannot be read (${error.code}).`,
    'Check that it is a file, and that you may read it.',
  );
}
