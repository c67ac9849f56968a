import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';
import { metadataRoutes } from './metadata.ts';
import { processingJobs } from './processing.ts';
import { restRoutes } from './rest.ts';
import { submissionRoutes } from './submission.ts';

// GNU MediaGoblin is a media hosting server, and its wiki drafts two HTTP APIs for apps, both implemented here:
// - a REST API for a user's gallery: https://wiki.mediagoblin.org/index.php?title=REST_API
// - a submission API, with a callback and metadata: https://wiki.mediagoblin.org/index.php?title=API

/** Creates the routes and jobs of both APIs. Apps authenticate with OAuth 2 bearer tokens. */
export function mediaGoblin(apps: Apps): Protocol {
  const routes = new Hono();
  for (const part of [restRoutes, submissionRoutes, metadataRoutes]) routes.route('/', part(apps));
  return { name: 'mediagoblin', routes, jobs: processingJobs(apps) };
}
