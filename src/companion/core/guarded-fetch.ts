import { lookup as systemLookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { Agent, fetch as undiciFetch } from 'undici';
import { VERSION } from '../../runtime/package.ts';
import { isPublicAddress } from '../../runtime/public-address.ts';
import { JobFailure } from './job-failure.ts';

export interface GuardedFetchOptions {
  method?: string;
  headers?: Headers | Record<string, string>;
  body?: string | Uint8Array;
  /** The largest response body to accept, counted after decompression. Default: 1 MB. */
  maxBytes?: number;
  /**
   * Returns a redirect instead of following it, as a signed request needs, since each URL must be signed separately.
   * Without this option, only GET and HEAD follow redirects.
   */
  redirect?: 'manual';
}

/** A restricted `fetch`. The response's body is already buffered, and its `url` is the URL after any redirects. */
export type GuardedFetch = (url: string | URL, options?: GuardedFetchOptions) => Promise<Response>;

export interface FetchGuardOptions {
  /** Allows private IP addresses and plain http. */
  allowPrivateNetwork: boolean;
  /** Replaces the system's DNS lookup. */
  resolve?: (hostname: string) => Promise<{ address: string; family: number }[]>;
  /** The time limit for a request together with all its redirects. Default: 10 seconds. */
  timeoutMs?: number;
}

const DEFAULT_MAX_BYTES = 1_048_576;
const MAX_REDIRECTS = 5;
const MAX_URL_LENGTH_IN_MESSAGE = 200;
/** Without this limit, a server's Keep-Alive header could hold a connection and its pool open for ten minutes. */
const MAX_IDLE_MS = 4000;
const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);

/**
 * Creates the fetch for every URL that another server may have chosen. It guards against server-side request forgery
 * (SSRF) by allowing only https to public addresses, and it limits time, size and redirects. A refused request throws a
 * final `JobFailure`, which means that the job is not retried.
 */
export function createGuardedFetch(guard: FetchGuardOptions): { fetch: GuardedFetch; close(): Promise<void> } {
  const { allowPrivateNetwork, timeoutMs = 10_000, resolve = (name) => systemLookup(name, { all: true }) } = guard;

  // The socket connects only to the addresses that are checked here, which prevents DNS rebinding.
  // With an error, Node ignores the callback's address, so an empty one is passed.
  const lookup: LookupFunction = (hostname, { all }, callback) => {
    resolve(hostname).then(
      (addresses) => {
        const [first] = addresses;
        if (!first || !addresses.every(({ address }) => isAllowed(address)))
          callback(createPrivateAddressFailure(hostname), '');
        else if (all) callback(null, addresses);
        else callback(null, first.address, first.family);
      },
      (error) => callback(error, ''),
    );
  };
  const dispatcher = new Agent({ connect: { lookup }, keepAliveMaxTimeout: MAX_IDLE_MS });

  function isAllowed(address: string): boolean {
    return allowPrivateNetwork || isPublicAddress(address);
  }

  function requireAllowedUrl(url: URL | null): URL {
    const allowedSchemes = allowPrivateNetwork ? ['https:', 'http:'] : ['https:'];
    if (!url || !allowedSchemes.includes(url.protocol)) {
      throw createFinalFailure(`${url?.href.slice(0, MAX_URL_LENGTH_IN_MESSAGE) ?? 'That'} is not an https URL.`);
    }
    if (url.username || url.password) throw createFinalFailure('A URL with a password in it is not fetched.');
    // An IP literal never goes through `lookup`, so it has to be checked here. An IPv6 literal loses its brackets.
    const literal = url.hostname.replace(/^\[|\]$/g, '');
    if (isIP(literal) && !isAllowed(literal)) throw createPrivateAddressFailure(literal);
    return url;
  }

  const fetch: GuardedFetch = async (startUrl, options = {}) => {
    const { method = 'GET', body, maxBytes = DEFAULT_MAX_BYTES } = options;
    const headers = { 'user-agent': `Tentpost/${VERSION}`, ...Object.fromEntries(new Headers(options.headers)) };
    const signal = AbortSignal.timeout(timeoutMs);
    const followsRedirects = options.redirect !== 'manual' && ['GET', 'HEAD'].includes(method);
    const origin = URL.parse(startUrl)?.origin;

    let url = requireAllowedUrl(URL.parse(startUrl));
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const hopHeaders = url.origin === origin ? headers : stripCredentials(headers);
      // When `lookup` refuses a host, undici wraps that failure in its own error, so the failure is unwrapped.
      const response = await undiciFetch(url, {
        method,
        headers: hopHeaders,
        body,
        signal,
        dispatcher,
        redirect: 'manual',
      }).catch((error) => Promise.reject(error.cause instanceof JobFailure ? error.cause : error));
      const location = followsRedirects && REDIRECT_STATUSES.has(response.status) && response.headers.get('location');
      if (!location) {
        const bytes = response.body && (await readAtMost(response.body, maxBytes));
        const { status } = response;
        const buffered = new Response(bytes?.length ? bytes : null, { status, headers: [...response.headers] });
        // The Response constructor has no option for `url`.
        return Object.defineProperty(buffered, 'url', { value: url.href });
      }
      await response.body?.cancel();
      url = requireAllowedUrl(URL.parse(location, url));
    }
    throw createFinalFailure(`It redirects more than ${MAX_REDIRECTS} times.`);
  };
  return { fetch, close: () => dispatcher.destroy() };
}

async function readAtMost(body: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw createFinalFailure(`Its answer is longer than ${maxBytes} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Drops the headers that must not follow a redirect to another origin, such as `Cookie` and `Signature-Input`. */
function stripCredentials(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !/^(authorization|cookie|signature|host)/.test(name)),
  );
}

function createPrivateAddressFailure(host: string): JobFailure {
  return createFinalFailure(
    `${host} is on a private network. Only --allow-private-network lets the companion go there.`,
  );
}

function createFinalFailure(message: string): JobFailure {
  return new JobFailure(message, { isFinal: true });
}
