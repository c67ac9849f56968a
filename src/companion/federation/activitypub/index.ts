import type { Announcement } from '../../core/announcement.ts';
import type { Contact } from '../../core/contacts.ts';
import type { Core, Protocol } from '../../core/core.ts';
import type { JobHandler } from '../../core/worker.ts';
import { fetchNote } from './activities.ts';
import type { FollowDetails } from './actors.ts';
import { announcePost, deliverToLateRecipient } from './announce.ts';
import type { ActivityPubContext } from './context.ts';
import { ANSWER_JOB, createDeliveryHandler, pruneDeliveries } from './delivery.ts';
import { followAddress, followMovedActor, removeFollower, unfollowActor } from './follows.ts';
import { ACTIVITYPUB_PROTOCOL, buildLocalActorIds } from './ids.ts';
import { openKeys } from './keys.ts';
import { resolveAndStoreName } from './name-resolution.ts';
import { announceMove, announceProfile, enqueueAliasLookups } from './profile.ts';
import { createActivityPubRoutes } from './routes.ts';

/**
 * Creates the ActivityPub protocol (https://www.w3.org/TR/activitypub/), which makes the site one fediverse account.
 * The job kinds are stored in the database, so they cannot be renamed.
 */
export async function createActivityPubProtocol(core: Core): Promise<Protocol> {
  const federation: ActivityPubContext = { core, ids: buildLocalActorIds(core), keys: await openKeys(core) };
  const toJobHandler = <Payload>(
    run: (federation: ActivityPubContext, payload: Payload) => Promise<void>,
  ): JobHandler<Payload> => ({
    run: (payload) => run(federation, payload),
  });

  return {
    name: ACTIVITYPUB_PROTOCOL,
    routes: createActivityPubRoutes(federation),
    jobs: {
      'activitypub.post': toJobHandler(announcePost),
      // This job sends a post to a mentioned person who was not resolved in time, or who is first mentioned in an edit.
      'activitypub.reach': toJobHandler(deliverToLateRecipient),
      'activitypub.profile': toJobHandler(announceProfile),
      'activitypub.move': toJobHandler(announceMove),
      // An alias is another account of the owner's, named in the profile. Each periodic `prune` queues the unresolved
      // aliases again, so a failure needs no retry.
      'activitypub.alias': { run: (name: string) => resolveAndStoreName(federation, name).catch(() => {}) },
      'activitypub.deliver': createDeliveryHandler(federation),
      // Answers, such as the Accept of a Follow, have their own job kind, so that their number can be limited.
      [ANSWER_JOB]: createDeliveryHandler(federation),
      'activitypub.fetch': toJobHandler(fetchNote),
      'activitypub.follow-move': toJobHandler(followMovedActor),
    },
    announce(announcement: Announcement) {
      const kind = announcement.verb === 'profile' ? 'profile' : 'post';
      const postId = announcement.verb === 'profile' ? '' : announcement.record.id;
      // Jobs that share a sequence run in order, so the changes to one post, or to the profile, stay in order.
      const sequence = `${ACTIVITYPUB_PROTOCOL} ${kind} ${postId}`;
      return core.jobs.add({
        kind: `${ACTIVITYPUB_PROTOCOL}.${kind}`,
        payload: announcement,
        lane: ACTIVITYPUB_PROTOCOL,
        sequence,
      });
    },
    follow: (address) => followAddress(federation, address),
    unfollow: (following) => unfollowActor(federation, following as Contact<FollowDetails>),
    removeFollower: (follower) => removeFollower(federation, follower as Contact<FollowDetails>),
    async prune() {
      await pruneDeliveries(core);
      await enqueueAliasLookups(federation);
    },
  };
}
