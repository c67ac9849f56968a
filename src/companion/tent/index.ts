import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';
import { followerRoutes } from './followers.ts';
import { follow, followingRoutes, unfollow } from './following.ts';
import { TENT_HEADERS } from './headers.ts';
import { challengeFollowers, challengeJob } from './liveness.ts';
import { confirmJob, mentionRoutes } from './mentions.ts';
import { announce, deliveryJobs, dismiss } from './outgoing.ts';
import { type Follower, type Following, TENT } from './peers.ts';
import { readingRoutes } from './reading.ts';
import { refreshJob } from './refresh.ts';
import { Timeline } from './timeline.ts';

// Tent is a decentralized social protocol, in which each user is a URL (an "entity") whose server sends typed JSON
// posts to the servers of its followers. This folder implements the server-to-server part of version 0.2:
// https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md

/** Creates the routes under `/tent`, the delivery jobs, and the hooks through which the core announces and follows. */
export async function tent(core: Core): Promise<Protocol> {
  const timeline = new Timeline(core);
  const routes = new Hono();
  routes.use('/tent/*', ...TENT_HEADERS);
  for (const part of [
    readingRoutes(core, timeline),
    mentionRoutes(core),
    followerRoutes(core),
    followingRoutes(core),
  ]) {
    routes.route('/tent', part);
  }

  return {
    name: TENT,
    routes,
    jobs: {
      ...deliveryJobs(core),
      'tent.challenge': challengeJob(core),
      'tent.confirm': confirmJob(core),
      'tent.refresh': refreshJob(core),
    },
    announce: (announcement) => announce(core, timeline, announcement),
    follow: (address) => follow(core, address),
    unfollow: (following) => unfollow(core, following as Following),
    dismiss: (follower) => dismiss(core, follower as Follower),
    tidy: () => challengeFollowers(core),
  };
}
