import { stripIndexSuffix } from '../../model/aliases.ts';
import { decodePath, encodePath } from '../../model/paths.ts';
import type { ImportEntry } from './entry.ts';

/** Matches the URL of a Markdown link, a link definition or an `href` attribute. */
export const LINK_ADDRESS = /(?<=\]\(|\]: |href=["'])[^\s()"'<>]+/g;

/**
 * An index of the links that the old site, the one being imported, has to its own pages. The links reveal addresses and
 * heading ids that only the old templates and code generated, such as those of tag pages.
 */
export class OldSiteLinks {
  /** Maps each linked path to the fragments (`#part`) that links to it use. */
  readonly #fragmentsByPath = new Map<string, string[]>();

  /** The default `siteUrl` is a placeholder, against which relative links can still be resolved. */
  constructor(entries: ImportEntry[], siteUrl = 'http://site/') {
    const root = siteUrl.replace(/\/?$/, '/');
    for (const { document, address } of entries) {
      for (const [href] of document.body.matchAll(LINK_ADDRESS)) {
        const url = URL.parse(href, root + encodePath(address).slice(1));
        if (!url?.href.startsWith(root)) continue;
        const basePath = new URL(root).pathname.replace(/\/$/, '');
        // `/a`, `/a/` and `/a/index.html` all become `/a`.
        const path = stripIndexSuffix(decodePath(url.pathname.slice(basePath.length)));
        const fragments = this.#fragmentsByPath.get(path) ?? [];
        if (url.hash) fragments.push(decodePath(url.hash.slice(1)));
        this.#fragmentsByPath.set(path, fragments);
      }
    }
  }

  /** Every path that is linked to, without a trailing slash. */
  get paths(): string[] {
    return [...this.#fragmentsByPath.keys()];
  }

  listFragments(address: string): string[] {
    return this.#fragmentsByPath.get(stripIndexSuffix(address)) ?? [];
  }
}

/**
 * Reduces a name to its lower-case letters and digits, which are the same however it was turned into a slug. This lets
 * a linked path or fragment be matched with the tag or heading that it names.
 */
export function toAlphanumeric(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/**
 * Collapses repeated slashes in the path of a link to the site itself. Web servers treat `/a//b` as `/a/b`, but object
 * stores do not.
 */
export function collapseSlashes(link: string, siteUrl: string | undefined): string {
  const origin = URL.parse(siteUrl ?? '')?.origin ?? '';
  const prefix = link.startsWith(`${origin}/`) ? origin : '';
  // Without the origin before it, `//` starts a host. The path ends before any query or fragment.
  const path = (prefix ? /^\/[^?#]*/ : /^\/[^/?#][^?#]*/).exec(link.slice(prefix.length))?.[0];
  // A path that embeds a URL, such as `/web/https://a.example/`, needs its double slash.
  if (!path || path.includes('://')) return link;
  return prefix + path.replace(/\/+/g, '/') + link.slice(prefix.length + path.length);
}
