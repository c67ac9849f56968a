import type { Core } from '../core/core.ts';
import { laneOf, type NewJob } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { challenge, isGone } from './client.ts';
import { type Follower, type FollowerDetails, followerById, keyOfFollower, TENT } from './peers.ts';

const DAY_MS = 86_400_000;
const ROUND_MS = 7 * DAY_MS;
/** Long, since the fault may be ours: a wrong clock fails every challenge. */
const LONGEST_SILENCE_MS = 30 * DAY_MS;

export function addChallenge(core: Core, follower: Follower): Promise<void> {
  return core.jobs.add(challengeOf(follower));
}

function challengeOf({ localId, id }: Follower): NewJob {
  return { kind: 'tent.challenge', payload: localId, lane: laneOf(id), mergeKey: `tent.challenge ${localId}` };
}

/** Once a week, every follower is asked whether it still follows. */
export function challengeFollowers(core: Core): Promise<void> {
  return core.database.transaction(async () => {
    if (Date.now() - (await core.settings.once('tent.challenged', Date.now)) < ROUND_MS) return;
    await core.settings.set('tent.challenged', Date.now());
    await core.jobs.addAll((await core.followers.list<FollowerDetails>({ protocol: TENT })).map(challengeOf));
  });
}

export function challengeJob(core: Core): JobHandler<string> {
  function record(asked: Follower, outcome: 'alive' | 'silent' | 'gone'): Promise<void> {
    return core.database.transaction(async () => {
      const follower = await followerById(core, asked.localId);
      // It may have followed anew in the meantime.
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
