import type { GuardedFetch, GuardedFetchOptions } from '../companion/core/guarded-fetch.ts';
import { describeError } from '../companion/core/job-failure.ts';
import { type Problems, UserError } from '../model/problem.ts';

/**
 * What every check of `tentpost doctor` is given. A check records its findings in `problems`, and throws a `UserError`
 * for a finding that keeps it from going on.
 */
export interface DoctorContext {
  /** The live site's URL. Like `companionUrl`, it ends in a slash. */
  siteUrl: string;
  /** The URL of the companion, the server that handles follows and replies for the static site. */
  companionUrl: string;
  fetch: GuardedFetch;
  problems: Problems;
}

/** An HTTP response whose body has been read as text. */
export interface DoctorResponse {
  /** The final URL, after any redirects. */
  url: string;
  ok: boolean;
  status: number;
  headers: Headers;
  /** The media type in lower case and without parameters, or the words "no media type". */
  type: string;
  text: string;
}

/** The limit on a response's size, which is enough for the manifest of a very large site. */
const MAX_RESPONSE_BYTES = 64 * 1024 * 1024;

/** The source location of a finding. It is empty, because a finding is about a server and not a line in a file. */
export const NO_LOCATION = {};

// The remedies that several checks suggest.
export const PUBLISH_FIX = 'Run `tentpost publish` with this config, and clear any cache in front of the site.';
export const PROXY_FIX = 'Have the reverse proxy pass every path and method to the companion unchanged.';
export const RESTART_FIX = 'Give the companion the same config as the site, and restart it.';

/** Fetches a URL and reads its body. Throws if the server cannot be reached, but not for an error status. */
export async function fetchText(
  { fetch }: DoctorContext,
  url: string,
  options: GuardedFetchOptions = {},
): Promise<DoctorResponse> {
  const response = await fetch(url, { maxBytes: MAX_RESPONSE_BYTES, ...options }).catch((error) => {
    const fix = `Check that the server for ${new URL(url).host} is running, and its DNS, firewall and certificate.`;
    throw new UserError(`${url} cannot be reached: ${describeError(error)}`, fix);
  });
  const { ok, status, headers } = response;
  const type = headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() || 'no media type';
  return { url: response.url, ok, status, headers, type, text: await response.text() };
}

/**
 * Returns the body of a successful response if it is a JSON object, and otherwise undefined. The shape is not checked.
 */
export function parseJsonResponse<Document>({ ok, text }: DoctorResponse): Partial<Document> | undefined {
  try {
    const value = ok && JSON.parse(text);
    return value && typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Describes a response in words that complete the sentence "It answers …". */
export function describeResponse({ status, headers, type }: DoctorResponse): string {
  const location = headers.get('location');
  return location ? `${status}, a redirect to ${location}` : `${status} with ${type}`;
}

/** Returns a value as a list, because remote JSON may have a single value, or none, where a list is expected. */
export function toArray<Item>(value: Item | Item[] | undefined): Item[] {
  return ([value].flat() as Item[]).filter(Boolean);
}
