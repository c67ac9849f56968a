import type { Activity } from '../model/activity.ts';
import { escapeHtml } from '../model/escape.ts';
import type { Image } from '../model/media.ts';
import { assetUrlOf, tagPath, urlOf } from '../model/paths.ts';
import type { Photo, Post, PostMention, PostTarget } from '../model/post.ts';
import type { Deletion, SiteIdentity } from '../model/site.ts';
import { toProfileUrl } from '../tfm/entities/mention-url.ts';
import { listEnclosures, toTargetId } from './entry.ts';
import { renderLink, renderTargetLinks } from './entry-html.ts';
import { toStrictUri } from './iri.ts';
import { omitIfEmpty } from './json.ts';

// Serializes posts, activities and the profile as Activity Streams 2.0 (AS2), shaped for what Mastodon, Misskey and
// GoToSocial display (https://www.w3.org/TR/activitystreams-vocabulary/).

export type As2Object = Record<string, unknown>;

export const AS2_CONTEXT = [
  'https://www.w3.org/ns/activitystreams',
  { Hashtag: 'as:Hashtag', sensitive: 'as:sensitive' },
];
export const AS2_PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';

/**
 * Supplies the ids in AS2 documents. They are URLs on the site for the static outbox, and on the companion for
 * ActivityPub.
 */
export interface As2IdScheme {
  /** The id of the site's actor. */
  actor: string;
  /** The id of the actor's followers collection, if there is one. */
  followers?: string;
  /**
   * Returns a post's id. Mastodon never accepts a deleted id again, so the id depends on `returns`, the number of times
   * that the post was restored after a deletion.
   */
  post(post: Pick<Post, 'id' | 'returns'>): string;
  /** Returns the id of the activity with this key. */
  activity(key: string): string;
  /** Returns the actor id of a mentioned person, if it has been resolved. */
  mentioned?(mention: PostMention): string | undefined;
  /** Returns the id of a post that is replied to or reposted, if it has been resolved. */
  target?(target: PostTarget): string | undefined;
}

export function toAs2Activity(site: SiteIdentity, ids: As2IdScheme, activity: Activity): As2Object {
  const wrapInActivity = (type: string, object: As2Object, post?: Post): As2Object => ({
    id: ids.activity(activity.key),
    type,
    actor: ids.actor,
    published: activity.at,
    ...buildAudience(ids, post),
    object,
  });
  switch (activity.verb) {
    case 'post': {
      const object = toAs2Object(site, ids, activity.post);
      return activity.post.repost ? object : wrapInActivity('Create', object, activity.post);
    }
    case 'update':
      return wrapInActivity('Update', toAs2Object(site, ids, activity.post), activity.post);
    case 'delete':
      return wrapInActivity('Delete', toAs2Tombstone(ids, activity.deletion));
    case 'update-profile':
      return wrapInActivity('Update', toAs2Person(site, ids));
  }
}

export function toAs2Tombstone(ids: As2IdScheme, deletion: Pick<Deletion, 'id' | 'returns' | 'at'>): As2Object {
  return { id: ids.post(deletion), type: 'Tombstone', deleted: deletion.at };
}

const ACTOR_TYPES = { human: 'Person', bot: 'Service', feed: 'Service', corporate: 'Organization' };

export function toAs2Person(site: SiteIdentity, ids: As2IdScheme): As2Object {
  const { type, username, name, bio, avatar, cover } = site.profile;
  return {
    id: ids.actor,
    type: ACTOR_TYPES[type],
    preferredUsername: username,
    name,
    summary: bio.portableHtml || undefined,
    url: site.url,
    icon: avatar && toAs2Image(site, avatar),
    image: cover && toAs2Image(site, cover),
  };
}

/**
 * Converts a post to an Article if it is an essay with a title, and otherwise to a Note. A repost becomes an Announce
 * activity, which takes the post's id because it is the thing that can be edited and deleted.
 */
export function toAs2Object(site: SiteIdentity, ids: As2IdScheme, post: Post): As2Object {
  const { repost, replyTo, location, contentWarning } = post;
  const common = {
    id: ids.post(post),
    url: urlOf(site, post.path),
    published: post.published.utc,
    updated: post.updated?.utc,
    ...buildAudience(ids, post),
    summary: contentWarning && escapeHtml(contentWarning),
    sensitive: contentWarning ? true : undefined,
    tag: omitIfEmpty(toAs2Tags(site, ids, post)),
    attachment: omitIfEmpty(toAs2Attachments(site, post)),
  };
  if (repost) {
    const content = post.body.portableHtml || undefined;
    return { type: 'Announce', ...common, actor: ids.actor, object: resolveTargetId(ids, repost), content };
  }

  const isArticle = post.type === 'essay' && post.title;
  const content = isArticle ? post.body.portableHtml : renderNoteHtml(site, post);
  return {
    type: 'Note',
    ...common,
    attributedTo: ids.actor,
    inReplyTo: replyTo && resolveTargetId(ids, replyTo),
    content,
    contentMap: { [post.lang]: content },
    // The coordinates are in GeoJSON's order: longitude, then latitude.
    location: location && { type: 'Place', longitude: location.coordinates[0], latitude: location.coordinates[1] },
    ...(isArticle && toArticleFields(site, ids, post)),
  };
}

/**
 * Returns the fields that turn a Note into an Article. Mastodon shows an Article as its title, summary and link.
 * `preview` is for servers that show only Notes.
 */
function toArticleFields(site: SiteIdentity, ids: As2IdScheme, post: Post): As2Object {
  const { title = '', contentWarning, excerpt } = post;
  const summary = escapeHtml(contentWarning ?? excerpt);
  const [leadImage] = contentWarning ? [] : post.body.images;
  return {
    type: 'Article',
    name: title,
    summary: summary || undefined,
    image: leadImage && toAs2Photo(site, leadImage),
    preview: {
      type: 'Note',
      attributedTo: ids.actor,
      published: post.published.utc,
      content: [renderTitleLink(site, post), summary && `<p>${summary}</p>`].join(''),
    },
  };
}

/**
 * Renders a Note's content. A Note has no title and Mastodon shows only four of its images, so a titled post, an album
 * or a custom post starts with a link to its page.
 */
function renderNoteHtml(site: SiteIdentity, post: Post): string {
  const needsLink = post.title || post.type === 'album' || post.custom;
  return [
    needsLink ? renderTitleLink(site, post) : '',
    // A reply needs no "In reply to" line here, because `inReplyTo` expresses it.
    ...renderTargetLinks(site, { ...post, replyTo: undefined }),
    post.body.portableHtml,
  ].join('');
}

function renderTitleLink(site: SiteIdentity, { title, path }: Post): string {
  const url = urlOf(site, path);
  return title ? `<p><strong>${renderLink(url, title)}</strong></p>` : `<p>${renderLink(url, url)}</p>`;
}

/**
 * Returns `to` and `cc`. An unlisted post has the public audience only in `cc`. Mentioned actors are added to `cc`,
 * because a mention takes effect only if its actor is also addressed.
 */
function buildAudience(ids: As2IdScheme, post?: Post): As2Object {
  const mentioned = post?.mentions.map((mention) => resolveMentionActor(ids, mention)) ?? [];
  const followers = ids.followers ? [ids.followers] : [];
  const to = post?.unlisted ? followers : [AS2_PUBLIC];
  const cc = post?.unlisted ? [AS2_PUBLIC] : followers;
  return { to, cc: omitIfEmpty([...new Set([...cc, ...mentioned])]) };
}

function resolveTargetId(ids: As2IdScheme, target: PostTarget): string {
  return ids.target?.(target) ?? toTargetId(target);
}

function resolveMentionActor(ids: As2IdScheme, mention: PostMention): string {
  return ids.mentioned?.(mention) ?? toStrictUri(toProfileUrl(mention.entity));
}

function toAs2Tags(site: SiteIdentity, ids: As2IdScheme, { tags, mentions }: Post): As2Object[] {
  return [
    ...tags.map((tag) => ({
      type: 'Hashtag',
      name: `#${tag.name.replace(/\s+/g, '')}`,
      href: urlOf(site, tagPath(tag)),
    })),
    ...mentions.map((mention) => ({
      type: 'Mention',
      name: formatMentionName(mention),
      href: resolveMentionActor(ids, mention),
    })),
  ];
}

/** Returns `@user@host` for an `acct:` URI, or else `@name`, or else the URL that identifies the person (`entity`). */
function formatMentionName({ entity, name }: PostMention): string {
  if (entity.startsWith('acct:')) return entity.replace('acct:', '@');
  return name ? `@${name}` : entity;
}

/**
 * Returns the post's photos and files as attachments. Servers strip `<img>` from a Note, so the images in a Note's text
 * are attached as well.
 */
function toAs2Attachments(site: SiteIdentity, post: Post): As2Object[] {
  const postPhotos = (post.type === 'album' ? post.photos : [post]).flatMap(({ photo }) => photo ?? []);
  const inlineImages = post.type === 'essay' && post.title ? [] : post.body.images;
  return [
    ...[...postPhotos, ...inlineImages].map((photo) => toAs2Photo(site, photo)),
    ...listEnclosures(site, post).map(({ url, type, title }) => ({
      type: 'Document',
      mediaType: type,
      url,
      name: title,
    })),
  ];
}

function toAs2Photo(site: SiteIdentity, { image, alt }: Photo): As2Object {
  return { ...toAs2Image(site, image), name: alt || undefined };
}

function toAs2Image(site: SiteIdentity, { full: { type, path, width, height } }: Image): As2Object {
  return { type: 'Image', mediaType: type, url: assetUrlOf(site, path), width, height };
}
