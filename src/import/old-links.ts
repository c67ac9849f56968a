import { withoutIndex } from '../model/aliases.ts';
import { decodePath, encodePath } from '../model/paths.ts';
import type { Entry } from './entry.ts';

/** Matches the URL of a Markdown link, a link definition or an `href` attribute. */
export const LINK_ADDRESS = /(?<=\]\(|\]: |href=["'])[^\s()"'<>]+/g;

/**
 * An index of the old site's links to its own pages. The links reveal addresses and heading ids that only the old
 * templates and code generated, such as those of tag pages.
 */
export class OldLinks {
  /** The fragments that links have, by the path that they link to. */
  readonly #fragments = new Map<string, string[]>();

  constructor(entries: Entry[], siteUrl = 'http://site/') {
    const root = siteUrl.replace(/\/?$/, '/');
    for (const { document, address } of entries) {
      for (const [written] of document.body.matchAll(LINK_ADDRESS)) {
        const url = URL.parse(written, root + encodePath(address).slice(1));
        if (!url?.href.startsWith(root)) continue;
        const path = withoutIndex(decodePath(url.pathname.slice(new URL(root).pathname.length - 1)));
        const fragments = this.#fragments.get(path) ?? [];
        if (url.hash) fragments.push(decodePath(url.hash.slice(1)));
        this.#fragments.set(path, fragments);
      }
    }
  }

  /** Every path that is linked to, without a trailing slash. */
  get paths(): string[] {
    return [...this.#fragments.keys()];
  }

  fragmentsAt(address: string): string[] {
    return this.#fragments.get(withoutIndex(address)) ?? [];
  }
}

/** Reduces a name to its lower-case letters and digits, which are the same however it was turned into a slug. */
export function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/**
 * Collapses repeated slashes in the path of a link to the site itself. Web servers treat `/a//b` as `/a/b`, but object
 * stores do not.
 */
export function withSingleSlashes(link: string, siteUrl: string | undefined): string {
  const origin = URL.parse(siteUrl ?? '')?.origin ?? '';
  const start = link.startsWith(`${origin}/`) ? origin : '';
  const path = /^\/[^/?#][^?#]*/.exec(link.slice(start.length))?.[0];
  if (!path || path.includes('://')) return link;
  return start + path.replace(/\/+/g, '/') + link.slice(start.length + path.length);
}
