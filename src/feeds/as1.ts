import type { Activity } from '../model/activity.ts';
import { escapeHtml } from '../model/escape.ts';
import { urnFor } from '../model/ids.ts';
import type { Image } from '../model/media.ts';
import { assetUrlOf, tagPath, urlOf } from '../model/paths.ts';
import type { Post, Target } from '../model/post.ts';
import type { Deletion, Publisher } from '../model/site.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { enclosuresOf, feedIdOf, lastChangeOf, summaryOf, targetIdOf } from './entry.ts';
import { entryHtml, textHtml } from './entry-html.ts';

// Serializes posts, activities and the profile as JSON Activity Streams 1.0 (AS1), in the dialect of pump.io and
// MediaGoblin (https://activitystrea.ms/specs/json/1.0/).

export interface As1Object {
  id: string;
  objectType: string;
  [key: string]: unknown;
}

/** The audience that addresses an activity to everyone. */
export const PUBLIC = { objectType: 'collection', id: 'http://activityschema.org/collection/public' };

const OBJECT_TYPES: Record<Post['type'], string> = {
  status: 'note',
  essay: 'article',
  photo: 'image',
  album: 'collection',
  repost: 'note',
  custom: 'note',
};

export function objectTypeOf({ type, replyTo }: Pick<Post, 'type' | 'replyTo'>): string {
  return replyTo && (type === 'status' || type === 'essay') ? 'comment' : OBJECT_TYPES[type];
}

export function as1Activity(site: Publisher, activity: Activity): object {
  return {
    id: as1ActivityId(site, activity),
    objectType: 'activity',
    actor: as1Person(site),
    published: activity.at,
    updated: activity.at,
    to: [PUBLIC],
    ...deedOf(site, activity),
  };
}

/**
 * Returns an activity's id. A repost is itself a `share` activity, which can be edited and deleted, so that activity
 * takes the post's id.
 */
export function as1ActivityId(site: Publisher, activity: Activity): string {
  if (activity.verb === 'post' && activity.post.repost) return feedIdOf(activity.post);
  return urnFor(site.id, `activity/${activity.key}`);
}

function deedOf(site: Publisher, activity: Activity): object {
  switch (activity.verb) {
    case 'post':
      return activity.post.repost
        ? as1Object(site, activity.post)
        : { verb: 'post', object: as1Object(site, activity.post) };
    case 'update':
      return { verb: 'update', object: as1Object(site, activity.post) };
    case 'delete':
      return { verb: 'delete', object: tombstoneOf(activity.deletion) };
    case 'update-profile':
      return { verb: 'update', object: as1Person(site) };
  }
}

export function as1Person(site: Publisher): As1Object {
  const { username, name, bio, avatar } = site.profile;
  return {
    id: `acct:${username}@${new URL(site.url).host}`,
    objectType: 'person',
    preferredUsername: username,
    displayName: name,
    url: site.url,
    summary: bio.portableHtml || undefined,
    image: avatar && mediaLink(site, avatar.thumbnail),
  };
}

/** Converts a post to an AS1 object. A repost becomes a `share` activity instead. */
export function as1Object(site: Publisher, post: Post): As1Object {
  const { photo, photos, location, repost, replyTo } = post;
  const summary = summaryOf(site, post);
  const isPictured = post.type === 'photo' || post.type === 'album';
  return {
    id: feedIdOf(post),
    objectType: objectTypeOf(post),
    url: urlOf(site, post.path),
    author: post.author ? { objectType: 'person', displayName: post.author } : as1Person(site),
    published: post.published.utc,
    updated: lastChangeOf(post),
    displayName: post.title,
    summary: summary && escapeHtml(summary),
    content: isPictured ? textHtml(site, post) : entryHtml(site, post),
    inReplyTo: replyTo && theirs(replyTo),
    image: photo && mediaLink(site, photo.image.thumbnail),
    fullImage: photo && mediaLink(site, photo.image.full),
    license: post.license?.url,
    location: location && {
      objectType: 'place',
      position: { latitude: location.coordinates[1], longitude: location.coordinates[0] },
    },
    tags: tagsOf(site, post),
    attachments: enclosuresOf(site, post).map(({ url, type, title }) => ({
      objectType: /^(audio|video)(?=\/)/.exec(type)?.[0] ?? 'file',
      displayName: title,
      url,
      mimeType: type,
    })),
    ...(post.type === 'album' && {
      objectTypes: ['image'],
      totalItems: photos.length,
      items: photos.map((member) => as1Object(site, member)),
    }),
    ...(repost && { objectType: 'activity', verb: 'share', actor: as1Person(site), object: theirs(repost) }),
  };
}

function tagsOf(site: Publisher, { tags, mentions }: Post): object[] {
  return [
    ...tags.map((tag) => ({ objectType: 'hashtag', displayName: tag.name, url: urlOf(site, tagPath(tag)) })),
    ...mentions.map(({ entity, name }) => ({
      objectType: 'person',
      id: entity,
      displayName: name,
      url: profileUrlOf(entity),
    })),
  ];
}

function tombstoneOf(deletion: Deletion): As1Object {
  const objectType = deletion.type === 'repost' ? 'activity' : objectTypeOf(deletion);
  return { id: feedIdOf(deletion), objectType, deleted: deletion.at };
}

/** Describes somebody else's post. The post is never fetched, so `note` is a guess, but clients require a type. */
function theirs(target: Target): As1Object {
  return { id: targetIdOf(target), objectType: 'note', url: target.url };
}

function mediaLink(site: Publisher, { path, width, height }: Image['full']): object {
  return { url: assetUrlOf(site, path), width, height };
}
