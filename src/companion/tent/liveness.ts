import type { Core } from '../core/core.ts';
import { laneOf, type NewJob } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { challenge, isGone } from './client.ts';
import { type Follower, type FollowerDetails, followerById, keyOfFollower, TENT } from './peers.ts';

// Checks that Tent followers still exist, by sending each a signed challenge that its server must echo
// (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").

const DAY_MS = 86_400_000;
const ROUND_MS = 7 * DAY_MS;
/**
 * How long a follower may fail before it is removed. It is long because a wrong clock here would fail every challenge.
 */
const LONGEST_SILENCE_MS = 30 * DAY_MS;

export function addChallenge(core: Core, follower: Follower): Promise<void> {
  return core.jobs.add(challengeOf(follower));
}

function challengeOf({ localId, id }: Follower): NewJob {
  return { kind: 'tent.challenge', payload: localId, lane: laneOf(id), mergeKey: `tent.challenge ${localId}` };
}

/** Enqueues a challenge for every follower, if a week has passed since the last round. */
export function challengeFollowers(core: Core): Promise<void> {
  return core.database.transaction(async () => {
    if (Date.now() - (await core.settings.once('tent.challenged', Date.now)) < ROUND_MS) return;
    await core.settings.set('tent.challenged', Date.now());
    await core.jobs.addAll((await core.followers.list<FollowerDetails>({ protocol: TENT })).map(challengeOf));
  });
}

/** Creates the job that challenges one follower, and removes it on a 404 or 410, or after 30 days of failures. */
export function challengeJob(core: Core): JobHandler<string> {
  function record(asked: Follower, outcome: 'alive' | 'silent' | 'gone'): Promise<void> {
    return core.database.transaction(async () => {
      const follower = await followerById(core, asked.localId);
      // The follower may have left, or followed again with a new secret, while the challenge was under way.
      if (follower?.details.secret !== asked.details.secret) return;
      const silentSince = outcome === 'alive' ? undefined : (follower.details.silentSince ?? Date.now());
      const isLost = silentSince !== undefined && Date.now() - silentSince > LONGEST_SILENCE_MS;
      if (outcome === 'gone' || isLost) await core.followers.remove(TENT, follower.id);
      else await core.followers.save(TENT, follower, { ...follower.details, silentSince });
    });
  }

  return {
    async run(localId) {
      const follower = await followerById(core, localId);
      if (!follower) return;
      const result = await challenge(core, follower.details, keyOfFollower(follower)).catch(() => undefined);
      if (result && isGone(result.status)) await record(follower, 'gone');
      else await record(follower, result?.isMet ? 'alive' : 'silent');
    },
  };
}
