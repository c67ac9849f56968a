import { Hono } from 'hono';
import { cors } from 'hono/cors';
import { Refusal } from '../../authoring/input.ts';
import type { Apps } from '../apps/apps.ts';
import { oauthError, requireBearer } from '../apps/bearer.ts';
import { isMultipart } from '../apps/multipart.ts';
import type { Protocol } from '../core/core.ts';
import { perform } from './actions.ts';
import { formWithUploads, receiveUpload, serveUpload } from './media.ts';
import { answerQuery } from './queries.ts';
import { commandFromForm, commandFromJson } from './request.ts';

// Micropub is the W3C API with which apps create, update and delete posts on a website, sending microformats2
// properties as a form or as JSON: https://www.w3.org/TR/micropub/

/** Creates the Micropub endpoint and its media endpoint. Apps authenticate with OAuth 2 bearer tokens. */
export function micropub(apps: Apps): Protocol {
  const routes = new Hono();
  routes.use('/micropub/*', cors({ origin: '*', exposeHeaders: ['location'] }));

  routes.get('/micropub', async (c) => {
    const query = new URL(c.req.url).searchParams;
    const grant = await requireBearer(apps, c.req.raw, [], query.get('access_token'));
    return c.json(await answerQuery(apps, grant, query), 200, { 'cache-control': 'no-store' });
  });

  routes.post('/micropub', (c) =>
    apps.uploads.tentatively((uploads) => receiveCommand({ ...apps, uploads }, c.req.raw)),
  );
  routes.post('/micropub/media', (c) => apps.uploads.tentatively((uploads) => receiveUpload({ ...apps, uploads }, c)));
  routes.get('/micropub/media/:name', (c) => serveUpload(apps, c));

  // Input errors are sent in Micropub's error format (https://www.w3.org/TR/micropub/#error-response).
  routes.onError((error) => {
    if (!(error instanceof Refusal)) throw error;
    const code = error.status === 503 ? 'temporarily_unavailable' : 'invalid_request';
    return oauthError(error.status, code, `${error.message} ${error.fix}`).getResponse();
  });
  return { name: 'micropub', routes };
}

/** Parses a JSON, multipart or URL-encoded request, authenticates it and performs its command. */
async function receiveCommand(apps: Apps, request: Request): Promise<Response> {
  if (/^application\/([\w.-]+\+)?json/i.test(request.headers.get('content-type') ?? '')) {
    return perform(apps, await requireBearer(apps, request, []), commandFromJson(await request.text()));
  }
  const form = isMultipart(request)
    ? await formWithUploads(apps, request, ['create', 'draft'], ['photo', 'audio', 'video'])
    : new URLSearchParams(await request.text());
  return perform(apps, await requireBearer(apps, request, [], form.get('access_token')), commandFromForm(form));
}
