import { createHash } from 'node:crypto';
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
  const bytes = createHash('sha1').update(URL_NAMESPACE).update(`tentpost:${siteId}/${name}`).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x50, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  const hex = bytes.toString('hex', 0, 16);
  return `urn:uuid:${hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')}`;
}

export function defaultGuid(siteId: string, postId: string): string {
  return urnFor(siteId, `post/${postId}`);
}
