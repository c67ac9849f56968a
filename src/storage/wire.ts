import type { z } from 'zod';
import { Fault } from '../model/problem.ts';

// URL encoding and response parsing that the S3 and Swift back ends share.

/** Creates the error for a response that does not follow the protocol, such as a proxy's or captive portal's page. */
export function strangeAnswer(service: string, url: string): Fault {
  return new Fault(
    `The answer from ${new URL(url).origin} is not one that ${service} gives.`,
    "Check that this is the address of the service's API, and that no proxy answers in its place.",
  );
}

/**
 * Percent-encodes all but the unreserved characters (RFC 3986, section 2.3), as AWS Signature Version 4 requires.
 * `encodeURIComponent` alone leaves five others unencoded.
 */
export function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Returns a URL that paths can be appended to: without credentials, query, fragment or trailing slash. */
export function baseOf(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/+$/, '');
}

/** Parses JSON and validates it with a schema. Returns undefined if either step fails. */
export function parseJson<Schema extends z.ZodType>(schema: Schema, text: string): z.output<Schema> | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
