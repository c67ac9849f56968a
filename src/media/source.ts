import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { digestOf } from '../model/digest.ts';
import { Fault } from '../model/problem.ts';
import { refuseTooManyBytes } from './limits.ts';
import { type Format, formatOf, SNIFF_LENGTH } from './sniff.ts';

/** An author's file, known by its content. */
export interface Source {
  file: string;
  /** Equal to `digestOf` its bytes. */
  digest: string;
  size: number;
  format?: Format;
}

/** Streams the file, so that a long video takes no more memory than an icon. */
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

/** For a picture, the only kind of file that is held in memory. */
export async function bytesOf(source: Source): Promise<Buffer> {
  refuseTooManyBytes(source.size);
  const bytes = await readFile(source.file).catch((error: unknown) => Promise.reject(unreadable(error)));
  if (digestOf(bytes) !== source.digest) throw changed();
  return bytes;
}

/** Without this check, what was made of a file saved in the meantime would be cached under its old content. */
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
