import { Hono } from 'hono';
import { cors } from 'hono/cors';
import { AuthoringError } from '../../../authoring/input.ts';
import type { Protocol } from '../../core/core.ts';
import { ANY_SCOPE, oauthError, requireBearer } from '../shared/bearer.ts';
import { isMultipart } from '../shared/multipart.ts';
import type { AppServices } from '../shared/services.ts';
import { performCommand } from './actions.ts';
import { handleMediaUpload, readFormWithUploads, serveUpload } from './media.ts';
import { runQuery } from './queries.ts';
import { parseFormCommand, parseJsonCommand } from './request.ts';

// Micropub is the W3C API with which apps create, update and delete posts on a website, sending microformats2
// properties as a form or as JSON: https://www.w3.org/TR/micropub/

/** Matches `application/json`, and types such as `application/mf2+json`. */
const JSON_MEDIA_TYPE = /^application\/([\w.-]+\+)?json/i;

/** Creates the Micropub endpoint and its media endpoint. Apps authenticate with OAuth 2 bearer tokens. */
export function createMicropubProtocol(services: AppServices): Protocol {
  const routes = new Hono();
  routes.use('/micropub/*', cors({ origin: '*', exposeHeaders: ['location'] }));

  routes.get('/micropub', async (c) => {
    const query = new URL(c.req.url).searchParams;
    const grant = await requireBearer(services, c.req.raw, ANY_SCOPE, query.get('access_token'));
    return c.json(await runQuery(services, grant, query), 200, { 'cache-control': 'no-store' });
  });

  // `withRollback` discards the files that a request has uploaded if that request then fails.
  routes.post('/micropub', (c) =>
    services.uploads.withRollback((uploads) => handlePost({ ...services, uploads }, c.req.raw)),
  );
  routes.post('/micropub/media', (c) =>
    services.uploads.withRollback((uploads) => handleMediaUpload({ ...services, uploads }, c)),
  );
  routes.get('/micropub/media/:name', (c) => serveUpload(services, c));

  // Input errors are sent in Micropub's error format (https://www.w3.org/TR/micropub/#error-response).
  routes.onError((error) => {
    if (!(error instanceof AuthoringError)) throw error;
    const code = error.status === 503 ? 'temporarily_unavailable' : 'invalid_request';
    return oauthError(error.status, code, `${error.message} ${error.fix}`).getResponse();
  });
  return { name: 'micropub', routes };
}

/** Parses a JSON or form request, authenticates it and performs its command, which checks the scope. */
async function handlePost(services: AppServices, request: Request): Promise<Response> {
  if (JSON_MEDIA_TYPE.test(request.headers.get('content-type') ?? '')) {
    const grant = await requireBearer(services, request, ANY_SCOPE);
    return performCommand(services, grant, parseJsonCommand(await request.text()));
  }
  // The first list has the scopes, any one of which permits an upload. The second has the fields that may hold a file.
  const form = isMultipart(request)
    ? await readFormWithUploads(services, request, ['create', 'draft'], ['photo', 'audio', 'video'])
    : new URLSearchParams(await request.text());
  const grant = await requireBearer(services, request, ANY_SCOPE, form.get('access_token'));
  return performCommand(services, grant, parseFormCommand(form));
}
