import { AS2_PUBLIC, type As2Object } from '../../../feeds/as2.ts';
import type { Announcement } from '../../core/announcement.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { parseActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { fanOut, listFollowerInboxes } from './delivery.ts';
import { buildActorDocument, createIdScheme, listAccountAliases } from './documents.ts';
import { loadResolvedNames, resolveAndStoreName } from './name-resolution.ts';
import { lookUpObject } from './remote.ts';

export type ProfileAnnouncement = Extract<Announcement, { verb: 'profile' }>;

/** Sends followers an Update of the actor. If the profile has a new `movedTo`, it also queues the Move. */
export async function announceProfile(
  federation: ActivityPubContext,
  announcement: ProfileAnnouncement,
): Promise<void> {
  const { core } = federation;
  const { key, at, site, previous } = announcement;
  await Promise.allSettled(listAccountAliases(site).map((name) => resolveAndStoreName(federation, name)));
  await core.database.transaction(async () => {
    await sendToFollowers(federation, key, {
      type: 'Update',
      published: at,
      object: await buildActorDocument(federation, site),
    });
    const to = site.profile.movedTo;
    if (!to || to === previous.profile.movedTo) return;
    const payload = { key: `${key}/move`, to };
    await core.jobs.add({ kind: 'activitypub.move', payload, lane: getHostLane(to), label: `Move followers to ${to}` });
  });
}

/**
 * Sends followers a Move to the owner's new account. Servers drop a Move unless the new account lists this one in
 * `alsoKnownAs`, so until it does, this throws and the job is retried.
 */
export async function announceMove(
  federation: ActivityPubContext,
  { key, to }: { key: string; to: string },
): Promise<void> {
  const { core, ids } = federation;
  if ((await core.site())?.profile.movedTo !== to) return;
  const { person, alsoKnownAs } = parseActor(await lookUpObject(federation, to, { throughPage: true }));
  if (!alsoKnownAs.includes(ids.actor)) throw new Error(`Add ${ids.actor} to the aliases of ${to} first.`);
  await sendToFollowers(federation, key, { type: 'Move', object: ids.actor, target: person.id });
}

/**
 * Queues a lookup of each alias (another account of the owner's) that has not been resolved to an actor yet. The first
 * reading of the site announces nothing, so the aliases that it finds need this lookup.
 */
export async function enqueueAliasLookups({ core }: ActivityPubContext): Promise<void> {
  const site = await core.site();
  const aliases = site ? listAccountAliases(site) : [];
  const resolvedNames = await loadResolvedNames(core, aliases);
  for (const name of aliases.filter((alias) => !resolvedNames.has(alias))) {
    await core.jobs.add({
      kind: 'activitypub.alias',
      payload: name,
      lane: getHostLane(name),
      mergeKey: `alias ${name}`,
    });
  }
}

async function sendToFollowers(federation: ActivityPubContext, key: string, fields: As2Object): Promise<void> {
  const { core, ids } = federation;
  const envelope = {
    id: createIdScheme(federation).activity(key),
    actor: ids.actor,
    to: [AS2_PUBLIC],
    cc: [ids.followers],
  };
  const message = {
    activity: { ...envelope, ...fields },
    orderingKey: ids.actor,
    description: `${fields.type} of the profile`,
  };
  await fanOut(core, key, await listFollowerInboxes(core), message);
}
