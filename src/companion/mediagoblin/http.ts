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

/** Returns the format that the Accept header prefers: `json`, `html`, or `none` if the client accepts neither. */
function formatFor(c: Context): string {
  return accepts(c, {
    header: 'Accept',
    supports: [],
    default: 'json',
    match(ranges) {
      const usable = ranges.filter(({ type, q }) => q > 0 && FORMATS.has(type.toLowerCase()));
      // The highest quality wins. In a tie, any specific range beats the full wildcard.
      const [best] = usable.toSorted((a, b) => b.q - a.q || Number(a.type === '*/*') - Number(b.type === '*/*'));
      return FORMATS.get(best?.type.toLowerCase() ?? '') ?? 'none';
    },
  });
}

/** Responds 406 before the handler runs, so that no write is made whose response the app could not read. */
export const negotiate: MiddlewareHandler = async (c, next) => {
  c.header('vary', 'Accept');
  if (formatFor(c) === 'none') throw new HTTPException(406, { message: 'Ask for application/json.' });
  await next();
};

/** Sends the document as JSON, or redirects a client that prefers HTML, such as a browser, to the page on the site. */
export function jsonOrPage(c: Context, document: object, page: string): Response {
  return formatFor(c) === 'html' ? c.redirect(page, 303) : c.json(document);
}

/** Creates a handler that responds 405. `allow` lists the methods that the route supports. */
export function allowOnly(allow: string): Handler {
  return (c) => c.json({ error: `This address takes only ${allow}.` }, 405, { allow });
}
