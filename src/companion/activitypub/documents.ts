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

/** An announced post that was first seen this long after its date is federated with the time when it was first seen. */
// Builds the ActivityStreams documents for the site's actor and posts, by adding what federation needs to the build's
// serializers.

const BACKDATED_MS = 3_600_000;
/** Mastodon drops an activity of over 1 MB, so a longer post is sent as a link to its page. */
const MOST_BYTES = 900_000;

/** Returns the ActivityPub ids that the serializers give to the actor, its posts and its activities. */
export function namingOf({ core, ids }: Federation): Naming {
  return {
    actor: ids.actor,
    followers: ids.followers,
    post: (post) => activityPubUrl(core.url, post),
    activity: (key) => `${ids.actor}#${encodeURI(key)}`,
  };
}

/** Lists the owner's other accounts (`alsoKnownAs` and `movedTo`) as the profile writes them, as handles or URLs. */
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

/** Builds a post's object, or an Announce for a repost. Deliveries and fetches both use it, so they always agree. */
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

/**
 * Turns a repost of something outside the fediverse into a post with a link, because servers drop an Announce of such
 * an object. Any other post is returned unchanged.
 */
function shareable(post: Post, meanings: Meanings): Post {
  const { repost, body } = post;
  if (!repost || !(repost.tent || meanings.get(repost.url) === null)) return post;
  const portableHtml = `${body.portableHtml}<p>${linkHtml(repost.url, repost.url)}</p>`;
  return { ...post, repost: undefined, body: { ...body, portableHtml } };
}

/** Wraps an object in a Create activity. An Announce (a repost) is already an activity, and is returned unchanged. */
export function creationOf(object: As2): As2 {
  if (object.type === 'Announce') return object;
  const { id, attributedTo, published, to, cc } = object;
  return { id: `${id}/activity`, type: 'Create', actor: attributedTo, published, to, cc, object };
}

/**
 * Returns the dates to federate, which follow when the companion saw the post and its edits. Mastodon keeps a post with
 * an old date out of timelines, and ignores an edit that is not dated later than the previous one.
 */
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

/**
 * Returns a post's mentions, one for each actor. It adds the author of the post that is replied to or reposted, because
 * servers notify that author only if they are mentioned.
 */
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
