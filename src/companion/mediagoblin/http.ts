import type { Context, Handler, MiddlewareHandler } from 'hono';
import { accepts } from 'hono/accepts';
import { HTTPException } from 'hono/http-exception';

const FORMATS = new Map([
  ['application/json', 'json'],
  ['application/*', 'json'],
  ['*/*', 'json'],
  ['text/html', 'html'],
  ['text/*', 'html'],
]);

/** `json`, `html` or `none`. */
function formatFor(c: Context): string {
  return accepts(c, {
    header: 'Accept',
    supports: [],
    default: 'json',
    match(ranges) {
      const usable = ranges.filter(({ type, q }) => q > 0 && FORMATS.has(type.toLowerCase()));
      const [best] = usable.toSorted((a, b) => b.q - a.q || Number(a.type === '*/*') - Number(b.type === '*/*'));
      return FORMATS.get(best?.type.toLowerCase() ?? '') ?? 'none';
    },
  });
}

/** Comes before a write, so that none is done whose answer the app could not read. */
export const negotiate: MiddlewareHandler = async (c, next) => {
  c.header('vary', 'Accept');
  if (formatFor(c) === 'none') throw new HTTPException(406, { message: 'Ask for application/json.' });
  await next();
};

/** A browser is sent to the site's own page. */
export function jsonOrPage(c: Context, document: object, page: string): Response {
  return formatFor(c) === 'html' ? c.redirect(page, 303) : c.json(document);
}

export function allowOnly(allow: string): Handler {
  return (c) => c.json({ error: `This address takes only ${allow}.` }, 405, { allow });
}
