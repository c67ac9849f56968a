import type { z } from 'zod';
import { Fault } from '../model/problem.ts';

// How S3 and Swift both spell their addresses and read their answers.

/** For an answer that is not in the protocol, such as a proxy's or a portal's page. */
export function strangeAnswer(service: string, url: string): Fault {
  return new Fault(
    `The answer from ${new URL(url).origin} is not one that ${service} gives.`,
    "Check that this is the address of the service's API, and that no proxy answers in its place.",
  );
}

/** Also encodes the marks that `encodeURIComponent` spares, as a signature for S3 needs. */
export function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** A URL to add names to: no user, query or final slash. */
export function baseOf(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/+$/, '');
}

export function parseJson<Schema extends z.ZodType>(schema: Schema, text: string): z.output<Schema> | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
