import { withoutIndex } from '../model/aliases.ts';
import { decodePath, encodePath } from '../model/paths.ts';
import type { Entry } from './entry.ts';

/** The address of a Markdown link, a definition or an `href`. */
export const LINK_ADDRESS = /(?<=\]\(|\]: |href=["'])[^\s()"'<>]+/g;

/** Where the old site's texts link to on that site. They tell of addresses that only its templates and code made. */
export class OldLinks {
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

  /** Without their last slash. */
  get paths(): string[] {
    return [...this.#fragments.keys()];
  }

  fragmentsAt(address: string): string[] {
    return this.#fragments.get(withoutIndex(address)) ?? [];
  }
}

/** What all ways of making a slug from a name have in common. */
export function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Web servers take `/a//b` for `/a/b`, but object stores do not. */
export function withSingleSlashes(link: string, siteUrl: string | undefined): string {
  const origin = URL.parse(siteUrl ?? '')?.origin ?? '';
  const start = link.startsWith(`${origin}/`) ? origin : '';
  const path = /^\/[^/?#][^?#]*/.exec(link.slice(start.length))?.[0];
  if (!path || path.includes('://')) return link;
  return start + path.replace(/\/+/g, '/') + link.slice(start.length + path.length);
}
