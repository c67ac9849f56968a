import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { AuthoringError } from '../../authoring/input.ts';
import { toUtcTimestamp } from '../../model/post.ts';
import type { Core } from '../core/core.ts';
import { createThrottledErrorLog } from '../core/error-log.ts';
import { describeError } from '../core/job-failure.ts';
import { OverloadedError } from '../core/job-queue.ts';
import type { Sync } from '../core/sync/sync.ts';
import { sql } from '../store/database.ts';
import { RequestLimiter } from './request-limiter.ts';

export type RequestHandler = (request: Request) => Promise<Response>;

type RequestBody = ReadableStream<Uint8Array> | Uint8Array | null;

/** Matches the pump.io endpoint `/api/user/NAME/uploads`, whose whole body is a file. */
const RAW_UPLOAD_PATH = /^\/api\/user\/[^/]+\/uploads\/?$/;
/** Matches the Micropub, MediaGoblin and Tent endpoints that take files in a multipart form. */
const MULTIPART_UPLOAD_PATH = /^\/(micropub|api\/submit|u\/|tent\/posts)/;

/**
 * Combines the routes into the companion's single request handler, and adds the health and sync routes, request limits
 * and error handling. A request that no route matches goes to `fallback`.
 */
export function createRequestHandler(
  core: Core,
  sync: Sync,
  routes: Hono[],
  fallback?: RequestHandler,
): RequestHandler {
  const app = new Hono();
  const limiter = new RequestLimiter();
  const logError = createThrottledErrorLog(core.log);

  app.get('/healthz', async (c) => {
    await core.database.query(sql`SELECT 1`);
    const { lastSuccess, error, isPartial } = await sync.status();
    return c.json({
      ok: true,
      site: core.liveSite.url,
      synced: lastSuccess ? toUtcTimestamp(lastSuccess) : null,
      syncError: error,
      // This counts the documents that the last sync (the companion's reading of the site) had to skip.
      setAside: isPartial ? (await sync.listSetAside()).length : undefined,
    });
  });
  app.post('/sync', async (c) => {
    await sync.request();
    return c.text('The site will be read again.\n', 202);
  });
  for (const router of routes) app.route('/', router);
  app.notFound((c) => fallback?.(c.req.raw) ?? c.json({ error: 'There is nothing at this address.' }, 404));

  app.onError((error, c) => {
    const response = toErrorResponse(error, c.req.raw);
    // Building the response through the context keeps the headers that middleware has set.
    return c.newResponse(response.body, response);
  });

  function toErrorResponse(error: unknown, { method, url }: Request): Response {
    if (error instanceof HTTPException) return error.res ?? createErrorResponse(error.status, error.message);
    if (error instanceof AuthoringError) return createErrorResponse(error.status, `${error.message} ${error.fix}`);
    if (error instanceof OverloadedError) return createErrorResponse(503, 'Too much is waiting already.');
    const trace = error instanceof Error ? (error.stack ?? '') : describeError(error);
    logError(error, `${method} ${new URL(url).pathname} failed: ${trace}`);
    // Other servers give up on most errors but retry after a 503. Nothing was acknowledged, so nothing is lost.
    return createErrorResponse(503, 'The companion could not do that just now.');
  }

  function handleWithinLimits(request: Request): Promise<Response> {
    const respond = async (body: RequestBody): Promise<Response> =>
      app.fetch(rewriteToPublicOrigin(request, core.url, body));
    if (['GET', 'HEAD'].includes(request.method)) return limiter.run('read', () => respond(null));
    const isUpload = core.config.companion?.apps && isFileUpload(request);
    return isUpload
      ? limiter.run('upload', () => respond(request.body))
      : limiter.runWithBufferedBody(request, respond);
  }
  return (request) => handleWithinLimits(request).catch((error) => toErrorResponse(error, request));
}

function createErrorResponse(status: number, error: string): Response {
  return Response.json({ error }, { status, headers: status === 503 ? { 'retry-after': '60' } : {} });
}

/**
 * Returns whether a request uploads files to an app API. Those routes authenticate first, then stream the body under
 * their own limits, so the body must not be buffered.
 */
function isFileUpload({ url, headers }: Request): boolean {
  const { pathname } = new URL(url);
  if (RAW_UPLOAD_PATH.test(pathname)) return true;
  const isMultipart = /^multipart\/form-data/i.test(headers.get('content-type') ?? '');
  return isMultipart && MULTIPART_UPLOAD_PATH.test(pathname);
}

/**
 * Copies a request with its URL and Host header set to the public origin. Behind a proxy a request appears to be for a
 * local port, but ids and signatures use the public address.
 */
function rewriteToPublicOrigin(request: Request, origin: string, body: RequestBody): Request {
  const { pathname, search } = new URL(request.url);
  const { method, signal } = request;
  const headers = new Headers(request.headers);
  headers.set('host', new URL(origin).host);
  // `origin` ends in a slash, so the path's first slash is dropped. Node requires `duplex` for a streamed body.
  return new Request(origin + pathname.slice(1) + search, {
    method,
    headers,
    body,
    signal,
    duplex: 'half',
  } as RequestInit);
}
