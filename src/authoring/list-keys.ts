import { type Data, isGroup } from '../content/yaml-values.ts';
import type { Mention } from '../model/post.ts';
import type { PostInput } from './input.ts';
import { namesIn } from './references.ts';

// Builds the list-valued front-matter keys (photos, attachments and mentions) for an app's write. Apps send each list
// whole, but know only some of the keys of its items, so the rest is carried over from `before`, which is the front
// matter before the edit.

export interface NamedPhoto {
  file: string;
  alt?: string;
  caption?: string;
}

const PLAIN_TYPES = ['status', 'essay'];

/** Returns the front-matter keys to set for a post's photos. Null removes a key, and undefined leaves it alone. */
export function photoKeys(photos: NamedPhoto[], input: PostInput, before: Data): Data {
  const [only] = photos.length === 1 && input.type !== 'album' ? photos : [];
  const album = only ? [] : photos;
  const isStillAlbum = album.length > 0 && namesIn([before.photos]).length > 0;
  return {
    photo: only?.file ?? null,
    // In an album, `alt` describes the cover, so it is kept while the post remains an album.
    alt: isStillAlbum ? undefined : only?.alt || null,
    photos: album.length > 0 ? album : null,
    cover: coverOf(album, input.cover, before),
  };
}

/** Returns whether an explicit `type` in the front matter contradicts the post's new `photo` and `photos` keys. */
export function isOutgrown(type: unknown, { photo, photos }: Data): boolean {
  const fitting = photos ? ['album'] : photo ? ['photo'] : PLAIN_TYPES;
  return [...PLAIN_TYPES, 'photo', 'album'].includes(String(type)) && !fitting.includes(String(type));
}

/**
 * Returns the new value of `cover`: a file name, null to remove the key, or undefined to leave it alone. An existing
 * `cover` is removed only from an album, where it names a file. Anywhere else the key belongs to a theme.
 */
function coverOf(album: NamedPhoto[], chosen: PostInput['cover'], before: Data): string | null | undefined {
  const photo = album[chosen ?? -1];
  if (photo) return photo.file;
  const former = namesIn([before.photos]);
  if (typeof before.cover !== 'string' || former.length === 0) return undefined;
  const hasLeft = former.includes(before.cover) && !album.some(({ file }) => file === before.cover);
  return hasLeft || chosen !== undefined ? null : undefined;
}

/** Builds an item of `attachments`. An attachment that the post already had keeps its `type` and `size`. */
export function attachmentItem(file: string, title: string | undefined, before: Data): Data {
  const { type, size } = groupsIn(before.attachments).find((item) => item.file === file) ?? {};
  // Every value under `attachments` is parsed as a string, so without `Number` the size would be written in quotes.
  return { file, title, type, size: size ? Number(size) : undefined };
}

/** Builds an item of `mentions`. A mention that the post already had keeps its `name`. */
export function mentionItem(mention: Mention, before: Data): Data {
  const isSame = ({ entity, post }: Data): boolean => entity === mention.entity && post === mention.post;
  return { ...groupsIn(before.mentions).find(isSame), ...mention };
}

function groupsIn(list: unknown): Data[] {
  return [list].flat().filter(isGroup);
}
