import { HTTPException } from 'hono/http-exception';
import { Overloaded } from './core/jobs.ts';

/** Each kind of request has its own concurrency limit, so that a flooded inbox leaves the site readable. */
export type RequestKind = 'read' | 'write' | 'upload';

const MOST_AT_ONCE: Record<RequestKind, number> = { read: 1024, write: 256, upload: 256 };
const MOST_BYTES = 1_048_576;
/** The limit on all bodies that are arriving or being handled. Parsing and verifying make about ten copies of each. */
const MOST_BYTES_AT_ONCE = 16 * MOST_BYTES;
/** Bodies up to this size, which covers ordinary messages, are accepted even when the total limit is reached. */
const SMALL_BYTES = 16_384;
const BODY_MS = 20_000;

/**
 * Limits concurrent requests and buffered bytes to what the process can hold. A request over a limit throws
 * `OverloadedError` instead of waiting in a queue.
 */
export class Intake {
  readonly #busy: Record<RequestKind, number> = { read: 0, write: 0, upload: 0 };
  #bytes = 0;

  async admit(kind: RequestKind, answer: () => Promise<Response>): Promise<Response> {
    if (this.#busy[kind] >= MOST_AT_ONCE[kind]) throw new Overloaded();
    this.#busy[kind]++;
    return answer().finally(() => this.#busy[kind]--);
  }

  /**
   * Buffers a request's body, then runs `respond` as a write. The request takes a slot only once its body is complete,
   * so that a slow client cannot keep others out.
   */
  async admitWhole(request: Request, answer: (whole: Uint8Array | null) => Promise<Response>): Promise<Response> {
    // The declared length is checked before `request.body` is accessed, because that creates a stream that reads ahead.
    const declared = Number(request.headers.get('content-length'));
    this.#requireRoom(declared, this.#bytes + declared);
    const { body } = request;
    if (!body) return this.admit('write', () => answer(null));

    let size = 0;
    try {
      let buffer: Buffer = Buffer.alloc(0);
      for await (const chunk of chunksInTime(body)) {
        size += chunk.length;
        this.#bytes += chunk.length;
        this.#requireRoom(size, this.#bytes);
        // Chunks are copied into one buffer, because a list of one-byte chunks would use a hundred times the counted
        // size.
        if (size > buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * size, MOST_BYTES));
        buffer.set(chunk, size - chunk.length);
      }
      return await this.admit('write', () => answer(buffer.subarray(0, size)));
    } finally {
      this.#bytes -= size;
    }
  }

  #requireRoom(size: number, total: number): void {
    if (size > MOST_BYTES) throw new HTTPException(413, { message: 'The body is over 1 MB.' });
    if (size > SMALL_BYTES && total > MOST_BYTES_AT_ONCE) throw new Overloaded();
  }
}

/**
 * Yields a body's chunks, and throws a 408 if the whole body takes too long. It never cancels the stream, because that
 * would close the connection before the client has received the error.
 */
async function* chunksInTime(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  let isLate = false;
  const timer = setTimeout(() => {
    isLate = true;
    // Releasing the lock rejects the pending read.
    reader.releaseLock();
  }, BODY_MS);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch {
    if (!isLate) throw new HTTPException(400, { message: 'The body broke off.' });
    const res = Response.json(
      { error: 'The body came too slowly.' },
      { status: 408, headers: { connection: 'close' } },
    );
    throw new HTTPException(408, { res });
  } finally {
    clearTimeout(timer);
  }
}
