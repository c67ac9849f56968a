import { HTTPException } from 'hono/http-exception';
import { Overloaded } from './core/jobs.ts';

/** Each kind has room of its own, so that a flood of the inbox leaves the site readable. */
export type RequestKind = 'read' | 'write' | 'upload';

const MOST_AT_ONCE: Record<RequestKind, number> = { read: 1024, write: 256, upload: 256 };
const MOST_BYTES = 1_048_576;
/** Of all the bodies that are arriving or being worked on. Parsing and verifying make about ten copies of each. */
const MOST_BYTES_AT_ONCE = 16 * MOST_BYTES;
/** An ordinary message is no larger, and is let in however many bytes the others hold. */
const SMALL_BYTES = 16_384;
const BODY_MS = 20_000;

/** Lets in only as much as the process can hold. The rest meets `Overloaded`, rather than an ever longer line. */
export class Intake {
  readonly #busy: Record<RequestKind, number> = { read: 0, write: 0, upload: 0 };
  #bytes = 0;

  async admit(kind: RequestKind, answer: () => Promise<Response>): Promise<Response> {
    if (this.#busy[kind] >= MOST_AT_ONCE[kind]) throw new Overloaded();
    this.#busy[kind]++;
    return answer().finally(() => this.#busy[kind]--);
  }

  /** A request is admitted once its body is whole, so that a client that drips takes nobody's place. */
  async admitWhole(request: Request, answer: (whole: Uint8Array | null) => Promise<Response>): Promise<Response> {
    // Before the body is touched, which makes a stream that reads ahead.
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
        // In a list, chunks of one byte would weigh a hundred times what is counted.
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

/** It never cancels the stream, which would cut the connection before the client has heard the reason. */
async function* chunksInTime(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  let isLate = false;
  const timer = setTimeout(() => {
    isLate = true;
    // This fails the read that is waiting.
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
