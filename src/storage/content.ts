import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { asFault } from '../model/problem.ts';
import type { Content } from './storage.ts';
import { withWorkbench } from './workbench.ts';

export interface Measure {
  size: number;
  /** The MD5 in hex. Both S3 and Swift verify an upload against it. */
  md5: string;
}

/** The body of an upload. Each call of `open` returns a new stream, so that a retry can send the body again. */
export interface Payload extends Measure {
  open(): Readable;
}

export function streamOf(content: Content): Readable {
  if ('file' in content) return createReadStream(content.file);
  if (content instanceof Readable) return content;
  return Readable.from(content instanceof Uint8Array ? [content] : content);
}

export async function measure(content: Content): Promise<Measure> {
  const hash = createHash('md5');
  let size = 0;
  for await (const chunk of streamOf(content)) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { size, md5: hash.digest('hex') };
}

/**
 * Calls `send` with the content as a payload. A stream is first saved to a temporary file, because its length must be
 * known in advance and it may have to be sent more than once.
 */
export async function withPayload<Result>(content: Content, send: (body: Payload) => Promise<Result>): Promise<Result> {
  try {
    if (content instanceof Uint8Array || 'file' in content) {
      return await send({ ...(await measure(content)), open: () => streamOf(content) });
    }
    const source = held(content);
    return await withWorkbench(async (workbench) => {
      const file = workbench.file('payload');
      await pipeline(source, createWriteStream(file));
      return withPayload({ file }, send);
    });
  } catch (caught) {
    throw asFault(caught);
  }
}

/**
 * Returns the content as a stream with an error listener, so that an error before anything reads it does not crash the
 * process. The stream's reader still gets the error.
 */
export function held(content: Content): Readable {
  return streamOf(content).on('error', () => {});
}
