import { posix } from 'node:path';
import type { Activity } from '../model/activity.ts';
import { digestOf } from '../model/digest.ts';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf, decodePath, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { SiteIdentity } from '../model/site.ts';
import { tentInfoTypeUri, tentPostTypeUri, toTentEntity } from '../model/tent.ts';
import { toProfileUrl } from '../tfm/entities/mention-url.ts';
import { getEntrySummary, getLastModified, listEnclosures, listTargetLinks } from './entry.ts';
import { renderEntryHtml } from './entry-html.ts';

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

type TentPayload = Pick<TentPost, 'type' | 'content'>;
/** The unique key and the time of an event, from which its notification's id and date are derived. */
type ActivityStamp = Pick<Activity, 'key' | 'at'>;

/** The longest text of a Tent status, in code points. A longer status is sent as an essay. */
const MAX_STATUS_LENGTH = 256;
/** The number of posts in a static site's `/tent/posts`. */
const MAX_LISTED_POSTS = 50;

/**
 * Returns the Tent profile, keyed by info type. `apiRoot` is the URL under which `/profile` and `/posts` are served.
 */
export function toTentProfile(site: SiteIdentity, apiRoot: string, licenses: string[]): Record<string, object> {
  const { name, avatar, bio, edits } = site.profile;
  // The profile starts at version 1, and each edit makes a new version.
  const commonFields = { permissions: { public: true }, version: edits.length + 1 };
  return {
    [tentInfoTypeUri('core')]: {
      entity: toTentEntity(site.url),
      licenses,
      servers: [apiRoot],
      tent_version: '0.2',
      ...commonFields,
    },
    [tentInfoTypeUri('basic')]: {
      name,
      avatar_url: avatar && assetUrlOf(site, avatar.full.path),
      website_url: site.url,
      bio: bio.text,
      ...commonFields,
    },
  };
}

/**
 * Lists the newest posts and notifications, newest first. Tent has no update activity: an edit is a new version of its
 * post, which moves the post back to the top.
 */
export function listNewestTentPosts(site: SiteIdentity, activities: Activity[]): TentPost[] {
  const newest = new Map<Post | string, Activity>();
  for (const activity of activities.toReversed()) {
    const subject = 'post' in activity ? activity.post : activity.key;
    if (!newest.has(subject)) newest.set(subject, activity);
    if (newest.size === MAX_LISTED_POSTS) break;
  }
  return [...newest.values()].map((activity) => activityToTentPost(site, activity));
}

function activityToTentPost(site: SiteIdentity, activity: Activity): TentPost {
  if ('post' in activity) return toTentPost(site, activity.post);
  return activity.verb === 'delete'
    ? toTentDeletion(site, activity, activity.deletion.id)
    : toTentProfileChange(site, activity);
}

/** Returns the notification that the post with this `id` was deleted. */
export function toTentDeletion(site: SiteIdentity, stamp: ActivityStamp, id: string): TentPost {
  return createNotification(site, stamp, 'delete', { id });
}

export function toTentProfileChange(site: SiteIdentity, stamp: ActivityStamp): TentPost {
  return createNotification(site, stamp, 'profile', { types: [tentInfoTypeUri('basic')], action: 'update' });
}

/** Returns the notification that tells a follower that they have been removed. */
export function toTentFollowerRemoval(
  site: SiteIdentity,
  at: string,
  follower: { id: string; entity: string },
): TentPost {
  return createNotification(site, { key: `dismiss/${follower.id}`, at }, 'follower', { ...follower, action: 'delete' });
}

/** Creates a Tent post that reports an event. `name` is the name of its post type, such as `delete`. */
function createNotification(
  site: SiteIdentity,
  { key, at }: ActivityStamp,
  name: string,
  content: TentPayload['content'],
): TentPost {
  return createBasePost(site, digestOf(key), at, { type: tentPostTypeUri(name), content });
}

export function toTentPost(site: SiteIdentity, post: Post): TentPost {
  return {
    ...createBasePost(site, post.id, post.published.utc, buildPayload(site, post)),
    version: post.version,
    updated_at: toUnixSeconds(getLastModified(post)),
    mentions: post.mentions.map(({ entity, post: mentionedPostId }) => ({
      entity: toProfileUrl(entity),
      post: mentionedPostId,
    })),
    licenses: post.license ? [post.license.url] : [],
    attachments: toTentAttachments(site, post),
    url: urlOf(site, post.path),
    content_warning: post.contentWarning,
  };
}

/** Creates a public Tent post, with defaults for all but its id, date, type and content. */
function createBasePost(site: SiteIdentity, id: string, published: string, payload: TentPayload): TentPost {
  return {
    id,
    entity: toTentEntity(site.url),
    version: 1,
    published_at: toUnixSeconds(published),
    ...payload,
    mentions: [],
    licenses: [],
    attachments: [],
    app: { name: 'Tentpost', url: site.url },
    permissions: { public: true },
  };
}

/** Chooses the Tent post type for a post, and builds the `content` that this type has. */
function buildPayload(site: SiteIdentity, post: Post): TentPayload {
  const { type, title, location, repost, custom, photos } = post;
  const tags = post.tags.map(({ name }) => name);
  const text = toTentText(site, post);
  const createPayload = (name: string, content: TentPayload['content']): TentPayload => ({
    type: tentPostTypeUri(name),
    content: { ...content, location: location && { type: location.type, coordinates: location.coordinates } },
  });

  // A custom post states its own Tent type and content.
  if (custom) return custom;
  if (repost) {
    // A post that is not on a Tent server is known only by its URL, so its origin and URL serve as entity and id.
    const { entity = new URL(repost.url).origin, post: id = repost.url } = repost.tent ?? {};
    return createPayload('repost', {
      entity,
      id,
      text: post.body.text ? toTentText(site, { ...post, repost: undefined }) : undefined,
    });
  }
  if (type === 'photo') {
    const albums = post.albumId ? [post.albumId] : [];
    return createPayload('photo', {
      caption: text || title,
      title,
      alt: post.photo?.alt,
      albums,
      tags,
      // `shot` holds the camera, lens and exposure settings.
      exif: post.photo?.image.shot,
    });
  }
  if (type === 'album') {
    const cover = photos.find(({ photo }) => photo?.image.digest === post.photo?.image.digest)?.id;
    return createPayload('album', { title, description: text, photos: photos.map(({ id }) => id), cover, tags });
  }
  const hasStatusContent = type === 'status' && (text || location);
  if (hasStatusContent && [...text].length <= MAX_STATUS_LENGTH) return createPayload('status', { text, title });
  const summary = getEntrySummary(site, post);
  return createPayload('essay', {
    title,
    excerpt: summary && escapeHtml(summary),
    body: renderEntryHtml(site, post),
    tags,
  });
}

/**
 * Returns a post as plain text. Tent's text has no links, so each URL is written in parentheses after its link text.
 * Lines such as "In reply to URL" come first, except for a reply to a Tent post, which `mentions` expresses.
 */
function toTentText(site: SiteIdentity, post: Post): string {
  const codePoints = [...post.body.text];
  // The links are handled from last to first, so that an insertion does not shift the positions still to be used.
  for (const { pos, len, text, url } of post.body.entities.links.toReversed()) {
    if (!url.endsWith(text)) codePoints.splice(pos + len, 0, ` (${url})`);
  }
  const targetLinks = listTargetLinks(site, { ...post, replyTo: post.replyTo?.tent ? undefined : post.replyTo });
  return [...targetLinks.map(({ label, url }) => `${label} ${url}`), codePoints.join('')].filter(Boolean).join('\n');
}

/**
 * Lists a post's images and files. An album includes its photos, since a static site cannot serve each as a Tent post.
 */
function toTentAttachments(site: SiteIdentity, post: Post): TentAttachment[] {
  const postPhotos = (post.type === 'album' ? post.photos : [post]).flatMap(({ id, photo }) =>
    photo ? [{ id, ...photo }] : [],
  );
  const inlineImages =
    post.type === 'essay' ? [] : post.body.images.map(({ image }, index) => ({ id: `figure-${index + 1}`, image }));
  const images = [...postPhotos, ...inlineImages].map(({ id, image: { full } }) => ({
    category: 'photos',
    type: full.type,
    name: id.replaceAll('/', '-') + posix.extname(full.path),
    size: full.size,
    url: assetUrlOf(site, full.path),
  }));
  const files = listEnclosures(site, post).map(({ url, type, size = 0 }) => ({
    category: 'files',
    type,
    name: decodePath(posix.basename(new URL(url).pathname)),
    size,
    url,
  }));
  return [...images, ...files];
}

function toUnixSeconds(utc: string): number {
  return Date.parse(utc) / 1000;
}
