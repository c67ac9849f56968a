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
   * one file.
   */
  isTwin: boolean;
}

/**
 * Lists the aliases of all posts and pages, starting with the oldest post's. Leaves out an alias that repeats another
 * address of its page.
 */
export function aliasesOf(site: Site): Alias[] {
  // An alias is often copied from an old URL, so it may start with the site's base path, which is removed below.
  const base = decodePath(hrefOf(site, '/'));
  const owners = [...site.pages, ...site.unlisted, ...site.posts].filter(({ aliases }) => aliases.length > 0);
  return owners.reverse().flatMap(({ file, path, aliases, unlisted }) => {
    const taken = [withoutIndex(path)];
    return aliases.flatMap((written): Alias | Alias[] => {
      const from = written.startsWith(base) ? written.slice(base.length - 1) : written;
      if (taken.includes(withoutIndex(from))) return [];
      const isTwin = taken.some((other) => other.toLowerCase() === withoutIndex(from).toLowerCase());
      taken.push(withoutIndex(from));
      return { from, to: path, file, unlisted, isTwin };
    });
  });
}

export function twinAliasesOf(site: Site): Alias[] {
  return aliasesOf(site).filter(({ isTwin }) => isTwin);
}

/** Removes a trailing `/` or `/index.html`, since a static host serves the same page with or without one. */
export function withoutIndex(path: string): string {
  return path.replace(/\/(index\.html)?$/, '');
}
