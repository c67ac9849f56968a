// Finds the pictures and players of an old post that its new page lacks. Both tools rename the copies that they resize,
// so a picture is recognized by its address, its content, its file's name or its alternative text.

import { basename, posix } from 'node:path';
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
  /** The site path of the new page. */
  newPath: string;
  /** The images that the build publishes for the new page. */
  images: Image[];
  oldFiles: OldFiles;
  newSite: NewSite;
  theme: OldTheme;
  sourceFiles: PictureFiles;
}

/** Finds the new site's source pictures by name, and remembers the digest of each file that was read. */
export class PictureFiles {
  readonly #filesByName: Map<string, string[]>;
  readonly #digests = new Map<string, string>();

  /** `files` are paths on disk. */
  constructor(files: string[]) {
    this.#filesByName = Map.groupBy(
      files.filter((file) => PICTURE_FILE.test(file)),
      (file) => listNames(basename(file))[0],
    );
  }

  /** `name` is a file's name in lower case, without its extension. */
  findByName(name: string): string[] | undefined {
    return this.#filesByName.get(name);
  }

  getDigest(file: string): string {
    const digest = this.#digests.get(file) ?? hashFile(file);
    this.#digests.set(file, digest);
    return digest;
  }
}

/** Returns one loss that lists the old post's missing pictures and players, or none if the new page has them all. */
export function comparePictures(pair: PagePair, context: PictureContext): Loss[] {
  const { newPath, images, oldFiles, newSite, theme, sourceFiles } = context;
  const findImage = ({ src }: PagePicture): Image | undefined =>
    images.find(({ renditions }) => renditions.some(({ path }) => decodePath(src).endsWith(path)));
  const findOldFile = ({ src, srcsetSource = src }: PagePicture): string | undefined =>
    oldFiles.get(newSite.toSitePath(src, pair.path) ?? '') ??
    oldFiles.get(newSite.toSitePath(srcsetSource, pair.path) ?? '');

  /** Returns whether a picture of the new page would load. One on another site is taken to. */
  function wouldLoad(picture: PagePicture): boolean {
    const path = newSite.toSitePath(picture.src, newPath);
    return !path || findImage(picture) !== undefined || newSite.follow(path).failure === undefined;
  }

  /** Returns whether a picture of the old page is the author's, and was not already broken. */
  function belongsToPost(picture: PagePicture): boolean {
    const { src, element } = picture;
    // A link from the host's root that forgets the base path is taken for the file that its author meant.
    const path = newSite.toSitePath(src, pair.path) ?? (/^\/[^/]/.test(src) && decodePath(src));
    const wasBroken = path && element.name === 'img' && !oldFiles.has(path) && !findOldFile(picture);
    if (wasBroken || theme.ownsPicture(picture) || element.isThemePart) return false;
    if (pair.isInPost(element)) return true;
    // Outside the text only a cover counts, which unlike the thumbnail of another post links to no page.
    const isInHeader = listAncestors(element).some(({ name }) => /^(article|main|header)$/.test(name));
    return element.name === 'img' && isInHeader && (!element.href || PICTURE_FILE.test(element.href));
  }

  const newPictures = pair.newPage.pictures.filter(wouldLoad);
  const unmatchedNewSources = new Set(pair.newText.pictures.filter(wouldLoad).map(({ src }) => src));
  const oldPictures = new Map(pair.oldPage.pictures.filter(belongsToPost).map((picture) => [picture.src, picture]));
  const unmatchedOld = [...oldPictures.values()].filter((old) => {
    // A source file is found by its name too, since an import changes the content of a photo that has a location.
    const [name, originalName] = listNames(old.src);
    const isGenerated = isGeneratedPicture(old.src);
    const sources = sourceFiles.findByName(name) ?? sourceFiles.findByName(originalName) ?? [];
    const files = [findOldFile(old) ?? [], sources].flat().filter((file) => !isHtmlFile(file));
    const digests = new Set(old.element.name === 'img' ? files.map((file) => sourceFiles.getDigest(file)) : []);
    const match =
      newPictures.find((picture) => digests.has(findImage(picture)?.digest ?? 'none')) ??
      newPictures.find(({ src }) => listNames(src).includes(name)) ??
      newPictures.find(({ src }) => isGenerated && listNames(src)[1] === originalName) ??
      newPictures.find(({ alt }) => isGenerated && alt && alt === old.alt);
    if (match) unmatchedNewSources.delete(match.src);
    return !match;
  });
  // A picture that is named by a hash alone is taken to be one of the new pictures that nothing else matched.
  let spareCount = unmatchedNewSources.size;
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
