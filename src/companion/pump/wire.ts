import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';

// Routing and request-parsing helpers for the pump.io API.

/** Returns each path with and without a trailing slash, because clients differ in which they use. */
export function spellings(...paths: string[]): string[] {
  return paths.flatMap((path) => [path, `${path}/`]);
}

export function badRequest(message: string): HTTPException {
  return new HTTPException(400, { message });
}

export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badRequest('The body is not JSON.');
  }
}

export async function bodyOf<Shape>(c: Context, schema: z.ZodType<Shape>): Promise<Shape> {
  if (!/json/i.test(c.req.header('content-type') ?? ''))
    throw new HTTPException(415, { message: 'Send the body as application/json.' });
  return checked(schema, jsonIn(await c.req.text()));
}

/** Returns the parsed value, or throws a 400 that names up to five invalid fields. */
export function checked<Shape>(schema: z.ZodType<Shape>, value: unknown): Shape {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}.`);
  throw badRequest(faults.slice(0, 5).join(' '));
}
