import { AS2_PUBLIC, type As2, as2Object, as2Person, type Naming } from '../../feeds/as2.ts';
import { linkHtml } from '../../feeds/entry-html.ts';
import { handleOf } from '../../feeds/webfinger.ts';
import { activityPubUrl } from '../../model/companion.ts';
import { escapeHtml } from '../../model/escape.ts';
import { type Mention, type Post, utcOf } from '../../model/post.ts';
import type { Publisher } from '../../model/site.ts';
import type { LivingRecord } from '../core/posts.ts';
import type { Federation } from './federation.ts';
import { ownPost } from './ids.ts';
import { type Meanings, meaningsOf, namesIn } from './names.ts';

const BACKDATED_MS = 3_600_000;
/** Mastodon drops an activity of over 1 MB. */
const MOST_BYTES = 900_000;

export function namingOf({ core, ids }: Federation): Naming {
  return {
    actor: ids.actor,
    followers: ids.followers,
    post: (post) => activityPubUrl(core.url, post),
    activity: (key) => `${ids.actor}#${encodeURI(key)}`,
  };
}

/** The owner's other accounts, as the profile writes them. */
export function aliasesOf({ profile }: Publisher): string[] {
  return [...profile.alsoKnownAs, ...(profile.movedTo ? [profile.movedTo] : [])];
}

export async function actorDocument(federation: Federation, site: Publisher): Promise<As2> {
  const { core, ids, keys } = federation;
  const { links, alsoKnownAs, movedTo, created } = site.profile;
  const meanings = await meaningsOf(core, aliasesOf(site));
  const idOfAlias = (name: string): string => meanings.get(name)?.actor ?? name;
  return {
    ...as2Person(site, namingOf(federation)),
    webfinger: handleOf(site),
    published: created,
    inbox: ids.inbox,
    outbox: ids.outbox,
    followers: ids.followers,
    following: ids.following,
    endpoints: { sharedInbox: ids.inbox },
    publicKey: { id: ids.key, owner: ids.actor, publicKeyPem: keys.publicKeyPem },
    manuallyApprovesFollowers: false,
    discoverable: true,
    attributionDomains: [new URL(site.url).hostname],
    alsoKnownAs: alsoKnownAs.map(idOfAlias),
    movedTo: movedTo && idOfAlias(movedTo),
    attachment: [{ name: 'Blog', url: site.url }, ...links].map(({ name, url }) => ({
      type: 'PropertyValue',
      name,
      value: `<a href="${escapeHtml(url)}" rel="me">${escapeHtml(url)}</a>`,
    })),
  };
}

/** The one form of a post, whether it is delivered or fetched. */
export async function postDocument(federation: Federation, site: Publisher, record: LivingRecord): Promise<As2> {
  const { core } = federation;
  const { post } = record;
  const meanings = await meaningsOf(core, namesIn(core, post));
  const own = await ownPost(core, (post.repost ?? post.replyTo)?.url);
  const naming: Naming = {
    ...namingOf(federation),
    mentioned: ({ entity }) => meanings.get(entity)?.actor,
    target: ({ url }) => (own ? activityPubUrl(core.url, own.post) : meanings.get(url)?.id),
  };
  const object = as2Object(site, naming, {
    ...shareable(post, meanings),
    ...datesOf(record),
    mentions: mentionsOf(post, meanings),
  });
  if (object.type === 'Announce') return object;
  const isTooLong = Buffer.byteLength(JSON.stringify(object)) > MOST_BYTES;
  return {
    ...object,
    ...(isTooLong && { content: `<p>${linkHtml(record.url, record.url)}</p>`, contentMap: undefined }),
    interactionPolicy: { canQuote: { automaticApproval: [AS2_PUBLIC] } },
  };
}

/** Servers drop an Announce of anything that is not on the fediverse, so such a repost goes as a Note with a link. */
function shareable(post: Post, meanings: Meanings): Post {
  const { repost, body } = post;
  if (!repost || !(repost.tent || meanings.get(repost.url) === null)) return post;
  const portableHtml = `${body.portableHtml}<p>${linkHtml(repost.url, repost.url)}</p>`;
  return { ...post, repost: undefined, body: { ...body, portableHtml } };
}

/** A repost is an activity already. */
export function creationOf(object: As2): As2 {
  if (object.type === 'Announce') return object;
  const { id, attributedTo, published, to, cc } = object;
  return { id: `${id}/activity`, type: 'Create', actor: attributedTo, published, to, cc, object };
}

/** Mastodon keeps a post with an old date out of timelines, and ignores an edit that is not later than the last. */
function datesOf({
  post,
  announced,
  published,
  firstSeen,
  changed,
}: LivingRecord): Pick<Post, 'published' | 'updated'> {
  const momentOf = (time: number): Post['published'] => ({ utc: utcOf(time), day: utcOf(time).slice(0, 10) });
  const unedited = announced ? undefined : post.updated;
  return {
    published: announced && firstSeen - published > BACKDATED_MS ? momentOf(firstSeen) : post.published,
    updated: changed > firstSeen ? momentOf(changed) : unedited,
  };
}

/** The author of a post that is answered or shared hears of it only if mentioned. Each actor is named once. */
function mentionsOf({ mentions, replyTo, repost }: Post, meanings: Meanings): Mention[] {
  const targets = [replyTo, repost].flatMap((target) =>
    target && meanings.get(target.url) ? { entity: target.url } : [],
  );
  const byActor = new Map<string, Mention>();
  for (const mention of [...targets, ...mentions]) {
    const meaning = meanings.get(mention.entity);
    byActor.set(meaning?.actor ?? mention.entity, meaning ? { ...mention, name: meaning.handle } : mention);
  }
  return [...byActor.values()];
}
