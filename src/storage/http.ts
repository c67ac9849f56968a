import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { PassThrough, type Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../model/problem.ts';
import type { UploadPayload } from './payload.ts';

// The HTTP client of the S3 and Swift back ends, with retries. It uses node:http because `fetch` cannot time out on
// inactivity alone, wait for "100 Continue", or leave a compressed body undecoded.

export interface StorageRequest {
  method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  body?: UploadPayload;
  /** If true, the body of a successful response is returned unread as `stream`, instead of as `text`. */
  download?: boolean;
}

export interface StorageResponse {
  status: number;
  ok: boolean;
  header(name: string): string | undefined;
  text: string;
  stream?: Readable;
}

export interface StorageRetryPolicy {
  /** How many times a request is tried in all. */
  attempts: number;
  /** The delay before the first retry. It doubles with each further attempt. */
  initialDelayMs: number;
  /** How long a connection may send and receive nothing. There is no limit on the total time of a transfer. */
  idleTimeoutMs: number;
}

export const DEFAULT_RETRY_POLICY: StorageRetryPolicy = { attempts: 5, initialDelayMs: 400, idleTimeoutMs: 30_000 };

/** If a server asks for a longer wait than this, the request fails instead. */
const MAX_RETRY_AFTER_MS = 60_000;
const LARGE_BODY_BYTES = 1024 * 1024;
const CONTINUE_WAIT_MS = 1000;
/** The statuses after which a retry may succeed. Swift's rate limiter answers 498. */
const TRANSIENT_STATUSES = new Set([408, 429, 498, 500, 502, 503, 504]);
/** The S3 error codes after which a retry may succeed, although their status (400 or 409) says otherwise. */
const TRANSIENT_S3_CODES = /<Code>(RequestTimeout|OperationAborted)<\/Code>/;
const OUTAGE_FIX = "Check the address, the network and the service's status, then try again.";

/**
 * Sends a request, and retries with exponential backoff after a network error or a transient failure. Returns any other
 * response, even an error status. `buildRequest` runs for each attempt, so that its signature is fresh.
 */
export async function sendWithRetries(
  service: string,
  retryPolicy: StorageRetryPolicy,
  buildRequest: () => StorageRequest | Promise<StorageRequest>,
): Promise<StorageResponse> {
  for (let attempt = 1; ; attempt++) {
    const request = await buildRequest();
    const serviceLabel = `${service} at ${new URL(request.url).origin}`;
    const outcome = await sendOnce(request, serviceLabel, retryPolicy.idleTimeoutMs).catch((error: Error) => error);
    const failed = outcome instanceof Error;
    if (!failed && !isTransientFailure(outcome)) return outcome;

    const requestedDelayMs = failed ? 0 : parseRetryAfterMs(outcome);
    if (attempt >= retryPolicy.attempts || requestedDelayMs > MAX_RETRY_AFTER_MS) {
      const cause = failed ? describeNetworkError(outcome) : `it answered ${outcome.status}`;
      const fix =
        requestedDelayMs > 0 ? `Try again in ${Math.ceil(requestedDelayMs / 1000)} s, as it asks.` : OUTAGE_FIX;
      throw new UserError(`${serviceLabel} is not available: ${cause}.`, fix);
    }
    const backoffMs = retryPolicy.initialDelayMs * 2 ** (attempt - 1);
    // A random factor from 0.75 to 1.25 keeps parallel requests from all retrying at the same moment.
    const jitter = 0.75 + Math.random() / 2;
    await delay(Math.max(requestedDelayMs, backoffMs * jitter));
  }
}

function isTransientFailure({ status, ok, text }: StorageResponse): boolean {
  return TRANSIENT_STATUSES.has(status) || (!ok && TRANSIENT_S3_CODES.test(text));
}

/** Returns the delay that `Retry-After` asks for, as seconds or as a date (RFC 9110, section 10.2.3), or 0. */
function parseRetryAfterMs(response: StorageResponse): number {
  const value = response.header('retry-after') ?? '';
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  const retryAt = Date.parse(value);
  return Number.isNaN(retryAt) ? 0 : retryAt - Date.now();
}

function describeNetworkError(error: NodeJS.ErrnoException): string {
  return error.message.trim() || String(error.code);
}

async function sendOnce(
  request: StorageRequest,
  serviceLabel: string,
  idleTimeoutMs: number,
): Promise<StorageResponse> {
  const response = await startRequest(request, idleTimeoutMs);
  const status = response.statusCode ?? 0;
  const ok = status >= 200 && status < 300;
  const header = (name: string): string | undefined => response.headers[name]?.toString();
  if (ok && request.download)
    return { status, ok, header, text: '', stream: createDownloadStream(response, serviceLabel) };
  return { status, ok, header, text: Buffer.concat(await response.toArray()).toString() };
}

/** Sends a request and its body, and resolves as soon as the response's headers arrive. */
function startRequest({ method, url, headers, body }: StorageRequest, idleTimeoutMs: number): Promise<IncomingMessage> {
  const isLarge = body !== undefined && body.size > LARGE_BODY_BYTES;
  const request = (/^https:/i.test(url) ? httpsRequest : httpRequest)(url, {
    method,
    timeout: idleTimeoutMs,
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
    request.on('continue', () => {
      if (isLarge) sendBody();
    });
    request.on('error', reject);
    request.on('timeout', () => request.destroy(new Error(`it was silent for ${idleTimeoutMs / 1000} s`)));
    request.on('close', () => {
      clearTimeout(timer);
      source?.destroy();
    });
    request.on('response', (response) => {
      clearTimeout(timer);
      // If the server answered before the whole body was sent, the connection cannot be reused.
      response.on('end', () => {
        if (!request.writableEnded) request.destroy();
      });
      resolve(response);
    });
  });
}

/** Returns the response's body as a stream that fails if the download is cut off, so it never looks complete. */
function createDownloadStream(response: IncomingMessage, serviceLabel: string): Readable {
  const stream = new PassThrough();
  response.on('error', () => stream.destroy(new UserError(`${serviceLabel} broke off a download.`, OUTAGE_FIX)));
  stream.on('close', () => response.destroy());
  // This listener keeps an early error from crashing the process. The reader gets the error when it starts.
  stream.on('error', () => {});
  return response.pipe(stream);
}
