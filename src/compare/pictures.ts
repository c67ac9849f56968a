// Finds the pictures and players of an old post that its new page lacks. Both tools rename the copies that they resize,
// so a picture is recognized by its address, its content, its file's name or its alternative text.

import { posix } from 'node:path';
import { hashFile } from '../cache/file-digest.ts';
import type { Image } from '../model/media.ts';
import { decodePath } from '../model/paths.ts';
import type { Loss } from './findings.ts';
import { listAncestors, type PagePicture } from './html-page.ts';
import type { NewSite } from './new-site.ts';
import { isGeneratedPicture, isHtmlFile, type OldFiles, PICTURE_FILE } from './old-site.ts';
import type { OldTheme } from './old-theme.ts';
import type { PagePair } from './words.ts';

/** Matches what Hugo, Astro and resizing plugins add to a file's name: a hash or a size. */
const DERIVATIVE_SUFFIX = /_hu_?[\da-f]{8,}.*|\.[\w-]{8,}$|-\d{3,4}(w|x\d+)?$/;

interface PictureContext {
  /** The site path of the new page, and the images that the build publishes for it. */
  newPath: string;
  images: Image[];
  oldFiles: OldFiles;
  newSite: NewSite;
  theme: OldTheme;
}

export function comparePictures(pair: PagePair, context: PictureContext): Loss[] {
  const { newPath, images, oldFiles, newSite, theme } = context;
  const findImage = ({ src }: PagePicture): Image | undefined =>
    images.find(({ renditions }) => renditions.some(({ path }) => decodePath(src).endsWith(path)));
  const findOldFile = ({ src }: PagePicture): string | undefined =>
    oldFiles.get(newSite.toSitePath(src, pair.path) ?? '');

  function isShown(picture: PagePicture): boolean {
    const path = newSite.toSitePath(picture.src, newPath);
    return !path || findImage(picture) !== undefined || newSite.follow(path).failure === undefined;
  }

  function belongsToPost(picture: PagePicture): boolean {
    const { src, element } = picture;
    const path = newSite.toSitePath(src, pair.path);
    const wasBroken = path && element.name === 'img' && !oldFiles.has(path);
    if (wasBroken || theme.ownsPicture(picture) || element.isChrome) return false;
    if (pair.isInPost(element)) return true;
    // Outside the text only a cover counts, which unlike the thumbnail of another post links to no page.
    const isInHeader = listAncestors(element).some(({ name }) => /^(article|main|header)$/.test(name));
    return element.name === 'img' && isInHeader && (!element.href || PICTURE_FILE.test(element.href));
  }

  const newPictures = pair.newPage.pictures.filter(isShown);
  const unmatchedNew = new Set(pair.newText.pictures.filter(isShown).map(({ src }) => src));
  const oldPictures = new Map(pair.oldPage.pictures.filter(belongsToPost).map((picture) => [picture.src, picture]));
  const unmatchedOld = [...oldPictures.values()].filter((old) => {
    const oldFile = findOldFile(old);
    const digest = oldFile && !isHtmlFile(oldFile) ? hashFile(oldFile) : undefined;
    const match =
      newPictures.find((picture) => digest && findImage(picture)?.digest === digest) ??
      newPictures.find(({ src }) => listNames(src).some((name) => name === listNames(old.src)[0])) ??
      newPictures.find(({ src }) => isGeneratedPicture(old.src) && listNames(src)[1] === listNames(old.src)[1]) ??
      newPictures.find(({ alt }) => isGeneratedPicture(old.src) && alt && alt === old.alt);
    if (match) unmatchedNew.delete(match.src);
    return !match;
  });
  // A picture that is named by a hash alone is taken to be one of the new pictures that nothing else matched.
  let spareCount = unmatchedNew.size;
  const lost = unmatchedOld.filter(({ src }) => !(isGeneratedPicture(src) && spareCount-- > 0));
  return lost.length > 0 ? [{ kind: 'pictures', path: pair.path, details: lost.map(({ src }) => src) }] : [];
}

/** Returns the name of a URL's file without its extension, first as it is and then without a hash or size. */
function listNames(src: string): [exact: string, original: string] {
  const { name } = posix.parse(
    decodePath(src.replace(/[?#].*/, ''))
      .normalize('NFC')
      .toLowerCase(),
  );
  return [name, name.replace(DERIVATIVE_SUFFIX, '')];
}
