import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { Refusal } from '../authoring/input.ts';
import { utcOf } from '../model/post.ts';
import type { Core } from './core/core.ts';
import { reasonOf } from './core/failure.ts';
import { faultLog } from './core/fault-log.ts';
import { Overloaded } from './core/jobs.ts';
import type { Sync } from './core/sync/sync.ts';
import { Intake } from './intake.ts';
import { sql } from './store/database.ts';

export type Handler = (request: Request) => Promise<Response>;

type Body = ReadableStream<Uint8Array> | Uint8Array | null;

/**
 * Combines the routes into the companion's single request handler, and adds the health and sync routes, request limits
 * and error handling. A request that no route matches goes to `fallback`.
 */
export function appOf(core: Core, sync: Sync, routes: Hono[], fallback?: Handler): Handler {
  const app = new Hono();
  const intake = new Intake();
  const logFault = faultLog(core.log);

  app.get('/healthz', async (c) => {
    await core.database.query(sql`SELECT 1`);
    const { lastSuccess, error, isPartial } = await sync.status();
    return c.json({
      ok: true,
      site: core.liveSite.url,
      synced: lastSuccess ? utcOf(lastSuccess) : null,
      syncError: error,
      setAside: isPartial ? (await sync.listSetAside()).length : undefined,
    });
  });
  app.post('/sync', async (c) => {
    await sync.request();
    return c.text('The site will be read again.\n', 202);
  });
  for (const part of routes) app.route('/', part);
  app.notFound((c) => fallback?.(c.req.raw) ?? c.json({ error: 'There is nothing at this address.' }, 404));

  app.onError((error, c) => {
    const response = answerTo(error, c.req.raw);
    // Building the response through the context keeps the headers that middleware has set.
    return c.newResponse(response.body, response);
  });

  function answerTo(error: unknown, { method, url }: Request): Response {
    if (error instanceof HTTPException) return error.res ?? errorResponse(error.status, error.message);
    if (error instanceof Refusal) return errorResponse(error.status, `${error.message} ${error.fix}`);
    if (error instanceof Overloaded) return errorResponse(503, 'Too much is waiting already.');
    const trace = error instanceof Error ? (error.stack ?? '') : reasonOf(error);
    logFault(error, `${method} ${new URL(url).pathname} failed: ${trace}`);
    // Other servers give up on most errors but retry after a 503. Nothing was acknowledged, so nothing is lost.
    return errorResponse(503, 'The companion could not do that just now.');
  }

  function admit(request: Request): Promise<Response> {
    const answer = async (body: Body): Promise<Response> => app.fetch(atOrigin(request, core.url, body));
    if (['GET', 'HEAD'].includes(request.method)) return intake.admit('read', () => answer(null));
    const isUpload = core.config.companion?.apps && carriesFiles(request);
    return isUpload ? intake.admit('upload', () => answer(request.body)) : intake.admitWhole(request, answer);
  }
  return (request) => admit(request).catch((error) => answerTo(error, request));
}

function errorResponse(status: number, error: string): Response {
  return Response.json({ error }, { status, headers: status === 503 ? { 'retry-after': '60' } : {} });
}

/**
 * Returns whether a request uploads files to an app API. Those routes authenticate first, then stream the body under
 * their own limits, so the body must not be buffered.
 */
function carriesFiles({ url, headers }: Request): boolean {
  const { pathname } = new URL(url);
  if (/^\/api\/user\/[^/]+\/uploads\/?$/.test(pathname)) return true;
  const isMultipart = /^multipart\/form-data/i.test(headers.get('content-type') ?? '');
  return isMultipart && /^\/(micropub|api\/submit|u\/|tent\/posts)/.test(pathname);
}

/**
 * Copies a request with its URL and Host header set to the public origin. Behind a proxy a request appears to be for a
 * local port, but ids and signatures use the public address.
 */
function atOrigin(request: Request, origin: string, body: Body): Request {
  const { pathname, search } = new URL(request.url);
  const { method, signal } = request;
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
