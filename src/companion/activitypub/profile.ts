import { AS2_PUBLIC, type As2 } from '../../feeds/as2.ts';
import type { Announcement } from '../core/announcement.ts';
import { laneOf } from '../core/jobs.ts';
import { actorIn } from './actors.ts';
import { fanOut, followerInboxes } from './delivery.ts';
import { actorDocument, aliasesOf, namingOf } from './documents.ts';
import type { Federation } from './federation.ts';
import { learn, meaningsOf } from './names.ts';
import { lookUp } from './remote.ts';

export type ProfileAnnouncement = Extract<Announcement, { verb: 'profile' }>;

/** Sends followers an Update of the actor. If the profile has a new `movedTo`, it also queues the Move. */
export async function announceProfile(federation: Federation, announcement: ProfileAnnouncement): Promise<void> {
  const { core } = federation;
  const { key, at, site, previous } = announcement;
  await Promise.allSettled(aliasesOf(site).map((name) => learn(federation, name)));
  await core.database.transaction(async () => {
    await tellFollowers(federation, key, {
      type: 'Update',
      published: at,
      object: await actorDocument(federation, site),
    });
    const to = site.profile.movedTo;
    if (!to || to === previous.profile.movedTo) return;
    const payload = { key: `${key}/move`, to };
    await core.jobs.add({ kind: 'activitypub.move', payload, lane: laneOf(to), label: `Move followers to ${to}` });
  });
}

/**
 * Sends followers a Move to the owner's new account. Servers drop a Move unless the new account lists this one in
 * `alsoKnownAs`, so until it does, this throws and the job is retried.
 */
export async function move(federation: Federation, { key, to }: { key: string; to: string }): Promise<void> {
  const { core, ids } = federation;
  if ((await core.site())?.profile.movedTo !== to) return;
  const { person, alsoKnownAs } = actorIn(await lookUp(federation, to, { throughPage: true }));
  if (!alsoKnownAs.includes(ids.actor)) throw new Error(`Add ${ids.actor} to the aliases of ${to} first.`);
  await tellFollowers(federation, key, { type: 'Move', object: ids.actor, target: person.id });
}

/** Queues a lookup of each profile alias that no announcement has resolved, such as those found by the first sync. */
export async function learnNewAliases({ core }: Federation): Promise<void> {
  const site = await core.site();
  const aliases = site ? aliasesOf(site) : [];
  const known = await meaningsOf(core, aliases);
  for (const name of aliases.filter((alias) => !known.has(alias))) {
    await core.jobs.add({ kind: 'activitypub.alias', payload: name, lane: laneOf(name), mergeKey: `alias ${name}` });
  }
}

async function tellFollowers(federation: Federation, key: string, fields: As2): Promise<void> {
  const { core, ids } = federation;
  const envelope = { id: namingOf(federation).activity(key), actor: ids.actor, to: [AS2_PUBLIC], cc: [ids.followers] };
  const message = { activity: { ...envelope, ...fields }, about: ids.actor, what: `${fields.type} of the profile` };
  await fanOut(core, key, await followerInboxes(core), message);
}
