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

/** Tent 0.2, for the owner's apps. */
export function tentApps(apps: Apps): Protocol {
  const timeline = new Timeline(apps.core);
  const view = new AppView(apps, timeline);
  // The consent page comes first, since no other origin may read it.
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

/** Refuses what no app signed and no server may do. */
function appsOnly(): Hono {
  const refuse = (): never => {
    throw unsigned();
  };
  const routes = new Hono();
  routes.on(['PUT', 'DELETE'], ['/posts/:id', '/profile/:type', '/followings/:id'], refuse);
  routes.post('/followings', refuse);
  // A form is spared the usual limit on a body, so it must not reach the route that takes mentions.
  routes.post('/posts', (c, next) => (isMultipart(c.req.raw) ? refuse() : next()));
  return routes;
}
