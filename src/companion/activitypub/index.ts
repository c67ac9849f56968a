import type { Announcement } from '../core/announcement.ts';
import type { Contact } from '../core/contacts.ts';
import type { Core, Protocol } from '../core/core.ts';
import type { JobHandler } from '../core/worker.ts';
import { fetchNote } from './activities.ts';
import type { Relation } from './actors.ts';
import { announcePost, reach } from './announce.ts';
import { ANSWER, deliveries, tidyDeliveries } from './delivery.ts';
import type { Federation } from './federation.ts';
import { dismiss, follow, followMove, unfollow } from './follows.ts';
import { ownIds, PROTOCOL } from './ids.ts';
import { openKeys } from './keys.ts';
import { learn } from './names.ts';
import { announceProfile, learnNewAliases, move } from './profile.ts';
import { routesOf } from './routes.ts';

/**
 * Creates the ActivityPub protocol (https://www.w3.org/TR/activitypub/), which makes the site one fediverse account.
 * The job kinds are stored in the database, so they cannot be renamed.
 */
export async function activityPub(core: Core): Promise<Protocol> {
  const federation: Federation = { core, ids: ownIds(core), keys: await openKeys(core) };
  const job = <Payload>(run: (federation: Federation, payload: Payload) => Promise<void>): JobHandler<Payload> => ({
    run: (payload) => run(federation, payload),
  });

  return {
    name: PROTOCOL,
    routes: routesOf(federation),
    jobs: {
      'activitypub.post': job(announcePost),
      'activitypub.reach': job(reach),
      'activitypub.profile': job(announceProfile),
      'activitypub.move': job(move),
      // Each periodic `prune` queues the unresolved aliases again, so a failure needs no retry.
      'activitypub.alias': { run: (name: string) => learn(federation, name).catch(() => {}) },
      'activitypub.deliver': deliveries(federation),
      [ANSWER]: deliveries(federation),
      'activitypub.fetch': job(fetchNote),
      'activitypub.follow-move': job(followMove),
    },
    announce(announcement: Announcement) {
      const [kind, about] = announcement.verb === 'profile' ? ['profile', ''] : ['post', announcement.record.id];
      const sequence = `${PROTOCOL} ${kind} ${about}`;
      return core.jobs.add({ kind: `${PROTOCOL}.${kind}`, payload: announcement, lane: PROTOCOL, sequence });
    },
    follow: (address) => follow(federation, address),
    unfollow: (following) => unfollow(federation, following as Contact<Relation>),
    dismiss: (follower) => dismiss(federation, follower as Contact<Relation>),
    async tidy() {
      await tidyDeliveries(core);
      await learnNewAliases(federation);
    },
  };
}
