import { decodePath, hrefOf } from './paths.ts';
import type { Site } from './site.ts';

/** A former address of the page at `to`. Both are site paths. */
export interface Alias {
  from: string;
  to: string;
  /** The post's or page's own. */
  file: string;
  unlisted: boolean;
  /** It differs only in case from another address of its page. On macOS and Windows the two would be one file. */
  isTwin: boolean;
}

/** The oldest post's come first. */
export function aliasesOf(site: Site): Alias[] {
  // An alias is often copied from an old URL, base and all.
  const base = decodePath(hrefOf(site, '/'));
  const owners = [...site.pages, ...site.unlisted, ...site.posts].filter(({ aliases }) => aliases.length > 0);
  return owners.reverse().flatMap(({ file, path, aliases, unlisted }) => {
    const taken = [withoutIndex(path)];
    return aliases.flatMap((written) => {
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

/** Without the ending that a host takes for granted. */
export function withoutIndex(path: string): string {
  return path.replace(/\/(index\.html)?$/, '');
}
