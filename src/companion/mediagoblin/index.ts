import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';
import { metadataRoutes } from './metadata.ts';
import { processingJobs } from './processing.ts';
import { restRoutes } from './rest.ts';
import { submissionRoutes } from './submission.ts';

/** MediaGoblin's REST and media submission APIs, on OAuth 2 bearer tokens. */
export function mediaGoblin(apps: Apps): Protocol {
  const routes = new Hono();
  for (const part of [restRoutes, submissionRoutes, metadataRoutes]) routes.route('/', part(apps));
  return { name: 'mediagoblin', routes, jobs: processingJobs(apps) };
}
