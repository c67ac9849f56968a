import type { HonoRequest } from 'hono';

/** Reads the text fields of a posted form, leaving out files. Returns no fields if the body is not a form. */
export async function formOf(request: HonoRequest): Promise<Record<string, string | undefined>> {
  const body = await request.parseBody().catch(() => ({}));
  const fields = Object.entries(body).filter((field): field is [string, string] => typeof field[1] === 'string');
  return Object.fromEntries(fields);
}
