import type { HonoRequest } from 'hono';

/** The text fields of a posted form. A body that is no form has none. */
export async function formOf(request: HonoRequest): Promise<Record<string, string | undefined>> {
  const body = await request.parseBody().catch(() => ({}));
  const fields = Object.entries(body).filter((field): field is [string, string] => typeof field[1] === 'string');
  return Object.fromEntries(fields);
}
