import type { Activity } from '../model/activity.ts';
import { escapeHtml } from '../model/escape.ts';
import { buildSiteUrn } from '../model/ids.ts';
import type { Image } from '../model/media.ts';
import { assetUrlOf, tagPath, urlOf } from '../model/paths.ts';
import type { Post, PostTarget } from '../model/post.ts';
import type { Deletion, SiteIdentity } from '../model/site.ts';
import { toProfileUrl } from '../tfm/entities/mention-url.ts';
import { getEntrySummary, getLastModified, listEnclosures, toFeedId, toTargetId } from './entry.ts';
import { renderEntryHtml, renderEntryHtmlWithoutPhotos } from './entry-html.ts';

// Serializes posts, activities and the profile as JSON Activity Streams 1.0 (AS1), in the dialect of pump.io and
// MediaGoblin (https://activitystrea.ms/specs/json/1.0/).

export interface As1Object {
  id: string;
  objectType: string;
  [key: string]: unknown;
}

/** The audience that addresses an activity to everyone. */
export const AS1_PUBLIC = { objectType: 'collection', id: 'http://activityschema.org/collection/public' };

const OBJECT_TYPES: Record<Post['type'], string> = {
  status: 'note',
  essay: 'article',
  photo: 'image',
  album: 'collection',
  repost: 'note',
  custom: 'note',
};

export function toAs1ObjectType({ type, replyTo }: Pick<Post, 'type' | 'replyTo'>): string {
  return replyTo && (type === 'status' || type === 'essay') ? 'comment' : OBJECT_TYPES[type];
}

export function toAs1Activity(site: SiteIdentity, activity: Activity): object {
  return {
    id: toAs1ActivityId(site, activity),
    objectType: 'activity',
    actor: toAs1Person(site),
    published: activity.at,
    updated: activity.at,
    to: [AS1_PUBLIC],
    ...toVerbAndObject(site, activity),
  };
}

/**
 * Returns an activity's id. A repost is itself a `share` activity, which can be edited and deleted, so that activity
 * takes the post's id.
 */
export function toAs1ActivityId(site: SiteIdentity, activity: Activity): string {
  if (activity.verb === 'post' && activity.post.repost) return toFeedId(activity.post);
  return buildSiteUrn(site.id, `activity/${activity.key}`);
}

function toVerbAndObject(site: SiteIdentity, activity: Activity): object {
  switch (activity.verb) {
    case 'post':
      return activity.post.repost
        ? toAs1Object(site, activity.post)
        : { verb: 'post', object: toAs1Object(site, activity.post) };
    case 'update':
      return { verb: 'update', object: toAs1Object(site, activity.post) };
    case 'delete':
      return { verb: 'delete', object: toAs1Tombstone(activity.deletion) };
    case 'update-profile':
      return { verb: 'update', object: toAs1Person(site) };
  }
}

export function toAs1Person(site: SiteIdentity): As1Object {
  const { username, name, bio, avatar } = site.profile;
  return {
    id: `acct:${username}@${new URL(site.url).host}`,
    objectType: 'person',
    preferredUsername: username,
    displayName: name,
    url: site.url,
    summary: bio.portableHtml || undefined,
    image: avatar && toMediaLink(site, avatar.thumbnail),
  };
}

/** Converts a post to an AS1 object. A repost becomes a `share` activity instead. */
export function toAs1Object(site: SiteIdentity, post: Post): As1Object {
  const { photo, photos, location, repost, replyTo } = post;
  const summary = getEntrySummary(site, post);
  const hasImageFields = post.type === 'photo' || post.type === 'album';
  return {
    id: toFeedId(post),
    objectType: toAs1ObjectType(post),
    url: urlOf(site, post.path),
    author: post.author ? { objectType: 'person', displayName: post.author } : toAs1Person(site),
    published: post.published.utc,
    updated: getLastModified(post),
    displayName: post.title,
    summary: summary && escapeHtml(summary),
    content: hasImageFields ? renderEntryHtmlWithoutPhotos(site, post) : renderEntryHtml(site, post),
    inReplyTo: replyTo && toRemoteObject(replyTo),
    image: photo && toMediaLink(site, photo.image.thumbnail),
    fullImage: photo && toMediaLink(site, photo.image.full),
    license: post.license?.url,
    location: location && {
      objectType: 'place',
      // The coordinates are in GeoJSON's order: longitude, then latitude.
      position: { latitude: location.coordinates[1], longitude: location.coordinates[0] },
    },
    tags: toAs1Tags(site, post),
    attachments: listEnclosures(site, post).map(({ url, type, title }) => ({
      objectType: toAttachmentObjectType(type),
      displayName: title,
      url,
      mimeType: type,
    })),
    ...(post.type === 'album' && {
      objectTypes: ['image'],
      totalItems: photos.length,
      items: photos.map((member) => toAs1Object(site, member)),
    }),
    ...(repost && { objectType: 'activity', verb: 'share', actor: toAs1Person(site), object: toRemoteObject(repost) }),
  };
}

function toAttachmentObjectType(mediaType: string): string {
  if (mediaType.startsWith('audio/')) return 'audio';
  return mediaType.startsWith('video/') ? 'video' : 'file';
}

function toAs1Tags(site: SiteIdentity, { tags, mentions }: Post): object[] {
  return [
    ...tags.map((tag) => ({ objectType: 'hashtag', displayName: tag.name, url: urlOf(site, tagPath(tag)) })),
    ...mentions.map(({ entity, name }) => ({
      objectType: 'person',
      id: entity,
      displayName: name,
      url: toProfileUrl(entity),
    })),
  ];
}

function toAs1Tombstone(deletion: Deletion): As1Object {
  const objectType = deletion.type === 'repost' ? 'activity' : toAs1ObjectType(deletion);
  return { id: toFeedId(deletion), objectType, deleted: deletion.at };
}

/** Describes somebody else's post. The post is never fetched, so `note` is a guess, but clients require a type. */
function toRemoteObject(target: PostTarget): As1Object {
  return { id: toTargetId(target), objectType: 'note', url: target.url };
}

function toMediaLink(site: SiteIdentity, { path, width, height }: Image['full']): object {
  return { url: assetUrlOf(site, path), width, height };
}
