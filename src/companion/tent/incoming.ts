import { targetIdOf } from '../../feeds/entry.ts';
import type { TentPost } from '../../feeds/tent.ts';
import { nameOfTentType } from '../../model/tent.ts';
import type { Person } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { laneOf } from '../core/jobs.ts';
import type { Incoming, SiteResponse } from '../core/response.ts';
import { htmlOfText } from '../core/sanitize.ts';
import { sql } from '../store/database.ts';
import { forbidden } from './mac.ts';
import { activeFollowing, ownEntity, refuseIfBlocked, TENT } from './peers.ts';
import { ownPost } from './timeline.ts';
import { checked, entityFrom, type ForeignPost, postSchema } from './wire.ts';

// Handles posts from other Tent servers, storing them as responses: replies, reposts, mentions, and posts by the
// entities that this site follows.

/** The Tent fields that are stored as JSON in a response's `details`. Their keys must not be renamed. */
export interface ResponseDetails extends Pick<ForeignPost, 'id' | 'type' | 'version'> {
  /** The content and mentions as received, for the owner's apps. Absent if apps are off or the post is too long. */
  original?: Pick<TentPost, 'content' | 'mentions'>;
}

/** The kind of job that forwards a received post to the owner's apps. Its payload is the response's id. */
export const RECEIVED_JOB = 'tent.received';

/**
 * How a post relates to this site: the kind of response, the site's post it is under, and the response it replies to.
 */
type Bearing = Pick<Incoming, 'kind' | 'postId' | 'inReplyTo'>;

const MOST_MENTIONS = 100;
const LONGEST_ORIGINAL = 16_000;

/** Handles a post from a signed request, according to its type. The post's entity must be the signer. */
export async function receiveSigned(core: Core, signer: Person, post: ForeignPost): Promise<void> {
  if (post.entity !== signer.id) throw forbidden("The post's entity is not the one that signed it.");
  await refuseIfBlocked(core, signer.id);
  const { entity, content } = post;
  switch (nameOfTentType(post.type)) {
    case 'delete':
      return withdraw(core, entity, deletedIdOf(post));
    case 'profile':
      return core.jobs.addForStranger({
        kind: 'tent.refresh',
        payload: entity,
        lane: laneOf(entity),
        mergeKey: `tent.refresh ${entity}`,
        sequence: `tent.refresh ${entity}`,
      });
    case 'follower': {
      // A followed server sends this post when it has removed this site from its followers.
      const grant = (await activeFollowing(core, entity))?.details.grant;
      if (content.action === 'delete' && grant && content.id === grant.remoteId)
        await core.followings.remove(TENT, entity);
      return;
    }
    case 'following':
      return;
    default:
      return receive(core, signer, post);
  }
}

/**
 * Stores a post whose author has been verified, unless a newer version is stored already. If the post no longer
 * concerns this site, the stored copy is withdrawn.
 */
export function receive(core: Core, author: Person, post: ForeignPost): Promise<void> {
  const { id, entity, type, version, published_at } = post;
  return core.database.transaction(async () => {
    const before = (await responseTo(core, entity, id))?.details as ResponseDetails | undefined;
    if (before && before.version > version) return;
    const bearing = await bearingOf(core, post);
    if (!bearing) return withdraw(core, entity, id);
    const hasApps = core.config.companion?.apps;
    const stored = await core.responses.receive({
      ...bearing,
      ...wordsOf(post),
      protocol: TENT,
      source: sourceOf(entity, id),
      author,
      url: post.url?.startsWith(`${entity}/`) ? post.url : entity,
      published: published_at === undefined ? undefined : published_at * 1000,
      isPrivate: !post.permissions.public,
      contentWarning: post.content_warning,
      mentionIds: mentionsIn(post).map((mention) => mention.entity),
      details: { id, type, version, original: hasApps ? originalOf(post) : undefined } satisfies ResponseDetails,
    });
    if (!stored || !hasApps || before?.version === version) return;
    await core.jobs.addForStranger({ kind: RECEIVED_JOB, payload: stored.id, lane: RECEIVED_JOB });
  });
}

function originalOf(post: ForeignPost): ResponseDetails['original'] {
  const mentions = mentionsIn(post).map(({ entity, post: id }) => ({ entity, post: id }));
  const original = { content: post.content, mentions };
  return JSON.stringify(original).length <= LONGEST_ORIGINAL ? original : undefined;
}

export function withdraw(core: Core, entity: string, id: string): Promise<void> {
  return core.responses.withdraw(TENT, entity, sourceOf(entity, id));
}

export async function responseTo(core: Core, entity: string, id: string): Promise<SiteResponse | undefined> {
  return (await core.responses.where(sql`source = ${sourceOf(entity, id)} AND protocol = ${TENT}`))[0];
}

/** Returns the id of the post that a `delete` post removes. */
export function deletedIdOf({ content }: ForeignPost): string {
  return checked(content, postSchema.pick({ id: true })).id;
}

/** Lists a post's valid mentions, with normalized entities. For a repost, the original post comes first. */
export function mentionsIn(post: ForeignPost): { entity: string; post?: string; isRepost: boolean }[] {
  const { entity, id } = nameOfTentType(post.type) === 'repost' ? post.content : {};
  const original = typeof entity === 'string' && typeof id === 'string' ? { entity, post: id } : undefined;
  return [original, ...(post.mentions ?? []).slice(0, MOST_MENTIONS)].flatMap((mention) => {
    const named = entityFrom(mention?.entity ?? '');
    return named ? [{ entity: named, post: mention?.post ?? undefined, isRepost: mention === original }] : [];
  });
}

/**
 * Works out how a post relates to this site. In order of precedence, it is a reply to or repost of one of the site's
 * posts, a reply to a response, a mention, or a post by a followed entity. Returns undefined if it is none of those.
 */
async function bearingOf(core: Core, post: ForeignPost): Promise<Bearing | undefined> {
  const mentions = mentionsIn(post);
  const ofUs = mentions.filter(({ entity }) => entity === ownEntity(core));
  const isRepost = nameOfTentType(post.type) === 'repost';
  const inReplyTo = isRepost ? undefined : await parentAmong(core, mentions);
  for (const mention of ofUs) {
    const ours = mention.post && (await ownPost(core, mention.post));
    if (ours) return { kind: mention.isRepost ? 'repost' : 'reply', postId: ours.albumId ?? ours.id, inReplyTo };
  }
  if (inReplyTo) return { kind: 'reply', inReplyTo };
  if (ofUs.length > 0) return { kind: 'mention' };
  return (await activeFollowing(core, post.entity)) && { kind: 'post' };
}

/** Returns the `source` of the first mentioned post that is stored as a public response to one of this site's posts. */
async function parentAmong(core: Core, mentions: { entity: string; post?: string }[]): Promise<string | undefined> {
  for (const { entity, post } of mentions) {
    const parent = post ? await responseTo(core, entity, post) : undefined;
    if (parent?.postId && !parent.isPrivate) return parent.source;
  }
  return undefined;
}

/** Extracts the HTML, title and tags from a post of any type. A post without text gets a placeholder sentence. */
function wordsOf({ type, content }: ForeignPost): Pick<Incoming, 'html' | 'title' | 'hashtags'> {
  const field = (name: string): string | undefined => (typeof content[name] === 'string' && content[name]) || undefined;
  const name = nameOfTentType(type);
  const text = field('text') ?? field('caption') ?? field('description');
  const standIn =
    name === 'repost' ? `Reposted ${field('id')} by ${field('entity')}` : `A post of the type ${name ?? type}`;
  return {
    html: (name === 'essay' && field('body')) || htmlOfText(text ?? standIn),
    title: field('title'),
    hashtags: Array.isArray(content.tags) ? content.tags.filter((tag) => typeof tag === 'string') : [],
  };
}

/** Builds the `source` that identifies a Tent post among the responses, from its entity and its id. */
function sourceOf(entity: string, post: string): string {
  return targetIdOf({ url: entity, tent: { entity, post } });
}
