import { Hono } from 'hono';
import type { Core, Protocol } from '../../core/core.ts';
import { createFollowerRoutes } from './followers.ts';
import { createFollowingRoutes, follow, unfollow } from './following.ts';
import { TENT_HEADER_MIDDLEWARE } from './headers.ts';
import { createChallengeJob, enqueueWeeklyChallenges } from './liveness.ts';
import { createConfirmJob, createMentionRoutes } from './mentions.ts';
import { announce, createDeliveryJobs, removeFollower } from './outgoing.ts';
import { TENT_PROTOCOL, type TentFollower, type TentFollowing } from './peers.ts';
import { createPublicReadRoutes } from './read-routes.ts';
import { createRefreshJob } from './refresh.ts';
import { TentTimeline } from './timeline.ts';

// Tent is a decentralized social protocol, in which each user is a URL (an "entity") whose server sends typed JSON
// posts to the servers of its followers. This folder implements the server-to-server part of version 0.2:
// https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md

/** Creates the routes under `/tent`, the delivery jobs, and the hooks through which the core announces and follows. */
export async function createTentProtocol(core: Core): Promise<Protocol> {
  const timeline = new TentTimeline(core);
  const routes = new Hono();
  routes.use('/tent/*', ...TENT_HEADER_MIDDLEWARE);
  for (const subRoutes of [
    createPublicReadRoutes(core, timeline),
    createMentionRoutes(core),
    createFollowerRoutes(core),
    createFollowingRoutes(core),
  ]) {
    routes.route('/tent', subRoutes);
  }

  return {
    name: TENT_PROTOCOL,
    routes,
    jobs: {
      ...createDeliveryJobs(core),
      // This job checks that a follower's server still exists, by asking it to echo a random value.
      'tent.challenge': createChallengeJob(core),
      // This job fetches a post that arrived unsigned from its claimed author, to confirm that it is theirs.
      'tent.confirm': createConfirmJob(core),
      // This job fetches a contact's name and servers again after a change to their profile.
      'tent.refresh': createRefreshJob(core),
    },
    announce: (announcement) => announce(core, timeline, announcement),
    follow: (address) => follow(core, address),
    unfollow: (following) => unfollow(core, following as TentFollowing),
    removeFollower: (follower) => removeFollower(core, follower as TentFollower),
    prune: () => enqueueWeeklyChallenges(core),
  };
}
