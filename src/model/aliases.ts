import { decodePath, hrefOf } from './paths.ts';
import type { Site } from './site.ts';

/** A redirect from a former address of a post or page (`from`) to its current one (`to`). Both are site paths. */
export interface Alias {
  from: string;
  to: string;
  /** The source file of the post or page that declares the alias. */
  file: string;
  unlisted: boolean;
  /**
   * Whether the alias differs only in case from another address of the same page. On macOS and Windows the two would be
   * one file. The name is public, through the 404 page's `view.twins`.
   */
  isTwin: boolean;
}

/**
 * Lists the aliases of all posts and pages, starting with the oldest post's. Leaves out an alias that repeats another
 * address of its page.
 */
export function listAliases(site: Site): Alias[] {
  // An alias is often copied from an old URL, so it may start with the site's base path, which is removed below.
  const base = decodePath(hrefOf(site, '/'));
  const { groups = [], indexes = [], tagTexts } = site.structure ?? {};
  // The `_index.md` that gives a list its text can have aliases too.
  const listTexts = [...groups.filter(({ isLinked }) => isLinked), ...indexes].flatMap(({ text }) => text ?? []);
  const documents = [
    ...listTexts,
    ...(tagTexts?.values() ?? []),
    ...site.pages,
    ...site.unlisted,
    ...site.posts,
  ].filter(({ aliases }) => aliases.length > 0);
  return documents.reverse().flatMap(({ file, path, aliases, unlisted }) => {
    const seenPaths = [stripIndexSuffix(path)];
    return aliases.flatMap((alias): Alias | Alias[] => {
      // The base path's last slash is kept, as the start of the site path.
      const from = alias.startsWith(base) ? alias.slice(base.length - 1) : alias;
      if (seenPaths.includes(stripIndexSuffix(from))) return [];
      const isTwin = seenPaths.some((other) => other.toLowerCase() === stripIndexSuffix(from).toLowerCase());
      seenPaths.push(stripIndexSuffix(from));
      return { from, to: path, file, unlisted, isTwin };
    });
  });
}

export function listCaseOnlyAliases(site: Site): Alias[] {
  return listAliases(site).filter(({ isTwin }) => isTwin);
}

/** Removes a trailing `/` or `/index.html`, since a static host serves the same page with or without one. */
export function stripIndexSuffix(path: string): string {
  return path.replace(/\/(index\.html)?$/, '');
}
