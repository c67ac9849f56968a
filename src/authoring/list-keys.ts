import { type Data, isGroup } from '../content/yaml-values.ts';
import type { Mention } from '../model/post.ts';
import type { PostInput } from './input.ts';
import { namesIn } from './references.ts';

// Apps send lists whole, but know only some of what the front matter says of them. `before` is that front matter.

export interface NamedPhoto {
  file: string;
  alt?: string;
  caption?: string;
}

const PLAIN_TYPES = ['status', 'essay'];

/** The keys to set for a post's photos, with null for those to remove. */
export function photoKeys(photos: NamedPhoto[], input: PostInput, before: Data): Data {
  const [only] = photos.length === 1 && input.type !== 'album' ? photos : [];
  const album = only ? [] : photos;
  const isStillAlbum = album.length > 0 && namesIn([before.photos]).length > 0;
  return {
    photo: only?.file ?? null,
    // An album's is for its cover.
    alt: isStillAlbum ? undefined : only?.alt || null,
    photos: album.length > 0 ? album : null,
    cover: coverOf(album, input.cover, before),
  };
}

/** Whether a type that was spelled out no longer fits the pictures. */
export function isOutgrown(type: unknown, { photo, photos }: Data): boolean {
  const fitting = photos ? ['album'] : photo ? ['photo'] : PLAIN_TYPES;
  return [...PLAIN_TYPES, 'photo', 'album'].includes(String(type)) && !fitting.includes(String(type));
}

/** Unless it is a file's name in an album, `cover` is a theme's. */
function coverOf(album: NamedPhoto[], chosen: PostInput['cover'], before: Data): string | null | undefined {
  const photo = album[chosen ?? -1];
  if (photo) return photo.file;
  const former = namesIn([before.photos]);
  if (typeof before.cover !== 'string' || former.length === 0) return undefined;
  const hasLeft = former.includes(before.cover) && !album.some(({ file }) => file === before.cover);
  return hasLeft || chosen !== undefined ? null : undefined;
}

/** One that was there keeps its `type` and `size`. */
export function attachmentItem(file: string, title: string | undefined, before: Data): Data {
  const { type, size } = groupsIn(before.attachments).find((item) => item.file === file) ?? {};
  // All under `attachments` is read as text, and would be written back in quotes.
  return { file, title, type, size: size ? Number(size) : undefined };
}

/** One that was there keeps its `name`. */
export function mentionItem(mention: Mention, before: Data): Data {
  const isSame = ({ entity, post }: Data): boolean => entity === mention.entity && post === mention.post;
  return { ...groupsIn(before.mentions).find(isSame), ...mention };
}

function groupsIn(list: unknown): Data[] {
  return [list].flat().filter(isGroup);
}
