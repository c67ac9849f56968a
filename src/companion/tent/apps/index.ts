import { Hono } from 'hono';
import type { Apps } from '../../apps/apps.ts';
import { isMultipart } from '../../apps/multipart.ts';
import type { Protocol } from '../../core/core.ts';
import { TENT_HEADERS } from '../headers.ts';
import { Timeline } from '../timeline.ts';
import { unsigned } from './access.ts';
import { authorizeRoutes } from './authorize.ts';
import { contactRoutes } from './contacts.ts';
import { notifications } from './notifications.ts';
import { profileRoutes } from './profile.ts';
import { readingRoutes } from './reading.ts';
import { registrationRoutes } from './registration.ts';
import { TENT_APPS } from './scopes.ts';
import { tokenRoutes } from './tokens.ts';
import { AppView } from './view.ts';
import { writingRoutes } from './writing.ts';

// Tent's app API lets the owner's apps register, get a MAC key through OAuth, and then read and write posts, the
// profile and follows as JSON. This is version 0.2: https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md

/** Creates the app API. It shares its paths with Tent's server-to-server API, to which other requests fall through. */
export function tentApps(apps: Apps): Protocol {
  const timeline = new Timeline(apps.core);
  const view = new AppView(apps, timeline);
  // The consent page is mounted before the CORS middleware, because no other origin may read it.
  const routes = new Hono().route('/', authorizeRoutes(apps));
  routes.use('/tent/*', ...TENT_HEADERS);
  for (const part of [
    registrationRoutes(apps),
    tokenRoutes(apps),
    profileRoutes(apps),
    readingRoutes(apps, view, timeline),
    writingRoutes(apps, view),
    contactRoutes(apps),
    appsOnly(),
  ]) {
    routes.route('/tent', part);
  }
  return { name: TENT_APPS, routes, ...notifications(apps) };
}

/** Responds 401 to the requests that only an app may make, when they were not signed with an app's key. */
function appsOnly(): Hono {
  const refuse = (): never => {
    throw unsigned();
  };
  const routes = new Hono();
  routes.on(['PUT', 'DELETE'], ['/posts/:id', '/profile/:type', '/followings/:id'], refuse);
  routes.post('/followings', refuse);
  // A multipart body is exempt from the usual size limit, so it must not reach the public route for mentions.
  routes.post('/posts', (c, next) => (isMultipart(c.req.raw) ? refuse() : next()));
  return routes;
}
