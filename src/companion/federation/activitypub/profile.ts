import { AS2_PUBLIC, type As2Object } from '../../../feeds/as2.ts';
import type { Announcement } from '../../core/announcement.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { parseActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { fanOut, listFollowerInboxes } from './delivery.ts';
import { buildActorDocument, createIdScheme, listAccountAliases } from './documents.ts';
import { loadResolvedNames, resolveAndStoreName } from './name-resolution.ts';
import { lookUpObject } from './remote.ts';

// Tells followers about changes to the owner's profile, including a move to another account.
// An alias is another account of the owner's. The profile names it by a handle or a URL, but the actor document must
// give its actor id, so each alias is looked up on its server and the result is stored.

export type ProfileAnnouncement = Extract<Announcement, { verb: 'profile' }>;

/** Sends followers an Update of the actor. If the profile has a new `movedTo`, it also queues the Move. */
export async function announceProfile(
  federation: ActivityPubContext,
  announcement: ProfileAnnouncement,
): Promise<void> {
  const { core } = federation;
  const { key: activityKey, at: announcedAt, site, previous: previousSite } = announcement;
  // A failed lookup does not hold up the Update. That alias is then given as the profile writes it.
  await Promise.allSettled(listAccountAliases(site).map((alias) => resolveAndStoreName(federation, alias)));
  await core.database.transaction(async () => {
    await sendToFollowers(federation, activityKey, {
      type: 'Update',
      published: announcedAt,
      object: await buildActorDocument(federation, site),
    });
    const { movedTo } = site.profile;
    if (!movedTo || movedTo === previousSite.profile.movedTo) return;
    const payload = { key: `${activityKey}/move`, to: movedTo };
    // A job's lane limits how many jobs contact one host at once.
    await core.jobs.add({
      kind: 'activitypub.move',
      payload,
      lane: getHostLane(movedTo),
      label: `Move followers to ${movedTo}`,
    });
  });
}

/**
 * Sends followers a Move to the owner's new account. Servers drop a Move unless the new account lists this one in
 * `alsoKnownAs`, so until it does, this throws and the job is retried.
 */
export async function announceMove(
  federation: ActivityPubContext,
  { key: activityKey, to: movedTo }: { key: string; to: string },
): Promise<void> {
  const { core, ids } = federation;
  // The owner may have cancelled or changed the move since it was queued.
  if ((await core.site())?.profile.movedTo !== movedTo) return;
  const { person, alsoKnownAs } = parseActor(await lookUpObject(federation, movedTo, { followAlternateLink: true }));
  if (!alsoKnownAs.includes(ids.actor)) throw new Error(`Add ${ids.actor} to the aliases of ${movedTo} first.`);
  await sendToFollowers(federation, activityKey, { type: 'Move', object: ids.actor, target: person.id });
}

/**
 * Queues a lookup of each alias whose actor id is not known yet. `announceProfile` normally looks them up, but it does
 * not run for the profile that the companion finds when it first starts.
 */
export async function enqueueAliasLookups({ core }: ActivityPubContext): Promise<void> {
  const site = await core.site();
  const aliases = site ? listAccountAliases(site) : [];
  const resolvedNames = await loadResolvedNames(core, aliases);
  for (const alias of aliases) {
    if (resolvedNames.has(alias)) continue;
    await core.jobs.add({
      kind: 'activitypub.alias',
      payload: alias,
      lane: getHostLane(alias),
      mergeKey: `alias ${alias}`,
    });
  }
}

/** Queues an activity for every follower. `activityKey` names it uniquely, and its id is derived from that. */
async function sendToFollowers(federation: ActivityPubContext, activityKey: string, fields: As2Object): Promise<void> {
  const { core, ids } = federation;
  const envelope = {
    id: createIdScheme(federation).activity(activityKey),
    actor: ids.actor,
    to: [AS2_PUBLIC],
    cc: [ids.followers],
  };
  const message = {
    activity: { ...envelope, ...fields },
    orderingKey: ids.actor,
    description: `${fields.type} of the profile`,
  };
  await fanOut(core, activityKey, await listFollowerInboxes(core), message);
}
