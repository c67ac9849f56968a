import { Hono } from 'hono';
import type { Protocol } from '../../core/core.ts';
import { TENT_HEADER_MIDDLEWARE } from '../../federation/tent/headers.ts';
import { TentTimeline } from '../../federation/tent/timeline.ts';
import { isMultipart } from '../shared/multipart.ts';
import type { AppServices } from '../shared/services.ts';
import { unsignedRequestError } from './access.ts';
import { createAuthorizeRoutes } from './authorize.ts';
import { createContactRoutes } from './contacts.ts';
import { createAppNotifications } from './notifications.ts';
import { TentAppPostReader } from './post-reader.ts';
import { createProfileRoutes } from './profile.ts';
import { createAppReadRoutes } from './read-routes.ts';
import { createRegistrationRoutes } from './registration.ts';
import { TENT_APPS_PROTOCOL } from './scopes.ts';
import { createTokenRoutes } from './tokens.ts';
import { createAppWriteRoutes } from './write-routes.ts';

// Tent's app API lets the owner's apps register, get a MAC key through OAuth, and then read and write posts, the
// profile and follows as JSON. This is version 0.2: https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md

/** Creates the app API. It shares its paths with Tent's server-to-server API, to which other requests fall through. */
export function createTentAppsProtocol(services: AppServices): Protocol {
  const timeline = new TentTimeline(services.core);
  const reader = new TentAppPostReader(services, timeline);
  // The consent page is mounted before the CORS middleware, because no other origin may read it.
  const routes = new Hono().route('/', createAuthorizeRoutes(services));
  routes.use('/tent/*', ...TENT_HEADER_MIDDLEWARE);
  for (const subRoutes of [
    createRegistrationRoutes(services),
    createTokenRoutes(services),
    createProfileRoutes(services),
    createAppReadRoutes(services, reader, timeline),
    createAppWriteRoutes(services, reader),
    createContactRoutes(services),
    createAppOnlyFallbackRoutes(),
  ]) {
    routes.route('/tent', subRoutes);
  }
  return { name: TENT_APPS_PROTOCOL, routes, ...createAppNotifications(services) };
}

/** Responds 401 to the requests that only an app may make, when they were not signed with an app's key. */
function createAppOnlyFallbackRoutes(): Hono {
  const reject = (): never => {
    throw unsignedRequestError();
  };
  const routes = new Hono();
  routes.on(['PUT', 'DELETE'], ['/posts/:id', '/profile/:type', '/followings/:id'], reject);
  routes.post('/followings', reject);
  // A multipart body is exempt from the usual size limit, so it must not reach the public route for mentions.
  routes.post('/posts', (c, next) => (isMultipart(c.req.raw) ? reject() : next()));
  return routes;
}
