import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';

/** Clients differ on whether a path ends in a slash. */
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

export function checked<Shape>(schema: z.ZodType<Shape>, value: unknown): Shape {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}.`);
  throw badRequest(faults.slice(0, 5).join(' '));
}
