import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';

// Routing and request-parsing helpers for the pump.io API.

const MAX_REPORTED_ISSUES = 5;

/** Returns each path with and without a trailing slash, because clients differ in which they use. */
export function withOptionalSlash(...paths: string[]): string[] {
  return paths.flatMap((path) => [path, `${path}/`]);
}

export function badRequest(message: string): HTTPException {
  return new HTTPException(400, { message });
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw badRequest('The body is not JSON.');
  }
}

export async function readJsonBody<Shape>(c: Context, schema: z.ZodType<Shape>): Promise<Shape> {
  if (!/json/i.test(c.req.header('content-type') ?? ''))
    throw new HTTPException(415, { message: 'Send the body as application/json.' });
  return validate(schema, parseJson(await c.req.text()));
}

/** Returns the parsed value, or throws a 400 that names the first few invalid fields. */
export function validate<Shape>(schema: z.ZodType<Shape>, value: unknown): Shape {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const messages = result.error.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}.`);
  throw badRequest(messages.slice(0, MAX_REPORTED_ISSUES).join(' '));
}
