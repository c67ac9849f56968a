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

/** What is kept of a post beside its response. */
export interface ResponseDetails extends Pick<ForeignPost, 'id' | 'type' | 'version'> {
  /** For the owner's apps. Absent if they are off, or if it is long. */
  original?: Pick<TentPost, 'content' | 'mentions'>;
}

/** The job that tells the owner's apps of a response, by its id. */
export const RECEIVED_JOB = 'tent.received';

type Bearing = Pick<Incoming, 'kind' | 'postId' | 'inReplyTo'>;

const MOST_MENTIONS = 100;
const LONGEST_ORIGINAL = 16_000;

/** Takes a post from whoever signed it. */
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

/** Files a post that is known to be its author's. One that no longer concerns us is withdrawn. */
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

export function deletedIdOf({ content }: ForeignPost): string {
  return checked(content, postSchema.pick({ id: true })).id;
}

/** Whom the post names, first of all the author of what it reposts. */
export function mentionsIn(post: ForeignPost): { entity: string; post?: string; isRepost: boolean }[] {
  const { entity, id } = nameOfTentType(post.type) === 'repost' ? post.content : {};
  const original = typeof entity === 'string' && typeof id === 'string' ? { entity, post: id } : undefined;
  return [original, ...(post.mentions ?? []).slice(0, MOST_MENTIONS)].flatMap((mention) => {
    const named = entityFrom(mention?.entity ?? '');
    return named ? [{ entity: named, post: mention?.post ?? undefined, isRepost: mention === original }] : [];
  });
}

/** What the post is to us. Undefined if it is nothing. */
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

/** The source of a public response under one of our posts, if one is mentioned. */
async function parentAmong(core: Core, mentions: { entity: string; post?: string }[]): Promise<string | undefined> {
  for (const { entity, post } of mentions) {
    const parent = post ? await responseTo(core, entity, post) : undefined;
    if (parent?.postId && !parent.isPrivate) return parent.source;
  }
  return undefined;
}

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

function sourceOf(entity: string, post: string): string {
  return targetIdOf({ url: entity, tent: { entity, post } });
}
