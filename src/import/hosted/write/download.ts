// Downloads one media file of the old site. An export can name any address, so only the public internet is contacted,
// and size, time and redirects are limited.

import { lookup as systemLookup } from 'node:dns';
import { createWriteStream } from 'node:fs';
import { isIP, type LookupFunction } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { Agent, fetch, type Response } from 'undici';
import { UserError } from '../../../model/problem.ts';
import { VERSION } from '../../../runtime/package.ts';
import { isPublicAddress } from '../../../runtime/public-address.ts';

const MAX_MEGABYTES = 500;
const MAX_BYTES = MAX_MEGABYTES * 1_000_000;
const MAX_REDIRECTS = 5;
const SILENCE_TIMEOUT_MS = 30_000;
const TOTAL_TIMEOUT_MS = 1_800_000;
/** How often a request is repeated when the server asks for patience, and the longest wait that is granted. */
const MAX_RETRIES = 2;
const MAX_RETRY_DELAY_SECONDS = 30;
/** After this many failures in a row to get any answer, a host is given up, so that a dead one costs little time. */
const MAX_HOST_FAILURES = 8;
const TRY_AGAIN = 'The post keeps the old address. Run the same import again to fetch what is missing.';

export class Downloader {
  readonly #allowsPrivateNetwork: boolean;
  readonly #dispatcher: Agent;
  readonly #failuresByHost = new Map<string, number>();

  constructor(allowsPrivateNetwork: boolean) {
    this.#allowsPrivateNetwork = allowsPrivateNetwork;
    // The socket connects only to the addresses that are checked here, which prevents DNS rebinding.
    const lookup: LookupFunction = (hostname, { all }, callback) => {
      systemLookup(hostname, { all: true }, (error, addresses) => {
        const first = addresses?.[0];
        if (error || !first) callback(error, '');
        else if (!addresses.every(({ address }) => this.#isAllowed(address))) callback(createPrivateNetworkError(), '');
        else if (all) callback(null, addresses);
        else callback(null, first.address, first.family);
      });
    };
    this.#dispatcher = new Agent({
      connect: { lookup },
      headersTimeout: SILENCE_TIMEOUT_MS,
      bodyTimeout: SILENCE_TIMEOUT_MS,
    });
  }

  /** Saves the file at `url` as `file`. Throws a `UserError` that says why if it cannot. */
  async download(url: URL, file: string): Promise<void> {
    const failures = (): number => this.#failuresByHost.get(url.host) ?? 0;
    const noAnswer = new UserError(
      'A file could not be downloaded: its server did not answer, or broke off.',
      TRY_AGAIN,
    );
    if (failures() >= MAX_HOST_FAILURES) throw noAnswer;
    try {
      const response = await this.#request(url);
      this.#failuresByHost.delete(url.host);
      const refusal = findRefusal(response);
      if (refusal) {
        await response.body?.cancel();
        throw refusal;
      }
      await pipeline(response.body ?? [], limitSize, createWriteStream(file));
    } catch (error) {
      const { cause } = error as Error;
      if (cause instanceof UserError) throw cause;
      // An error of the file system, such as a full disk, has `syscall`. undici wraps those of the network.
      if (error instanceof UserError || 'syscall' in (error as Error)) throw error;
      this.#failuresByHost.set(url.host, failures() + 1);
      throw noAnswer;
    }
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  async #request(startUrl: URL): Promise<Response> {
    const options = {
      dispatcher: this.#dispatcher,
      redirect: 'manual',
      signal: AbortSignal.timeout(TOTAL_TIMEOUT_MS),
      headers: { 'user-agent': `Tentpost/${VERSION}` },
    } as const;
    let url: URL | null = startUrl;
    let retries = 0;
    for (let redirects = 0; redirects <= MAX_REDIRECTS && url && /^https?:$/.test(url.protocol); ) {
      // An IP literal never goes through `lookup`. An IPv6 literal loses its brackets.
      const literal = url.hostname.replace(/^\[|\]$/g, '');
      if (isIP(literal) && !this.#isAllowed(literal)) throw createPrivateNetworkError();
      const response: Response = await fetch(url, options);
      const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
      const shouldRetry = [429, 503].includes(response.status) && retries++ < MAX_RETRIES;
      if (!location && !shouldRetry) return response;
      await response.body?.cancel();
      if (location) {
        url = URL.parse(location, url);
        redirects++;
      } else
        await setTimeout(1000 * Math.min(Number(response.headers.get('retry-after')) || 1, MAX_RETRY_DELAY_SECONDS));
    }
    throw new UserError('A file could not be downloaded: its redirects lead to no file.', TRY_AGAIN);
  }

  #isAllowed(address: string): boolean {
    return this.#allowsPrivateNetwork || isPublicAddress(address);
  }
}

function findRefusal({ status, headers }: Response): UserError | undefined {
  if (status !== 200) return new UserError(`A file could not be downloaded: its server answered ${status}.`, TRY_AGAIN);
  if (headers.get('content-type')?.startsWith('text/html')) {
    return new UserError('A file could not be downloaded: its server sent a web page instead.', TRY_AGAIN);
  }
  return Number(headers.get('content-length')) > MAX_BYTES ? createTooLargeError() : undefined;
}

async function* limitSize(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_BYTES) throw createTooLargeError();
    yield chunk;
  }
}

function createTooLargeError(): UserError {
  return new UserError(
    `A file was not downloaded, since it is larger than ${MAX_MEGABYTES} MB.`,
    'Host it elsewhere, and link to it.',
  );
}

function createPrivateNetworkError(): UserError {
  return new UserError(
    'A file was not downloaded, since its server is on a private network.',
    'If that network is yours, add --allow-private-network.',
  );
}
