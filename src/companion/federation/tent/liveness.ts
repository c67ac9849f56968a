import type { Core } from '../../core/core.ts';
import { getHostLane, type NewJob } from '../../core/job-queue.ts';
import type { JobHandler } from '../../core/worker.ts';
import { isGone, sendChallenge } from './client.ts';
import { findFollower, TENT_PROTOCOL, type TentFollower, type TentFollowerDetails, toFollowerKey } from './peers.ts';

// Checks that Tent followers still exist, by sending each a signed challenge that its server must echo
// (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").

const DAY_MS = 86_400_000;
const CHALLENGE_INTERVAL_MS = 7 * DAY_MS;
/**
 * How long a follower may fail before it is removed. It is long because a wrong clock here would fail every challenge.
 */
const MAX_SILENCE_MS = 30 * DAY_MS;

export function enqueueChallenge(core: Core, follower: TentFollower): Promise<void> {
  return core.jobs.add(buildChallengeJob(follower));
}

function buildChallengeJob({ localId, id }: TentFollower): NewJob {
  return { kind: 'tent.challenge', payload: localId, lane: getHostLane(id), mergeKey: `tent.challenge ${localId}` };
}

/** Enqueues a challenge for every follower, if a week has passed since the last round. */
export function enqueueWeeklyChallenges(core: Core): Promise<void> {
  return core.database.transaction(async () => {
    const lastRound = await core.settings.getOrCreate('tent.challenged', Date.now);
    if (Date.now() - lastRound < CHALLENGE_INTERVAL_MS) return;
    await core.settings.set('tent.challenged', Date.now());
    const followers = await core.followers.list<TentFollowerDetails>({ protocol: TENT_PROTOCOL });
    await core.jobs.addAll(followers.map(buildChallengeJob));
  });
}

/** Creates the job that challenges one follower, and removes it on a 404 or 410, or after 30 days of failures. */
export function createChallengeJob(core: Core): JobHandler<string> {
  function recordOutcome(challenged: TentFollower, outcome: 'alive' | 'silent' | 'gone'): Promise<void> {
    return core.database.transaction(async () => {
      const follower = await findFollower(core, challenged.localId);
      // The follower may have left, or followed again with a new secret, while the challenge was under way.
      if (follower?.details.secret !== challenged.details.secret) return;
      const silentSince = outcome === 'alive' ? undefined : (follower.details.silentSince ?? Date.now());
      const isSilentTooLong = silentSince !== undefined && Date.now() - silentSince > MAX_SILENCE_MS;
      if (outcome === 'gone' || isSilentTooLong) await core.followers.remove(TENT_PROTOCOL, follower.id);
      else await core.followers.save(TENT_PROTOCOL, follower, { ...follower.details, silentSince });
    });
  }

  return {
    async run(localId) {
      const follower = await findFollower(core, localId);
      if (!follower) return;
      const result = await sendChallenge(core, follower.details, toFollowerKey(follower)).catch(() => undefined);
      if (result && isGone(result.status)) await recordOutcome(follower, 'gone');
      else await recordOutcome(follower, result?.isEchoed ? 'alive' : 'silent');
    },
  };
}
