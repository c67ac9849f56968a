import { Hono } from 'hono';
import type { Protocol } from '../../core/core.ts';
import type { AppServices } from '../shared/services.ts';
import { createMetadataRoutes } from './metadata.ts';
import { createProcessingJobs } from './processing.ts';
import { createRestRoutes } from './rest.ts';
import { createSubmissionRoutes } from './submission.ts';

// GNU MediaGoblin is a media hosting server, and its wiki drafts two HTTP APIs for apps, both implemented here:
// - a REST API for a user's gallery: https://wiki.mediagoblin.org/index.php?title=REST_API
// - a submission API, with a callback and metadata: https://wiki.mediagoblin.org/index.php?title=API

/** Creates the routes and jobs of both APIs. Apps authenticate with OAuth 2 bearer tokens. */
export function createMediaGoblinProtocol(services: AppServices): Protocol {
  const routes = new Hono();
  for (const createRoutes of [createRestRoutes, createSubmissionRoutes, createMetadataRoutes])
    routes.route('/', createRoutes(services));
  return { name: 'mediagoblin', routes, jobs: createProcessingJobs(services) };
}
