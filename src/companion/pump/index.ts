import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';
import { PUMP } from './access.ts';
import { oauthRoutes } from './oauth.ts';
import { objectRoutes } from './objects.ts';
import { registrationRoutes } from './registration.ts';
import { userRoutes } from './user.ts';

/** The client API of pump.io, which MediaGoblin's apps speak too. Clients have its paths built in. */
export function pump(apps: Apps): Protocol {
  const routes = new Hono();
  for (const routesOf of [registrationRoutes, oauthRoutes, userRoutes, objectRoutes]) routes.route('/', routesOf(apps));
  return { name: PUMP, routes };
}
