import { posix } from 'node:path';
import type { Body } from '../model/body.ts';
import { digestOf } from '../model/digest.ts';
import { escapeHtml } from '../model/escape.ts';
import { FIELD_LIST } from '../model/fields.ts';
import { albumPhotoId, defaultGuid } from '../model/ids.ts';
import type { Photo, Post } from '../model/post.ts';
import { excerptOf } from './excerpt.ts';
import type { PostFields } from './fields.ts';
import type { Found } from './files.ts';
import { picturesMatching } from './globs.ts';
import { albumPhotoPath } from './permalink.ts';
import type { Reading } from './reading.ts';
import type { Uses } from './uses.ts';

export interface AlbumPhoto extends Photo {
  /** The path of the photo's file, relative to the album's file. */
  name: string;
  caption: string;
}

const INHERITED_FIELDS = FIELD_LIST.filter(({ isInherited }) => isInherited);

type Item = PostFields['photos'][number];

/**
 * Publishes the photos of an album's `photos` list, and returns them in the order written. An item is a file, a glob,
 * or `!glob` to remove earlier matches. A file that has an item of its own appears only there, even if a glob matches
 * it.
 */
export async function albumPhotos(items: Item[], uses: Uses, { files }: Reading): Promise<AlbumPhoto[]> {
  const place = uses.source.placeOfKey('photos');
  const folder = posix.dirname(`content/${uses.source.path}`);
  const nameOf = (found: Found): string => posix.relative(`/${folder}`, `/${found.folder}/${found.path}`);
  const named = new Set(items.flatMap(({ file }) => uses.find(file) ?? []).map(nameOf));

  const chosen = new Map<string, Item & { found: Found }>();
  for (const item of items) {
    const single = uses.find(item.file);
    if (!single && item.file.startsWith('!')) {
      for (const found of picturesMatching(item.file.slice(1), uses.source.path, files)) chosen.delete(nameOf(found));
      continue;
    }
    const matches = single ? [single] : picturesMatching(item.file, uses.source.path, files);
    if (matches.length === 0) uses.warnOfMissingImage(item.file, place);
    for (const found of matches) {
      if (single || !named.has(nameOf(found))) chosen.set(nameOf(found), { ...item, found });
    }
  }

  const photos = chosen.entries().map(async ([name, { found, alt = '', caption = '' }]) => {
    const image = await uses.image(found, place);
    return image ? [{ name, image, alt, caption }] : [];
  });
  return (await Promise.all(photos)).flat();
}

/** Returns the album's cover: the image that `cover` names, or else the first photo. */
export async function albumCover(fields: PostFields, photos: AlbumPhoto[], uses: Uses): Promise<Photo | undefined> {
  const image =
    typeof fields.cover === 'string' && (await uses.imageNamed(fields.cover, uses.source.placeOfKey('cover')));
  const cover = image ? (photos.find((photo) => photo.image.digest === image.digest) ?? { image, alt: '' }) : photos[0];
  return cover && { image: cover.image, alt: cover.alt || (fields.alt ?? '') };
}

/** Builds a post for each photo of an album. The posts share the album's dates, author, licence and content warning. */
export function photoPosts(album: Post, photos: AlbumPhoto[], siteId: string): Post[] {
  const stemOf = ({ name }: AlbumPhoto): string => posix.parse(name).name;
  const paths = Map.groupBy(photos, (photo) => albumPhotoPath(album.path, stemOf(photo)).toLowerCase());
  const inherited = Object.fromEntries(INHERITED_FIELDS.map(({ name }) => [name, album[name]]));

  return photos.map((photo) => {
    const { name, image, alt, caption } = photo;
    const id = albumPhotoId(album.id, name);
    const path = albumPhotoPath(album.path, stemOf(photo));
    // Photos such as a.jpg and A.png would have the same address, so each gets a part of its id added.
    const shared = paths.get(path.toLowerCase())?.length !== 1;
    return {
      id,
      guid: defaultGuid(siteId, id),
      digest: digestOf(JSON.stringify([album.digest, name])),
      type: 'photo',
      file: album.file,
      path: shared ? albumPhotoPath(album.path, `${stemOf(photo)}-${id.slice(0, 6)}`) : path,
      aliases: [],
      published: album.published,
      updated: album.updated,
      arrived: album.arrived,
      relistings: album.relistings,
      edits: [],
      version: album.version,
      returns: album.returns,
      draft: album.draft,
      unlisted: album.unlisted,
      excerpt: excerptOf(caption, ''),
      body: plainBody(caption),
      tags: [],
      lang: album.lang,
      mentions: [],
      photo: { image, alt },
      photos: [],
      albumId: album.id,
      attachments: [],
      ...inherited,
      annotations: {},
      extra: {},
    };
  });
}

/** Creates a body from plain text that has no markup. */
export function plainBody(text: string): Body {
  const html = text && `<p>${escapeHtml(text)}</p>`;
  return { html, portableHtml: html, text, entities: { mentions: [], hashtags: [], links: [] }, images: [] };
}
