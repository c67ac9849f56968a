import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { PassThrough, type Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { Fault } from '../model/problem.ts';
import type { Payload } from './content.ts';

// The HTTP client of the S3 and Swift back ends, with retries. It uses node:http because `fetch` cannot time out on
// inactivity alone, wait for "100 Continue", or leave a compressed body undecoded.

export interface Call {
  method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  body?: Payload;
  /** If true, the body of a successful response is returned unread as `stream`, instead of as `text`. */
  download?: boolean;
}

export interface Answer {
  status: number;
  ok: boolean;
  header(name: string): string | undefined;
  text: string;
  stream?: Readable;
}

export interface Patience {
  /** How many times a request is tried in all. */
  attempts: number;
  /** The delay before the first retry. It doubles with each further attempt. */
  firstWaitMs: number;
  /** How long a connection may send and receive nothing. There is no limit on the total time of a transfer. */
  silenceMs: number;
}

export const PATIENCE: Patience = { attempts: 5, firstWaitMs: 400, silenceMs: 30_000 };

const LONGEST_WAIT_MS = 60_000;
const LARGE_BODY = 1 << 20;
const CONTINUE_WAIT_MS = 1000;
/** The statuses after which a retry may succeed. Swift's rate limiter answers 498. */
const PASSING_STATUSES = new Set([408, 429, 498, 500, 502, 503, 504]);
/** The S3 error codes after which a retry may succeed, although their status (400 or 409) says otherwise. */
const PASSING_CODES = /<Code>(RequestTimeout|OperationAborted)<\/Code>/;
const OUTAGE_FIX = "Check the address, the network and the service's status, then try again.";

/**
 * Sends a request, and retries with exponential backoff after a network error or a transient failure. Returns any other
 * response, even an error status. `buildRequest` runs for each attempt, so that its signature is fresh.
 */
export async function send(service: string, patience: Patience, prepare: () => Call | Promise<Call>): Promise<Answer> {
  for (let attempt = 1; ; attempt++) {
    const call = await prepare();
    const where = `${service} at ${new URL(call.url).origin}`;
    const outcome = await exchange(call, where, patience.silenceMs).catch((caught: Error) => caught);
    const failed = outcome instanceof Error;
    if (!failed && !isPassing(outcome)) return outcome;

    const askedMs = failed ? 0 : retryAfterMs(outcome);
    if (attempt >= patience.attempts || askedMs > LONGEST_WAIT_MS) {
      const cause = failed ? reasonOf(outcome) : `it answered ${outcome.status}`;
      const fix = askedMs > 0 ? `Try again in ${Math.ceil(askedMs / 1000)} s, as it asks.` : OUTAGE_FIX;
      throw new Fault(`${where} is not available: ${cause}.`, fix);
    }
    // Random jitter keeps parallel requests from all retrying at the same moment.
    await delay(Math.max(askedMs, patience.firstWaitMs * 2 ** (attempt - 1) * (0.75 + Math.random() / 2)));
  }
}

function isPassing({ status, ok, text }: Answer): boolean {
  return PASSING_STATUSES.has(status) || (!ok && PASSING_CODES.test(text));
}

/** Returns the delay that `Retry-After` asks for, as seconds or as a date (RFC 9110, section 10.2.3), or 0. */
function retryAfterMs(answer: Answer): number {
  const value = answer.header('retry-after') ?? '';
  return /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now() || 0;
}

function reasonOf(error: NodeJS.ErrnoException): string {
  return error.message.trim() || String(error.code);
}

async function exchange(call: Call, where: string, silenceMs: number): Promise<Answer> {
  const response = await respond(call, silenceMs);
  const status = response.statusCode ?? 0;
  const ok = status >= 200 && status < 300;
  const header = (name: string): string | undefined => response.headers[name]?.toString();
  if (ok && call.download) return { status, ok, header, text: '', stream: downloadOf(response, where) };
  return { status, ok, header, text: Buffer.concat(await response.toArray()).toString() };
}

/** Sends a request and its body, and resolves as soon as the response's headers arrive. */
function respond({ method, url, headers, body }: Call, silenceMs: number): Promise<IncomingMessage> {
  const isLarge = body !== undefined && body.size > LARGE_BODY;
  const request = (/^https:/i.test(url) ? httpsRequest : httpRequest)(url, {
    method,
    timeout: silenceMs,
    headers: {
      'user-agent': 'Tentpost',
      ...headers,
      ...(body && { 'content-length': body.size }),
      // A large body waits for "100 Continue" (RFC 9110, section 10.1.1). Otherwise an error response could arrive in
      // the middle of the upload and be lost when the server closes the connection.
      ...(isLarge && { expect: '100-continue' }),
    },
  });

  let source: Readable | undefined;
  const sendBody = (): void => {
    if (source) return;
    source = body?.open().on('error', (error) => request.destroy(error));
    if (source) source.pipe(request);
    else request.end();
  };
  // Not every server answers `Expect`, so the body is sent anyway after a short wait.
  const timer = isLarge ? setTimeout(sendBody, CONTINUE_WAIT_MS) : undefined;
  if (!isLarge) sendBody();

  return new Promise((resolve, reject) => {
    request.on('continue', () => isLarge && sendBody());
    request.on('error', reject);
    request.on('timeout', () => request.destroy(new Error(`it was silent for ${silenceMs / 1000} s`)));
    request.on('close', () => {
      clearTimeout(timer);
      source?.destroy();
    });
    request.on('response', (response) => {
      clearTimeout(timer);
      // If the server answered before the whole body was sent, the connection cannot be reused.
      response.on('end', () => request.writableEnded || request.destroy());
      resolve(response);
    });
  });
}

/** Returns the response's body as a stream that fails if the download is cut off, so it never looks complete. */
function downloadOf(response: IncomingMessage, where: string): Readable {
  const stream = new PassThrough();
  response.on('error', () => stream.destroy(new Fault(`${where} broke off a download.`, OUTAGE_FIX)));
  stream.on('close', () => response.destroy());
  // This listener keeps an early error from crashing the process. The reader gets the error when it starts.
  stream.on('error', () => {});
  return response.pipe(stream);
}
