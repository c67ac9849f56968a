import type { Activity } from '../model/activity.ts';
import { escapeHtml } from '../model/escape.ts';
import type { Image } from '../model/media.ts';
import { assetUrlOf, tagPath, urlOf } from '../model/paths.ts';
import type { Mention, Photo, Post, Target } from '../model/post.ts';
import type { Deletion, Publisher } from '../model/site.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { enclosuresOf, targetIdOf } from './entry.ts';
import { linkHtml, reactionsHtml } from './entry-html.ts';
import { encodedUrl } from './iri.ts';
import { unlessEmpty } from './json.ts';

// Serializes posts, activities and the profile as Activity Streams 2.0 (AS2), shaped for what Mastodon, Misskey and
// GoToSocial display (https://www.w3.org/TR/activitystreams-vocabulary/).

export type As2 = Record<string, unknown>;

export const AS2_CONTEXT = [
  'https://www.w3.org/ns/activitystreams',
  { Hashtag: 'as:Hashtag', sensitive: 'as:sensitive' },
];
export const AS2_PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';

/**
 * Supplies the ids in AS2 documents. They are URLs on the site for the static outbox, and on the companion for
 * ActivityPub.
 */
export interface Naming {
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
  mentioned?(mention: Mention): string | undefined;
  /** Returns the id of a post that is replied to or reposted, if it has been resolved. */
  target?(target: Target): string | undefined;
}

export function as2Activity(site: Publisher, naming: Naming, activity: Activity): As2 {
  const envelope = (type: string, object: As2, post?: Post): As2 => ({
    id: naming.activity(activity.key),
    type,
    actor: naming.actor,
    published: activity.at,
    ...audienceOf(naming, post),
    object,
  });
  switch (activity.verb) {
    case 'post': {
      const object = as2Object(site, naming, activity.post);
      return activity.post.repost ? object : envelope('Create', object, activity.post);
    }
    case 'update':
      return envelope('Update', as2Object(site, naming, activity.post), activity.post);
    case 'delete':
      return envelope('Delete', as2Tombstone(naming, activity.deletion));
    case 'update-profile':
      return envelope('Update', as2Person(site, naming));
  }
}

export function as2Tombstone(naming: Naming, deletion: Pick<Deletion, 'id' | 'returns' | 'at'>): As2 {
  return { id: naming.post(deletion), type: 'Tombstone', deleted: deletion.at };
}

const ACTOR_TYPES = { human: 'Person', bot: 'Service', feed: 'Service', corporate: 'Organization' };

export function as2Person(site: Publisher, naming: Naming): As2 {
  const { type, username, name, bio, avatar, cover } = site.profile;
  return {
    id: naming.actor,
    type: ACTOR_TYPES[type],
    preferredUsername: username,
    name,
    summary: bio.portableHtml || undefined,
    url: site.url,
    icon: avatar && imageOf(site, avatar),
    image: cover && imageOf(site, cover),
  };
}

/**
 * Converts a post to an Article if it is an essay with a title, and otherwise to a Note. A repost becomes an Announce
 * activity, which takes the post's id because it is the thing that can be edited and deleted.
 */
export function as2Object(site: Publisher, naming: Naming, post: Post): As2 {
  const { repost, replyTo, location, contentWarning } = post;
  const common = {
    id: naming.post(post),
    url: urlOf(site, post.path),
    published: post.published.utc,
    updated: post.updated?.utc,
    ...audienceOf(naming, post),
    summary: contentWarning && escapeHtml(contentWarning),
    sensitive: contentWarning ? true : undefined,
    tag: unlessEmpty(tagsOf(site, naming, post)),
    attachment: unlessEmpty(attachmentsOf(site, post)),
  };
  if (repost) {
    const content = post.body.portableHtml || undefined;
    return { type: 'Announce', ...common, actor: naming.actor, object: idOfTarget(naming, repost), content };
  }

  const isArticle = post.type === 'essay' && post.title;
  const content = isArticle ? post.body.portableHtml : noteHtml(site, post);
  return {
    type: 'Note',
    ...common,
    attributedTo: naming.actor,
    inReplyTo: replyTo && idOfTarget(naming, replyTo),
    content,
    contentMap: { [post.lang]: content },
    location: location && { type: 'Place', longitude: location.coordinates[0], latitude: location.coordinates[1] },
    ...(isArticle && articleOf(site, naming, post)),
  };
}

/**
 * Returns the fields that turn a Note into an Article. Mastodon shows an Article as its title, summary and link.
 * `preview` is for servers that show only Notes.
 */
function articleOf(site: Publisher, naming: Naming, post: Post): As2 {
  const { title = '', contentWarning, excerpt } = post;
  const summary = escapeHtml(contentWarning ?? excerpt);
  const [lead] = contentWarning ? [] : post.body.images;
  return {
    type: 'Article',
    name: title,
    summary: summary || undefined,
    image: lead && photoOf(site, lead),
    preview: {
      type: 'Note',
      attributedTo: naming.actor,
      published: post.published.utc,
      content: [titleHtml(site, post), summary && `<p>${summary}</p>`].join(''),
    },
  };
}

/**
 * Renders a Note's content. A Note has no title and Mastodon shows only four of its images, so a titled post, an album
 * or a custom post starts with a link to its page.
 */
function noteHtml(site: Publisher, post: Post): string {
  const needsLink = post.title || post.type === 'album' || post.custom;
  return [
    needsLink ? titleHtml(site, post) : '',
    ...reactionsHtml(site, { ...post, replyTo: undefined }),
    post.body.portableHtml,
  ].join('');
}

function titleHtml(site: Publisher, { title, path }: Post): string {
  const url = urlOf(site, path);
  return title ? `<p><strong>${linkHtml(url, title)}</strong></p>` : `<p>${linkHtml(url, url)}</p>`;
}

/**
 * Returns `to` and `cc`. An unlisted post has the public audience only in `cc`. Mentioned actors are added to `cc`,
 * because a mention takes effect only if its actor is also addressed.
 */
function audienceOf(naming: Naming, post?: Post): As2 {
  const mentioned = post?.mentions.map((mention) => actorOf(naming, mention)) ?? [];
  const followers = naming.followers ? [naming.followers] : [];
  const [to, cc] = post?.unlisted ? [followers, [AS2_PUBLIC]] : [[AS2_PUBLIC], followers];
  return { to, cc: unlessEmpty([...new Set([...cc, ...mentioned])]) };
}

function idOfTarget(naming: Naming, target: Target): string {
  return naming.target?.(target) ?? targetIdOf(target);
}

function actorOf(naming: Naming, mention: Mention): string {
  return naming.mentioned?.(mention) ?? encodedUrl(profileUrlOf(mention.entity));
}

function tagsOf(site: Publisher, naming: Naming, { tags, mentions }: Post): As2[] {
  return [
    ...tags.map((tag) => ({
      type: 'Hashtag',
      name: `#${tag.name.replace(/\s+/g, '')}`,
      href: urlOf(site, tagPath(tag)),
    })),
    ...mentions.map((mention) => ({ type: 'Mention', name: handleOf(mention), href: actorOf(naming, mention) })),
  ];
}

function handleOf({ entity, name }: Mention): string {
  if (entity.startsWith('acct:')) return entity.replace('acct:', '@');
  return name ? `@${name}` : entity;
}

/**
 * Returns the post's photos and files as attachments. Servers strip `<img>` from a Note, so the images in a Note's text
 * are attached as well.
 */
function attachmentsOf(site: Publisher, post: Post): As2[] {
  const own = (post.type === 'album' ? post.photos : [post]).flatMap(({ photo }) => photo ?? []);
  const inText = post.type === 'essay' && post.title ? [] : post.body.images;
  return [
    ...[...own, ...inText].map((photo) => photoOf(site, photo)),
    ...enclosuresOf(site, post).map(({ url, type, title }) => ({
      type: 'Document',
      mediaType: type,
      url,
      name: title,
    })),
  ];
}

function photoOf(site: Publisher, { image, alt }: Photo): As2 {
  return { ...imageOf(site, image), name: alt || undefined };
}

function imageOf(site: Publisher, { full: { type, path, width, height } }: Image): As2 {
  return { type: 'Image', mediaType: type, url: assetUrlOf(site, path), width, height };
}
