import { toTargetId } from '../../../feeds/entry.ts';
import type { TentPost } from '../../../feeds/tent.ts';
import { parseTentTypeName } from '../../../model/tent.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import { getHostLane } from '../../core/job-queue.ts';
import type { IncomingResponse, StoredResponse } from '../../core/response.ts';
import { plainTextToHtml } from '../../core/sanitize.ts';
import { sql } from '../../store/database.ts';
import { forbidden } from './mac.ts';
import { findActiveFollowing, rejectIfBlocked, siteEntity, TENT_PROTOCOL } from './peers.ts';
import { findLivePostOrPhoto } from './timeline.ts';
import { normalizeEntity, type RemoteTentPost, remotePostSchema, validate } from './wire.ts';

// Handles posts from other Tent servers, storing them as responses: replies, reposts, mentions, and posts by the
// entities that this site follows. An "entity" is the URL that identifies a Tent user.

/** The Tent fields that are stored as JSON in a response's `details`. Their keys must not be renamed. */
export interface TentResponseDetails extends Pick<RemoteTentPost, 'id' | 'type' | 'version'> {
  /** The content and mentions as received, for the owner's apps. Absent if apps are off or the post is too long. */
  original?: Pick<TentPost, 'content' | 'mentions'>;
}

/** The kind of job that forwards a received post to the owner's apps. Its payload is the response's id. */
export const RECEIVED_JOB = 'tent.received';

/**
 * How a post relates to this site: the kind of response, the site's post it is under, and the response it replies to.
 */
type ReplyContext = Pick<IncomingResponse, 'kind' | 'postId' | 'inReplyTo'>;

const MAX_MENTIONS = 100;
const MAX_ORIGINAL_LENGTH = 16_000;

/** Handles a post from a signed request, according to its type. The post's entity must be the signer. */
export async function receiveSignedPost(core: Core, signer: RemotePerson, post: RemoteTentPost): Promise<void> {
  if (post.entity !== signer.id) throw forbidden("The post's entity is not the one that signed it.");
  await rejectIfBlocked(core, signer.id);
  const { entity, content } = post;
  switch (parseTentTypeName(post.type)) {
    case 'delete':
      return withdrawRemotePost(core, entity, parseDeletedPostId(post));
    case 'profile':
      // The entity's profile has changed, so a job fetches its name and servers again.
      return core.jobs.addUntrusted({
        kind: 'tent.refresh',
        payload: entity,
        lane: getHostLane(entity),
        mergeKey: `tent.refresh ${entity}`,
        sequence: `tent.refresh ${entity}`,
      });
    case 'follower': {
      // A followed server sends this post when it has removed this site from its followers.
      // `grant.remoteId` is the id that the server gave this site when it accepted the follow.
      const grant = (await findActiveFollowing(core, entity))?.details.grant;
      if (content.action === 'delete' && grant && content.id === grant.remoteId)
        await core.followings.remove(TENT_PROTOCOL, entity);
      return;
    }
    case 'following':
      // This post says whom the entity follows, which does not concern this site.
      return;
    default:
      return storeRemotePost(core, signer, post);
  }
}

/**
 * Stores a post whose author has been verified, unless a newer version is stored already. If the post no longer
 * concerns this site, the stored copy is withdrawn.
 */
export function storeRemotePost(core: Core, author: RemotePerson, post: RemoteTentPost): Promise<void> {
  const { id, entity, type, version, published_at } = post;
  return core.database.transaction(async () => {
    const storedDetails = (await findStoredResponse(core, entity, id))?.details as TentResponseDetails | undefined;
    if (storedDetails && storedDetails.version > version) return;
    const replyContext = await resolveReplyContext(core, post);
    if (!replyContext) return withdrawRemotePost(core, entity, id);
    const hasApps = core.config.companion?.apps;
    const stored = await core.responses.receive({
      ...replyContext,
      ...extractContent(post),
      protocol: TENT_PROTOCOL,
      source: buildSourceId(entity, id),
      author,
      url: post.url?.startsWith(`${entity}/`) ? post.url : entity,
      published: published_at === undefined ? undefined : published_at * 1000,
      isPrivate: !post.permissions.public,
      contentWarning: post.content_warning,
      mentionIds: listMentions(post).map((mention) => mention.entity),
      details: {
        id,
        type,
        version,
        original: hasApps ? extractOriginal(post) : undefined,
      } satisfies TentResponseDetails,
    });
    const isRepeat = storedDetails?.version === version;
    if (!stored || !hasApps || isRepeat) return;
    await core.jobs.addUntrusted({ kind: RECEIVED_JOB, payload: stored.id, lane: RECEIVED_JOB });
  });
}

function extractOriginal(post: RemoteTentPost): TentResponseDetails['original'] {
  const mentions = listMentions(post).map(({ entity, post: id }) => ({ entity, post: id }));
  const original = { content: post.content, mentions };
  return JSON.stringify(original).length <= MAX_ORIGINAL_LENGTH ? original : undefined;
}

export function withdrawRemotePost(core: Core, entity: string, id: string): Promise<void> {
  return core.responses.withdraw(TENT_PROTOCOL, entity, buildSourceId(entity, id));
}

export async function findStoredResponse(core: Core, entity: string, id: string): Promise<StoredResponse | undefined> {
  return (await core.responses.select(sql`source = ${buildSourceId(entity, id)} AND protocol = ${TENT_PROTOCOL}`))[0];
}

/** Returns the id of the post that a `delete` post removes. */
export function parseDeletedPostId({ content }: RemoteTentPost): string {
  return validate(content, remotePostSchema.pick({ id: true })).id;
}

/** Lists a post's valid mentions, with normalized entities. For a repost, the original post comes first. */
export function listMentions(post: RemoteTentPost): { entity: string; post?: string; isRepost: boolean }[] {
  const { entity, id } = parseTentTypeName(post.type) === 'repost' ? post.content : {};
  const original = typeof entity === 'string' && typeof id === 'string' ? { entity, post: id } : undefined;
  return [original, ...(post.mentions ?? []).slice(0, MAX_MENTIONS)].flatMap((mention) => {
    const mentionedEntity = normalizeEntity(mention?.entity ?? '');
    return mentionedEntity
      ? [{ entity: mentionedEntity, post: mention?.post ?? undefined, isRepost: mention === original }]
      : [];
  });
}

/**
 * Works out how a post relates to this site. In order of precedence, it is a reply to or repost of one of the site's
 * posts, a reply to a response, a mention, or a post by a followed entity. Returns undefined if it is none of those.
 */
async function resolveReplyContext(core: Core, post: RemoteTentPost): Promise<ReplyContext | undefined> {
  const mentions = listMentions(post);
  const mentionsOfSite = mentions.filter(({ entity }) => entity === siteEntity(core));
  const isRepost = parseTentTypeName(post.type) === 'repost';
  const inReplyTo = isRepost ? undefined : await findParentSource(core, mentions);
  // A response to a photo in an album is stored under the album, whose id is the photo's `albumId`.
  for (const mention of mentionsOfSite) {
    const sitePost = mention.post && (await findLivePostOrPhoto(core, mention.post));
    if (sitePost)
      return { kind: mention.isRepost ? 'repost' : 'reply', postId: sitePost.albumId ?? sitePost.id, inReplyTo };
  }
  if (inReplyTo) return { kind: 'reply', inReplyTo };
  if (mentionsOfSite.length > 0) return { kind: 'mention' };
  return (await findActiveFollowing(core, post.entity)) && { kind: 'post' };
}

/** Returns the `source` of the first mentioned post that is stored as a public response to one of this site's posts. */
async function findParentSource(
  core: Core,
  mentions: { entity: string; post?: string }[],
): Promise<string | undefined> {
  for (const { entity, post } of mentions) {
    const parent = post ? await findStoredResponse(core, entity, post) : undefined;
    if (parent?.postId && !parent.isPrivate) return parent.source;
  }
  return undefined;
}

/** Extracts the HTML, title and tags from a post of any type. A post without text gets a placeholder sentence. */
function extractContent({ type, content }: RemoteTentPost): Pick<IncomingResponse, 'html' | 'title' | 'hashtags'> {
  const field = (name: string): string | undefined => {
    const value = content[name];
    return typeof value === 'string' && value !== '' ? value : undefined;
  };
  const name = parseTentTypeName(type);
  const text = field('text') ?? field('caption') ?? field('description');
  const placeholder =
    name === 'repost' ? `Reposted ${field('id')} by ${field('entity')}` : `A post of the type ${name ?? type}`;
  // An essay is the only type whose content is HTML.
  const essayHtml = name === 'essay' ? field('body') : undefined;
  return {
    html: essayHtml ?? plainTextToHtml(text ?? placeholder),
    title: field('title'),
    hashtags: Array.isArray(content.tags) ? content.tags.filter((tag) => typeof tag === 'string') : [],
  };
}

/** Builds the `source` that identifies a Tent post among the responses, from its entity and its id. */
function buildSourceId(entity: string, post: string): string {
  return toTargetId({ url: entity, tent: { entity, post } });
}
