import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { Refusal } from '../authoring/input.ts';
import { utcOf } from '../model/post.ts';
import type { Core } from './core/core.ts';
import { reasonOf } from './core/failure.ts';
import { Overloaded } from './core/jobs.ts';
import type { Sync } from './core/sync.ts';
import { sql } from './store/database.ts';

export type Handler = (request: Request) => Promise<Response>;

const MOST_BYTES = 1_048_576;
const TRY_LATER = { 'retry-after': '60' };

/** Joins the routes into the one function that the companion is. What none of them answers goes to `fallback`. */
export function appOf(core: Core, sync: Sync, routes: Hono[], fallback?: Handler): Handler {
  const app = new Hono();
  const usualLimit = bodyLimit({
    maxSize: MOST_BYTES,
    onError: (c) => c.json({ error: 'The body is over 1 MB.' }, 413),
  });
  app.use((c, next) => (core.config.companion?.apps && carriesFiles(c.req.raw) ? next() : usualLimit(c, next)));

  app.get('/healthz', async (c) => {
    await core.database.query(sql`SELECT 1`);
    const { lastSuccess, error } = await sync.status();
    return c.json({
      ok: true,
      site: core.liveSite.url,
      synced: lastSuccess ? utcOf(lastSuccess) : null,
      syncError: error,
    });
  });
  app.post('/sync', async (c) => {
    await sync.request();
    return c.text('The site will be read again.\n', 202);
  });
  for (const part of routes) app.route('/', part);
  app.notFound((c) => fallback?.(c.req.raw) ?? c.json({ error: 'There is nothing at this address.' }, 404));

  // Other servers give up on most errors, and try again after a 503. Nothing was acknowledged, so nothing is lost.
  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.res ?? c.json({ error: error.message }, error.status);
    if (error instanceof Refusal) return c.json({ error: `${error.message} ${error.fix}` }, error.status);
    if (error instanceof Overloaded) return c.json({ error: 'Too much is waiting already.' }, 503, TRY_LATER);
    core.log(`${c.req.method} ${c.req.path} failed: ${error instanceof Error ? (error.stack ?? '') : reasonOf(error)}`);
    return c.json({ error: 'The companion could not do that just now.' }, 503, TRY_LATER);
  });
  return async (request) => app.fetch(atOrigin(request, core.url));
}

/** These routes read their bodies as streams, once they know who is asking, and have limits of their own. */
function carriesFiles({ url, headers }: Request): boolean {
  const { pathname } = new URL(url);
  if (/^\/api\/user\/[^/]+\/uploads\/?$/.test(pathname)) return true;
  const isMultipart = /^multipart\/form-data/i.test(headers.get('content-type') ?? '');
  return isMultipart && /^\/(micropub|api\/submit|u\/|tent\/posts)/.test(pathname);
}

/** Behind a proxy a request seems to be for a local port. Ids and signatures go by the public address. */
function atOrigin(request: Request, origin: string): Request {
  const { pathname, search } = new URL(request.url);
  const { method, body, signal } = request;
  const headers = new Headers(request.headers);
  headers.set('host', new URL(origin).host);
  return new Request(origin + pathname.slice(1) + search, {
    method,
    headers,
    body,
    signal,
    duplex: 'half',
  } as RequestInit);
}
