import { reasonOf } from '../companion/core/failure.ts';
import type { FetchOptions, GuardedFetch } from '../companion/core/guarded-fetch.ts';
import { Fault, type Problems } from '../model/problem.ts';

/** What every check is given. A check records its findings, and throws a `Fault` for one that it cannot get past. */
export interface Visit {
  /** These two end in a slash. */
  siteUrl: string;
  companionUrl: string;
  fetch: GuardedFetch;
  problems: Problems;
}

export interface Answer {
  /** Where the redirects ended. */
  url: string;
  ok: boolean;
  status: number;
  headers: Headers;
  /** Without parameters. */
  type: string;
  text: string;
}

/** The manifest of a very large site. */
const MOST_BYTES = 64 * 1_048_576;

export const PUBLISH = 'Run `tentpost publish` with this config, and clear any cache in front of the site.';
export const PASS_THROUGH = 'Have the reverse proxy pass every path and method to the companion unchanged.';
export const RESTART = 'Give the companion the same config as the site, and restart it.';

export async function ask({ fetch }: Visit, url: string, options: FetchOptions = {}): Promise<Answer> {
  const response = await fetch(url, { mostBytes: MOST_BYTES, ...options }).catch((error) => {
    const fix = `Check that the server for ${new URL(url).host} is running, and its DNS, firewall and certificate.`;
    throw new Fault(`${url} cannot be reached: ${reasonOf(error)}`, fix);
  });
  const { ok, status, headers } = response;
  const type = headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() || 'no media type';
  return { url: response.url, ok, status, headers, type, text: await response.text() };
}

/** Undefined unless the answer is a success, and a JSON object. */
export function jsonOf<Document>({ ok, text }: Answer): Partial<Document> | undefined {
  try {
    const value = ok && JSON.parse(text);
    return value && typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Completes "It answers …". */
export function described({ status, headers, type }: Answer): string {
  const location = headers.get('location');
  return location ? `${status}, a redirect to ${location}` : `${status} with ${type}`;
}

/** JSON may have one value, or none, where a list is expected. */
export function listIn<Item>(value: Item | Item[] | undefined): Item[] {
  return ([value].flat() as Item[]).filter(Boolean);
}
