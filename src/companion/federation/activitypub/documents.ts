import { AS2_PUBLIC, type As2IdScheme, type As2Object, toAs2Object, toAs2Person } from '../../../feeds/as2.ts';
import { renderLink } from '../../../feeds/entry-html.ts';
import { formatHandle } from '../../../feeds/webfinger.ts';
import { activityPubUrl } from '../../../model/companion.ts';
import { escapeHtml } from '../../../model/escape.ts';
import { type Post, type PostMention, toUtcTimestamp } from '../../../model/post.ts';
import type { SiteIdentity } from '../../../model/site.ts';
import type { ExistingPostRecord } from '../../core/posts.ts';
import type { ActivityPubContext } from './context.ts';
import { findLocalPost } from './ids.ts';
import { listNamesToResolve, loadResolvedNames, type ResolvedNames } from './name-resolution.ts';

// Builds the ActivityStreams documents for the site's actor and posts, by adding what federation needs to the build's
// serializers. A "name" is a handle or URL that the owner wrote. It resolves to an actor or a post, or to null if it is
// not on the fediverse.

/** An announced post that was first seen this long after its date is federated with the time when it was first seen. */
const BACKDATED_THRESHOLD_MS = 3_600_000;
/** Mastodon drops an activity of over 1 MB, so a longer post is sent as a link to its page. */
const MAX_OBJECT_BYTES = 900_000;

/** Returns the ActivityPub ids that the serializers give to the actor, its posts and its activities. */
export function createIdScheme({ core, ids }: ActivityPubContext): As2IdScheme {
  return {
    actor: ids.actor,
    followers: ids.followers,
    post: (post) => activityPubUrl(core.url, post),
    activity: (key) => `${ids.actor}#${encodeURI(key)}`,
  };
}

/** Lists the owner's other accounts (`alsoKnownAs` and `movedTo`) as the profile writes them, as handles or URLs. */
export function listAccountAliases({ profile }: SiteIdentity): string[] {
  return [...profile.alsoKnownAs, ...(profile.movedTo ? [profile.movedTo] : [])];
}

export async function buildActorDocument(federation: ActivityPubContext, site: SiteIdentity): Promise<As2Object> {
  const { core, ids, keys } = federation;
  const { links, alsoKnownAs, movedTo, created } = site.profile;
  const resolvedNames = await loadResolvedNames(core, listAccountAliases(site));
  const toActorId = (name: string): string => resolvedNames.get(name)?.actor ?? name;
  return {
    ...toAs2Person(site, createIdScheme(federation)),
    webfinger: formatHandle(site),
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
    alsoKnownAs: alsoKnownAs.map(toActorId),
    movedTo: movedTo && toActorId(movedTo),
    attachment: [{ name: 'Blog', url: site.url }, ...links].map(({ name, url }) => ({
      type: 'PropertyValue',
      name,
      value: `<a href="${escapeHtml(url)}" rel="me">${escapeHtml(url)}</a>`,
    })),
  };
}

/** Builds a post's object, or an Announce for a repost. Deliveries and fetches both use it, so they always agree. */
export async function buildPostDocument(
  federation: ActivityPubContext,
  site: SiteIdentity,
  record: ExistingPostRecord,
): Promise<As2Object> {
  const { core } = federation;
  const { post } = record;
  const resolvedNames = await loadResolvedNames(core, listNamesToResolve(core, post));
  const localTarget = await findLocalPost(core, (post.repost ?? post.replyTo)?.url);
  const idScheme: As2IdScheme = {
    ...createIdScheme(federation),
    mentioned: ({ entity }) => resolvedNames.get(entity)?.actor,
    target: ({ url }) => (localTarget ? activityPubUrl(core.url, localTarget.post) : resolvedNames.get(url)?.id),
  };
  const object = toAs2Object(site, idScheme, {
    ...convertUnfederatedRepost(post, resolvedNames),
    ...computeFederatedDates(record),
    mentions: buildMentions(post, resolvedNames),
  });
  if (object.type === 'Announce') return object;
  const isTooLong = Buffer.byteLength(JSON.stringify(object)) > MAX_OBJECT_BYTES;
  return {
    ...object,
    ...(isTooLong && { content: `<p>${renderLink(record.url, record.url)}</p>`, contentMap: undefined }),
    interactionPolicy: { canQuote: { automaticApproval: [AS2_PUBLIC] } },
  };
}

/**
 * Turns a repost of something outside the fediverse into a post with a link, because servers drop an Announce of such
 * an object. Any other post is returned unchanged.
 */
function convertUnfederatedRepost(post: Post, resolvedNames: ResolvedNames): Post {
  const { repost, body } = post;
  if (!repost) return post;
  // `repost.tent` is set if the original is a post of the Tent protocol, which has no ActivityPub id.
  const isOutsideFediverse = Boolean(repost.tent) || resolvedNames.get(repost.url) === null;
  if (!isOutsideFediverse) return post;
  // `portableHtml` is the body as it is sent to feeds and other servers, with every URL absolute.
  const portableHtml = `${body.portableHtml}<p>${renderLink(repost.url, repost.url)}</p>`;
  return { ...post, repost: undefined, body: { ...body, portableHtml } };
}

/** Wraps an object in a Create activity. An Announce (a repost) is already an activity, and is returned unchanged. */
export function toCreateActivity(object: As2Object): As2Object {
  if (object.type === 'Announce') return object;
  const { id, attributedTo, published, to, cc } = object;
  return { id: `${id}/activity`, type: 'Create', actor: attributedTo, published, to, cc, object };
}

/**
 * Returns the dates to federate, which follow when the companion saw the post and its edits. Mastodon keeps a post with
 * an old date out of timelines, and ignores an edit that is not dated later than the previous one.
 */
function computeFederatedDates({
  post,
  announced,
  published,
  firstSeen,
  changed,
}: ExistingPostRecord): Pick<Post, 'published' | 'updated'> {
  const toPostDate = (time: number): Post['published'] => ({
    utc: toUtcTimestamp(time),
    day: toUtcTimestamp(time).slice(0, 'YYYY-MM-DD'.length),
  });
  const isBackdated = announced && firstSeen - published > BACKDATED_THRESHOLD_MS;
  const hasSeenEdit = changed > firstSeen;
  // A post that was announced to followers was new to them, so an edit from before that time is not reported.
  const earlierEdit = announced ? undefined : post.updated;
  return {
    published: isBackdated ? toPostDate(firstSeen) : post.published,
    updated: hasSeenEdit ? toPostDate(changed) : earlierEdit,
  };
}

/**
 * Returns a post's mentions, one for each actor. It adds the author of the post that is replied to or reposted, because
 * servers notify that author only if they are mentioned.
 */
function buildMentions({ mentions, replyTo, repost }: Post, resolvedNames: ResolvedNames): PostMention[] {
  const targets = [replyTo, repost].flatMap((target) =>
    target && resolvedNames.get(target.url) ? { entity: target.url } : [],
  );
  const byActor = new Map<string, PostMention>();
  for (const mention of [...targets, ...mentions]) {
    const resolved = resolvedNames.get(mention.entity);
    byActor.set(resolved?.actor ?? mention.entity, resolved ? { ...mention, name: resolved.handle } : mention);
  }
  return [...byActor.values()];
}
