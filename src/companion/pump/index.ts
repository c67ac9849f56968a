import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';
import { PUMP } from './access.ts';
import { oauthRoutes } from './oauth.ts';
import { objectRoutes } from './objects.ts';
import { registrationRoutes } from './registration.ts';
import { userRoutes } from './user.ts';

// The pump.io client API lets apps read and post Activity Streams 1.0 JSON, in requests signed with OAuth 1.0a:
// https://github.com/pump-io/pump.io/blob/master/API.md
// MediaGoblin implements the same API, so its apps work too.

/** Creates the API's routes. Clients hard-code the `/api/` and `/oauth/` paths, so those cannot change. */
export function pump(apps: Apps): Protocol {
  const routes = new Hono();
  for (const routesOf of [registrationRoutes, oauthRoutes, userRoutes, objectRoutes]) routes.route('/', routesOf(apps));
  return { name: PUMP, routes };
}
