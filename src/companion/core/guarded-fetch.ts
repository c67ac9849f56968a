import { lookup as systemLookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { Agent, fetch as undiciFetch } from 'undici';
import { VERSION } from '../../package.ts';
import { JobFailure } from './failure.ts';

export interface FetchOptions {
  method?: string;
  headers?: Headers | Record<string, string>;
  body?: string | Uint8Array;
  /** The largest response body to accept, counted after decompression. Default: 1 MB. */
  mostBytes?: number;
  /**
   * Returns a redirect instead of following it, as a signed request needs, since each URL must be signed separately.
   * Without this option, only GET and HEAD follow redirects.
   */
  redirect?: 'manual';
}

/** A restricted `fetch`. The response's body is already buffered, and its `url` is the URL after any redirects. */
export type GuardedFetch = (url: string | URL, options?: FetchOptions) => Promise<Response>;

export interface GuardOptions {
  /** Allows private IP addresses and plain http. */
  allowPrivateNetwork: boolean;
  /** Replaces the system's DNS lookup. */
  resolve?: (hostname: string) => Promise<{ address: string; family: number }[]>;
  /** The time limit for a request together with all its redirects. Default: 10 seconds. */
  timeoutMs?: number;
}

const MOST_BYTES = 1_048_576;
const MOST_REDIRECTS = 5;
/** Without this limit, a server's Keep-Alive header could hold a connection and its pool open for ten minutes. */
const LONGEST_IDLE_MS = 4000;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/**
 * Creates the fetch for every URL that another server may have chosen. It guards against server-side request forgery
 * (SSRF) by allowing only https to public addresses, and it limits time, size and redirects. A refused request throws a
 * final `JobFailure`.
 */
export function guardedFetch(guard: GuardOptions): { fetch: GuardedFetch; close(): Promise<void> } {
  const { allowPrivateNetwork, timeoutMs = 10_000, resolve = (name) => systemLookup(name, { all: true }) } = guard;

  // The socket connects only to the addresses that are checked here, which prevents DNS rebinding.
  const lookup: LookupFunction = (hostname, { all }, callback) => {
    resolve(hostname).then(
      (found) => {
        const [first] = found;
        if (!first || !found.every(({ address }) => isAllowed(address))) callback(privateAddress(hostname), '');
        else if (all) callback(null, found);
        else callback(null, first.address, first.family);
      },
      (error) => callback(error, ''),
    );
  };
  const dispatcher = new Agent({ connect: { lookup }, keepAliveMaxTimeout: LONGEST_IDLE_MS });

  function isAllowed(address: string): boolean {
    return allowPrivateNetwork || isPublicAddress(address);
  }

  function vetted(url: URL | null): URL {
    if (!url || !(url.protocol === 'https:' || (url.protocol === 'http:' && allowPrivateNetwork))) {
      throw refusal(`${url?.href.slice(0, 200) ?? 'That'} is not an https URL.`);
    }
    if (url.username || url.password) throw refusal('A URL with a password in it is not fetched.');
    // An IP literal never goes through `lookup`, so it has to be checked here.
    const literal = url.hostname.replace(/^\[|\]$/g, '');
    if (isIP(literal) && !isAllowed(literal)) throw privateAddress(literal);
    return url;
  }

  const fetch: GuardedFetch = async (start, options = {}) => {
    const { method = 'GET', body, mostBytes = MOST_BYTES } = options;
    const headers = { 'user-agent': `Tentpost/${VERSION}`, ...Object.fromEntries(new Headers(options.headers)) };
    const signal = AbortSignal.timeout(timeoutMs);
    const follows = options.redirect !== 'manual' && ['GET', 'HEAD'].includes(method);
    const origin = URL.parse(start)?.origin;

    let url = vetted(URL.parse(start));
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const sent = url.origin === origin ? headers : withoutCredentials(headers);
      const response = await undiciFetch(url, {
        method,
        headers: sent,
        body,
        signal,
        dispatcher,
        redirect: 'manual',
      }).catch((error) => Promise.reject(error.cause instanceof JobFailure ? error.cause : error));
      const location = follows && REDIRECTS.has(response.status) && response.headers.get('location');
      if (!location) {
        const bytes = response.body && (await readAtMost(response.body, mostBytes));
        const { status } = response;
        const whole = new Response(bytes?.length ? bytes : null, { status, headers: [...response.headers] });
        return Object.defineProperty(whole, 'url', { value: url.href });
      }
      await response.body?.cancel();
      url = vetted(URL.parse(location, url));
    }
    throw refusal(`It redirects more than ${MOST_REDIRECTS} times.`);
  };
  return { fetch, close: () => dispatcher.destroy() };
}

/** Returns whether an IP address is globally routable, as opposed to loopback, private, link-local or reserved. */
export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  // All global IPv6 addresses are allocated from 2000::/3. Some ranges outside it can embed a private IPv4 address.
  const isAssigned = parsed.kind() === 'ipv4' || parsed.match(ipaddr.parseCIDR('2000::/3'));
  return isAssigned && parsed.range() === 'unicast';
}

async function readAtMost(body: AsyncIterable<Uint8Array>, mostBytes: number): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > mostBytes) throw refusal(`Its answer is longer than ${mostBytes} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function withoutCredentials(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !/^(authorization|cookie|signature|host)/.test(name)),
  );
}

function privateAddress(host: string): JobFailure {
  return refusal(`${host} is on a private network. Only --allow-private-network lets the companion go there.`);
}

function refusal(message: string): JobFailure {
  return new JobFailure(message, { isFinal: true });
}
