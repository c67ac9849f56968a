import { hash } from 'node:crypto';
import { digestOf } from './digest.ts';

// Followers and feed readers keep these ids: a change to any of the derivations would repost every blog.

/** The id of a post that declares none, from its file's path under `content/`. */
export function defaultId(contentPath: string): string {
  return digestOf(contentPath.normalize('NFC'));
}

/** The id of an album's photo, from the photo's path as seen from the album's file. */
export function albumPhotoId(albumId: string, photoPath: string): string {
  return digestOf(`${albumId}\n${photoPath.normalize('NFC')}`);
}

/** RFC 9562's namespace for names that are URLs. */
const URL_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/** A `urn:uuid:` (version 5) for anything the site names, which holds no domain and so survives a move. */
export function urnFor(siteId: string, name: string): string {
  const hex = hash('sha1', Buffer.concat([URL_NAMESPACE, Buffer.from(`tentpost:${siteId}/${name}`)]));
  const variant = '89ab'[Number.parseInt(hex.charAt(16), 16) % 4];
  return `urn:uuid:${hex.slice(0, 8)}-${hex.slice(8, 12)}-5${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

export function defaultGuid(siteId: string, postId: string): string {
  return urnFor(siteId, `post/${postId}`);
}
