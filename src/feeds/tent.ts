import { posix } from 'node:path';
import type { Activity } from '../model/activity.ts';
import { digestOf } from '../model/digest.ts';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf, decodePath, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Publisher } from '../model/site.ts';
import { entityOf, tentInfoType, tentType } from '../model/tent.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { enclosuresOf, lastChangeOf, reactionsOf, summaryOf } from './entry.ts';
import { entryHtml } from './entry-html.ts';

// Serializes posts and the profile for version 0.2 of the Tent protocol, in which an "entity" is the URL that
// identifies a person. Keys that Tent does not define are Tentpost's additions, which Tent clients ignore.

export interface TentPost {
  id: string;
  entity: string;
  type: string;
  version: number;
  published_at: number;
  updated_at?: number;
  content: Record<string, unknown>;
  mentions: { entity: string; post?: string }[];
  licenses: string[];
  attachments: TentAttachment[];
  app: { name: string; url: string };
  permissions: { public: true };
  url?: string;
  content_warning?: string;
}

export interface TentAttachment {
  category: string;
  type: string;
  name: string;
  size: number;
  url: string;
}

type Payload = Pick<TentPost, 'type' | 'content'>;
/** The unique key and the time of an event, from which its notification's id and date are derived. */
type Occasion = Pick<Activity, 'key' | 'at'>;

/** The longest text of a Tent status, in code points. A longer status is sent as an essay. */
const LONGEST_STATUS = 256;
/** The number of posts in a static site's `/tent/posts`. */
const LISTED = 50;

/**
 * Returns the Tent profile, keyed by info type. `apiRoot` is the URL under which `/profile` and `/posts` are served.
 */
export function tentProfile(site: Publisher, apiRoot: string, licenses: string[]): Record<string, object> {
  const { name, avatar, bio, edits } = site.profile;
  const section = { permissions: { public: true }, version: edits.length + 1 };
  return {
    [tentInfoType('core')]: {
      entity: entityOf(site.url),
      licenses,
      servers: [apiRoot],
      tent_version: '0.2',
      ...section,
    },
    [tentInfoType('basic')]: {
      name,
      avatar_url: avatar && assetUrlOf(site, avatar.full.path),
      website_url: site.url,
      bio: bio.text,
      ...section,
    },
  };
}

/**
 * Lists the newest posts and notifications, newest first. Tent has no update activity: an edit is a new version of its
 * post, which moves the post back to the top.
 */
export function newestTentPosts(site: Publisher, activities: Activity[]): TentPost[] {
  const newest = new Map<Post | string, Activity>();
  for (const activity of activities.toReversed()) {
    const subject = 'post' in activity ? activity.post : activity.key;
    if (!newest.has(subject) && newest.set(subject, activity).size === LISTED) break;
  }
  return [...newest.values()].map((activity) => tentPostOf(site, activity));
}

function tentPostOf(site: Publisher, activity: Activity): TentPost {
  if ('post' in activity) return tentPost(site, activity.post);
  return activity.verb === 'delete'
    ? tentDeletion(site, activity, activity.deletion.id)
    : tentProfileChange(site, activity);
}

/** Returns the notification that the post with this `id` was deleted. */
export function tentDeletion(site: Publisher, occasion: Occasion, id: string): TentPost {
  return notice(site, occasion, 'delete', { id });
}

export function tentProfileChange(site: Publisher, occasion: Occasion): TentPost {
  return notice(site, occasion, 'profile', { types: [tentInfoType('basic')], action: 'update' });
}

/** Returns the notification that tells a follower that they have been removed. */
export function tentDismissal(site: Publisher, at: string, follower: { id: string; entity: string }): TentPost {
  return notice(site, { key: `dismiss/${follower.id}`, at }, 'follower', { ...follower, action: 'delete' });
}

/** Creates a Tent post that reports an event. `name` is the name of its post type, such as `delete`. */
function notice(site: Publisher, { key, at }: Occasion, name: string, content: Payload['content']): TentPost {
  return envelope(site, digestOf(key), at, { type: tentType(name), content });
}

export function tentPost(site: Publisher, post: Post): TentPost {
  return {
    ...envelope(site, post.id, post.published.utc, payloadOf(site, post)),
    version: post.version,
    updated_at: secondsOf(lastChangeOf(post)),
    mentions: post.mentions.map(({ entity, post: theirs }) => ({ entity: profileUrlOf(entity), post: theirs })),
    licenses: post.license ? [post.license.url] : [],
    attachments: attachmentsOf(site, post),
    url: urlOf(site, post.path),
    content_warning: post.contentWarning,
  };
}

/** Creates a public Tent post, with defaults for all but its id, date, type and content. */
function envelope(site: Publisher, id: string, published: string, payload: Payload): TentPost {
  return {
    id,
    entity: entityOf(site.url),
    version: 1,
    published_at: secondsOf(published),
    ...payload,
    mentions: [],
    licenses: [],
    attachments: [],
    app: { name: 'Tentpost', url: site.url },
    permissions: { public: true },
  };
}

/** Chooses the Tent post type for a post, and builds the `content` that this type has. */
function payloadOf(site: Publisher, post: Post): Payload {
  const { type, title, location, repost, custom, photos } = post;
  const tags = post.tags.map(({ name }) => name);
  const text = plainTextOf(site, post);
  const payload = (name: string, content: Payload['content']): Payload => ({
    type: tentType(name),
    content: { ...content, location: location && { type: location.type, coordinates: location.coordinates } },
  });

  if (custom) return custom;
  if (repost) {
    // A post that is not on a Tent server is known only by its URL, so its origin and URL serve as entity and id.
    const { entity = new URL(repost.url).origin, post: id = repost.url } = repost.tent ?? {};
    return payload('repost', {
      entity,
      id,
      text: post.body.text ? plainTextOf(site, { ...post, repost: undefined }) : undefined,
    });
  }
  if (type === 'photo') {
    const albums = post.albumId ? [post.albumId] : [];
    return payload('photo', {
      caption: text || title,
      title,
      alt: post.photo?.alt,
      albums,
      tags,
      exif: post.photo?.image.shot,
    });
  }
  if (type === 'album') {
    const cover = photos.find(({ photo }) => photo?.image.digest === post.photo?.image.digest)?.id;
    return payload('album', { title, description: text, photos: photos.map(({ id }) => id), cover, tags });
  }
  if (type === 'status' && (text || location) && [...text].length <= LONGEST_STATUS)
    return payload('status', { text, title });
  const summary = summaryOf(site, post);
  return payload('essay', { title, excerpt: summary && escapeHtml(summary), body: entryHtml(site, post), tags });
}

/**
 * Returns a post as plain text. Tent's text has no links, so each URL is written in parentheses after its link text.
 * Lines such as "In reply to URL" come first, except for a reply to a Tent post, which `mentions` expresses.
 */
function plainTextOf(site: Publisher, post: Post): string {
  const letters = [...post.body.text];
  for (const { pos, len, text, url } of post.body.entities.links.toReversed()) {
    if (!url.endsWith(text)) letters.splice(pos + len, 0, ` (${url})`);
  }
  const reactions = reactionsOf(site, { ...post, replyTo: post.replyTo?.tent ? undefined : post.replyTo });
  return [...reactions.map(({ label, url }) => `${label} ${url}`), letters.join('')].filter(Boolean).join('\n');
}

/**
 * Lists a post's images and files. An album includes its photos, since a static site cannot serve each as a Tent post.
 */
function attachmentsOf(site: Publisher, post: Post): TentAttachment[] {
  const own = (post.type === 'album' ? post.photos : [post]).flatMap(({ id, photo }) =>
    photo ? [{ id, ...photo }] : [],
  );
  const inText =
    post.type === 'essay' ? [] : post.body.images.map(({ image }, index) => ({ id: `figure-${index + 1}`, image }));
  const pictures = [...own, ...inText].map(({ id, image: { full } }) => ({
    category: 'photos',
    type: full.type,
    name: id.replaceAll('/', '-') + posix.extname(full.path),
    size: full.size,
    url: assetUrlOf(site, full.path),
  }));
  const files = enclosuresOf(site, post).map(({ url, type, size = 0 }) => ({
    category: 'files',
    type,
    name: decodePath(posix.basename(new URL(url).pathname)),
    size,
    url,
  }));
  return [...pictures, ...files];
}

function secondsOf(utc: string): number {
  return Date.parse(utc) / 1000;
}
