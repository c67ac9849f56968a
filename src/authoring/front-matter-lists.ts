import { type FrontMatterData, isMapping } from '../content/front-matter/plain-values.ts';
import type { PostMention } from '../model/post.ts';
import type { PostInput } from './input.ts';
import { listFileNames } from './references.ts';

// Builds the list-valued front-matter keys (photos, attachments and mentions) for an app's write. Apps send each list
// whole, but know only some of the keys of its items, so the rest is carried over from `before`, which is the front
// matter before the edit.

export interface PhotoItem {
  file: string;
  alt?: string;
  caption?: string;
}

const TEXT_POST_TYPES = ['status', 'essay'];

/** Returns the front-matter keys to set for a post's photos. Null removes a key, and undefined leaves it alone. */
export function buildPhotoKeys(photos: PhotoItem[], input: PostInput, before: FrontMatterData): FrontMatterData {
  const [singlePhoto] = photos.length === 1 && input.type !== 'album' ? photos : [];
  const album = singlePhoto ? [] : photos;
  const isStillAlbum = album.length > 0 && listFileNames([before.photos]).length > 0;
  return {
    photo: singlePhoto?.file ?? null,
    // In an album, `alt` describes the cover, so it is kept while the post remains an album.
    alt: isStillAlbum ? undefined : singlePhoto?.alt || null,
    photos: album.length > 0 ? album : null,
    cover: chooseCover(album, input.cover, before),
  };
}

/** Returns whether an explicit `type` in the front matter contradicts the post's new `photo` and `photos` keys. */
export function isTypeOutdated(type: unknown, { photo, photos }: FrontMatterData): boolean {
  const name = String(type);
  if (photos) return name === 'photo' || TEXT_POST_TYPES.includes(name);
  if (photo) return name === 'album' || TEXT_POST_TYPES.includes(name);
  return name === 'photo' || name === 'album';
}

/**
 * Returns the new value of `cover`: a file name, null to remove the key, or undefined to leave it alone. An existing
 * `cover` is removed only from an album, where it names a file. Anywhere else the key belongs to a theme.
 */
function chooseCover(
  album: PhotoItem[],
  coverIndex: PostInput['cover'],
  before: FrontMatterData,
): string | null | undefined {
  const photo = typeof coverIndex === 'number' ? album[coverIndex] : undefined;
  if (photo) return photo.file;
  const previousFiles = listFileNames([before.photos]);
  if (typeof before.cover !== 'string' || previousFiles.length === 0) return undefined;
  const isCoverRemoved = previousFiles.includes(before.cover) && !album.some(({ file }) => file === before.cover);
  return isCoverRemoved || coverIndex !== undefined ? null : undefined;
}

/** Builds an item of `attachments`. An attachment that the post already had keeps its `type` and `size`. */
export function buildAttachmentItem(file: string, title: string | undefined, before: FrontMatterData): FrontMatterData {
  const { type, size } = listObjectItems(before.attachments).find((item) => item.file === file) ?? {};
  // Every value under `attachments` is parsed as a string, so without `Number` the size would be written in quotes.
  return { file, title, type, size: size ? Number(size) : undefined };
}

/** Builds an item of `mentions`. A mention that the post already had keeps its `name`. */
export function buildMentionItem(mention: PostMention, before: FrontMatterData): FrontMatterData {
  const isSame = ({ entity, post }: FrontMatterData): boolean => entity === mention.entity && post === mention.post;
  return { ...listObjectItems(before.mentions).find(isSame), ...mention };
}

function listObjectItems(list: unknown): FrontMatterData[] {
  return [list].flat().filter(isMapping);
}
