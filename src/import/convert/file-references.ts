import { posix } from 'node:path';
import { splitUrl } from '../../content/links/link-resolver.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import type { SiteGenerator } from '../generators/generator.ts';
import type { ImportEntry } from '../plan/entry.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import { createCodeDetector } from './template-tags.ts';

// Some generators find a post's pictures in the source, as in `../../assets/a.png` or `@/assets/a.png`, and publish
// them under names of their own. This module points such references at the place to which the import copies the file.

/** Matches the URL of a Markdown link, picture or definition, or of an attribute or a shortcode's argument. */
const REFERENCE =
  /(?<=\]\(<|\]: <)[^<>\n]+(?=>)|(?<=\]\(|\]: )(?:[^\s()<>]|\([^\s()]*\))+|(?<=\b(?:src|href|poster|image)=")[^"\n]+/g;

export interface FileRelinker {
  relinkBody(entry: ImportEntry, body: string): string;
  /** Returns the changes to the front matter's `cover` and `image`. */
  relinkCovers(entry: ImportEntry): LooseRecord;
}

/** `copies` has the path of each copied file in the old site and in the new one. */
export function createFileRelinker(
  { findFile, findLinkedPage }: SiteGenerator,
  copies: [from: string, to: string][],
): FileRelinker {
  const destinations = Map.groupBy(copies, ([from]) => from);
  const newPaths = new Set(copies.map(([, to]) => to));

  /** Returns the path by which the new file finds a referenced one, or undefined if the reference can stay. */
  function findNewPath({ document, target }: ImportEntry, reference: string): string | undefined {
    if (/^([a-z][a-z\d+.-]*:|\/\/|#)/i.test(reference)) return undefined;
    // Some generators rewrote a link to a page's source file into that page's address.
    const page = /\.(md|njk|liquid)$/.test(reference) && findLinkedPage?.(reference, document);
    if (page) return page;
    const folder = posix.dirname(`content/${target}`);
    if (newPaths.has(reference.startsWith('/') ? `public${reference}` : posix.join(folder, reference)))
      return undefined;
    const paths = destinations.get(findFile?.(reference, document) ?? '')?.map(([, to]) => to) ?? [];
    // A copy in `content/` is named by a relative path. One in `public/` is served from the site's root.
    const inContent = paths.find((path) => path.startsWith('content/'));
    return inContent ? posix.relative(folder, inContent) : paths[0]?.slice('public'.length);
  }

  return {
    relinkBody(entry, body) {
      if (!findFile) return body;
      const isCode = createCodeDetector({ ...entry.document, body });
      return body.replace(REFERENCE, (reference, offset: number) => {
        const [name, suffix] = splitUrl(reference);
        const path = name && findNewPath(entry, decodePath(name));
        return path && !isCode(offset)
          ? encodePath(path).replaceAll('(', '%28').replaceAll(')', '%29') + suffix
          : reference;
      });
    },
    relinkCovers(entry) {
      const changes = ['cover', 'image'].flatMap((key) => {
        const value = entry.changes[key] ?? entry.document.data[key];
        // A cover is a path, or an object with `src` or `url`. Without one, `#` is passed, which needs no new path.
        const path = findNewPath(entry, toText(value) ?? toText(toRecord(value).src ?? toRecord(value).url) ?? '#');
        return path ? [[key, toText(value) ? path : { src: path, alt: toText(toRecord(value).alt) }]] : [];
      });
      return Object.fromEntries(changes);
    },
  };
}
