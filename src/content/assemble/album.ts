import { posix } from 'node:path';
import type { Body } from '../../model/body.ts';
import { digestOf } from '../../model/digest.ts';
import { escapeHtml } from '../../model/escape.ts';
import { FIELD_LIST } from '../../model/fields.ts';
import { albumPhotoId, defaultGuid } from '../../model/ids.ts';
import type { Photo, Post } from '../../model/post.ts';
import { findImagesByGlob } from '../files/globs.ts';
import type { SiteFile } from '../files/site-files.ts';
import type { UsedFiles } from '../files/used-files.ts';
import type { PostFields } from '../front-matter/fields.ts';
import { buildAlbumPhotoPath } from '../links/permalink.ts';
import type { AssemblyContext } from './context.ts';
import { buildExcerpt } from './excerpt.ts';

export interface AlbumPhoto extends Photo {
  /** The path of the photo's file, relative to the album's file. */
  name: string;
  caption: string;
}

/** How many characters of a photo's id are added to an address that another photo would share. */
const ID_SUFFIX_LENGTH = 6;

/** The fields that an album passes on to each of its photos. */
const INHERITED_FIELDS = FIELD_LIST.filter(({ isInherited }) => isInherited);

type AlbumItem = PostFields['photos'][number];

/**
 * Publishes the photos of an album's `photos` list, and returns them in the order written. An item is a file, a glob,
 * or `!glob` to remove earlier matches. A file that has an item of its own appears only there, even if a glob matches
 * it.
 */
export async function loadAlbumPhotos(
  items: AlbumItem[],
  usedFiles: UsedFiles,
  { files }: AssemblyContext,
): Promise<AlbumPhoto[]> {
  const location = usedFiles.source.locateKey('photos');
  const folder = posix.dirname(`content/${usedFiles.source.path}`);
  const toRelativeName = (siteFile: SiteFile): string =>
    posix.relative(`/${folder}`, `/${siteFile.folder}/${siteFile.path}`);
  const explicitNames = new Set(items.flatMap(({ file }) => usedFiles.find(file) ?? []).map(toRelativeName));

  const chosen = new Map<string, AlbumItem & { siteFile: SiteFile }>();
  for (const item of items) {
    const explicitFile = usedFiles.find(item.file);
    if (!explicitFile && item.file.startsWith('!')) {
      for (const siteFile of findImagesByGlob(item.file.slice('!'.length), usedFiles.source.path, files))
        chosen.delete(toRelativeName(siteFile));
      continue;
    }
    const matches = explicitFile ? [explicitFile] : findImagesByGlob(item.file, usedFiles.source.path, files);
    if (matches.length === 0) usedFiles.warnAboutMissingImage(item.file, location);
    for (const siteFile of matches) {
      if (explicitFile || !explicitNames.has(toRelativeName(siteFile)))
        chosen.set(toRelativeName(siteFile), { ...item, siteFile });
    }
  }

  const photos = chosen.entries().map(async ([name, { siteFile, alt = '', caption = '' }]) => {
    const image = await usedFiles.publishImage(siteFile, location);
    return image ? [{ name, image, alt, caption }] : [];
  });
  return (await Promise.all(photos)).flat();
}

/** Returns the album's cover: the image that `cover` names, or else the first photo. */
export async function loadAlbumCover(
  fields: PostFields,
  photos: AlbumPhoto[],
  usedFiles: UsedFiles,
): Promise<Photo | undefined> {
  const image =
    typeof fields.cover === 'string' &&
    (await usedFiles.publishImageByName(fields.cover, usedFiles.source.locateKey('cover')));
  const cover = image ? (photos.find((photo) => photo.image.digest === image.digest) ?? { image, alt: '' }) : photos[0];
  return cover && { image: cover.image, alt: cover.alt || (fields.alt ?? '') };
}

/** Builds a post for each photo of an album. The posts share the album's dates, author, licence and content warning. */
export function buildPhotoPosts(album: Post, photos: AlbumPhoto[], siteId: string): Post[] {
  const fileStem = ({ name }: AlbumPhoto): string => posix.parse(name).name;
  const photosByPath = Map.groupBy(photos, (photo) => buildAlbumPhotoPath(album.path, fileStem(photo)).toLowerCase());
  const inherited = Object.fromEntries(INHERITED_FIELDS.map(({ name }) => [name, album[name]]));

  return photos.map((photo) => {
    const { name, image, alt, caption } = photo;
    const id = albumPhotoId(album.id, name);
    const path = buildAlbumPhotoPath(album.path, fileStem(photo));
    // Photos such as a.jpg and A.png would have the same address, so each gets a part of its id added.
    const isPathShared = photosByPath.get(path.toLowerCase())?.length !== 1;
    return {
      id,
      guid: defaultGuid(siteId, id),
      digest: digestOf(JSON.stringify([album.digest, name])),
      type: 'photo',
      file: album.file,
      path: isPathShared
        ? buildAlbumPhotoPath(album.path, `${fileStem(photo)}-${id.slice(0, ID_SUFFIX_LENGTH)}`)
        : path,
      aliases: [],
      published: album.published,
      updated: album.updated,
      // `arrived` is when readers could first see the album. `relistings` counts the earlier times that it entered
      // the site's lists, and `returns` the times that it was deleted and published again.
      arrived: album.arrived,
      relistings: album.relistings,
      edits: [],
      version: album.version,
      returns: album.returns,
      draft: album.draft,
      unlisted: album.unlisted,
      excerpt: buildExcerpt(caption, ''),
      body: createPlainBody(caption),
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
export function createPlainBody(text: string): Body {
  const html = text && `<p>${escapeHtml(text)}</p>`;
  return { html, portableHtml: html, text, entities: { mentions: [], hashtags: [], links: [] }, images: [] };
}
