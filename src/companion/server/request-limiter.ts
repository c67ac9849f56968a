import { HTTPException } from 'hono/http-exception';
import { OverloadedError } from '../core/job-queue.ts';

/** Each kind of request has its own concurrency limit, so that a flooded inbox leaves the site readable. */
export type RequestKind = 'read' | 'write' | 'upload';

const MAX_CONCURRENT_REQUESTS: Record<RequestKind, number> = { read: 1024, write: 256, upload: 256 };
const MAX_BODY_BYTES = 1_048_576;
/** The limit on all bodies that are arriving or being handled. Parsing and verifying make about ten copies of each. */
const MAX_BUFFERED_BYTES = 16 * MAX_BODY_BYTES;
/** Bodies up to this size, which covers ordinary messages, are accepted even when the total limit is reached. */
const SMALL_BODY_BYTES = 16_384;
const BODY_TIMEOUT_MS = 20_000;

/**
 * Limits concurrent requests and buffered bytes to what the process can hold. A request over a limit throws
 * `OverloadedError` instead of waiting in a queue.
 */
export class RequestLimiter {
  readonly #activeRequests: Record<RequestKind, number> = { read: 0, write: 0, upload: 0 };
  #bufferedBytes = 0;

  async run(kind: RequestKind, respond: () => Promise<Response>): Promise<Response> {
    if (this.#activeRequests[kind] >= MAX_CONCURRENT_REQUESTS[kind]) throw new OverloadedError();
    this.#activeRequests[kind]++;
    return respond().finally(() => this.#activeRequests[kind]--);
  }

  /**
   * Buffers a request's body, then runs `respond` as a write. The request takes a slot only once its body is complete,
   * so that a slow client cannot keep others out.
   */
  async runWithBufferedBody(
    request: Request,
    respond: (body: Uint8Array | null) => Promise<Response>,
  ): Promise<Response> {
    // The declared length is checked before `request.body` is accessed, because that creates a stream that reads ahead.
    const declared = Number(request.headers.get('content-length'));
    this.#requireCapacity(declared, this.#bufferedBytes + declared);
    const { body } = request;
    if (!body) return this.run('write', () => respond(null));

    let size = 0;
    try {
      let buffer: Buffer = Buffer.alloc(0);
      for await (const chunk of readChunksWithTimeout(body)) {
        size += chunk.length;
        this.#bufferedBytes += chunk.length;
        this.#requireCapacity(size, this.#bufferedBytes);
        // Chunks are copied into one buffer, because a list of one-byte chunks would use a hundred times the counted
        // size. The buffer doubles when it is full: `Buffer.concat` pads its result to the given length.
        if (size > buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * size, MAX_BODY_BYTES));
        buffer.set(chunk, size - chunk.length);
      }
      return await this.run('write', () => respond(buffer.subarray(0, size)));
    } finally {
      this.#bufferedBytes -= size;
    }
  }

  /** Throws if one body is too large, or if it is not small and all the buffered bodies together are too large. */
  #requireCapacity(bodyBytes: number, totalBytes: number): void {
    if (bodyBytes > MAX_BODY_BYTES) throw new HTTPException(413, { message: 'The body is over 1 MB.' });
    if (bodyBytes > SMALL_BODY_BYTES && totalBytes > MAX_BUFFERED_BYTES) throw new OverloadedError();
  }
}

/**
 * Yields a body's chunks, and throws a 408 if the whole body takes too long. It never cancels the stream, because that
 * would close the connection before the client has received the error.
 */
async function* readChunksWithTimeout(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  let hasTimedOut = false;
  const timer = setTimeout(() => {
    hasTimedOut = true;
    // Releasing the lock rejects the pending read.
    reader.releaseLock();
  }, BODY_TIMEOUT_MS);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch {
    if (!hasTimedOut) throw new HTTPException(400, { message: 'The body broke off.' });
    const res = Response.json(
      { error: 'The body came too slowly.' },
      { status: 408, headers: { connection: 'close' } },
    );
    throw new HTTPException(408, { res });
  } finally {
    clearTimeout(timer);
  }
}
