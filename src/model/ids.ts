import { hash } from 'node:crypto';
import { digestOf } from './digest.ts';

// Followers and feed readers store these ids. If the way that any of them is derived changed, every post of every blog
// would appear to be new.

/** Derives the id of a post that declares none from the path of its file under `content/`. */
export function defaultPostId(contentPath: string): string {
  return digestOf(contentPath.normalize('NFC'));
}

/** Derives the id of an album's photo from the photo's path relative to the album's file. */
export function albumPhotoId(albumId: string, photoPath: string): string {
  return digestOf(`${albumId}\n${photoPath.normalize('NFC')}`);
}

/** The UUID namespace for names that are URLs (RFC 9562, section 6.6). */
const URL_NAMESPACE = Buffer.from('6ba7b8119dad11d180b400c04fd430c8', 'hex');

/**
 * Builds a `urn:uuid:` for something that the site names, as a version 5 UUID (RFC 9562, section 5.5). The URN holds no
 * domain, so it survives a move to another one.
 */
export function buildSiteUrn(siteId: string, name: string): string {
  const hex = hash('sha1', Buffer.concat([URL_NAMESPACE, Buffer.from(`tentpost:${siteId}/${name}`)]));
  // The hash is cut into groups of 8-4-4-4-12 digits. The third group starts with the version, 5. The fourth starts
  // with the variant: the bits 10 and two bits of the hash, which give 8, 9, a or b.
  const variant = '89ab'[Number.parseInt(hex.charAt(16), 16) % 4];
  return `urn:uuid:${hex.slice(0, 8)}-${hex.slice(8, 12)}-5${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Derives the id that feeds give a post whose front matter has no `guid`. */
export function defaultGuid(siteId: string, postId: string): string {
  return buildSiteUrn(siteId, `post/${postId}`);
}
