import { Hono } from 'hono';
import type { Protocol } from '../../core/core.ts';
import type { AppServices } from '../shared/services.ts';
import { PUMP_PROTOCOL } from './access.ts';
import { createOAuth1Routes } from './oauth.ts';
import { createObjectRoutes } from './objects.ts';
import { createRegistrationRoutes } from './registration.ts';
import { createUserRoutes } from './user.ts';

// The pump.io client API lets apps read and post Activity Streams 1.0 JSON, in requests signed with OAuth 1.0a:
// https://github.com/pump-io/pump.io/blob/master/API.md
// MediaGoblin implements the same API, so its apps work too.

/** Creates the API's routes. Clients hard-code the `/api/` and `/oauth/` paths, so those cannot change. */
export function createPumpProtocol(services: AppServices): Protocol {
  const routes = new Hono();
  for (const createRoutes of [createRegistrationRoutes, createOAuth1Routes, createUserRoutes, createObjectRoutes])
    routes.route('/', createRoutes(services));
  return { name: PUMP_PROTOCOL, routes };
}
