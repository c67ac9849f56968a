// Maps the addresses of the old site to those of the new one, so that links between posts work on any domain.

import { decodePath, encodePath, tagPath } from '../../../model/paths.ts';
import { toTag } from '../../../model/tag.ts';
import type { ExportedEntry, ExportedTerm } from '../export.ts';
import type { Placement } from './place-entries.ts';

/** Lists the tags and categories that have a page in the new site, each once. Those of hidden posts have none. */
export function listPublishedTerms(placements: Map<ExportedEntry, Placement>): ExportedTerm[] {
  const terms = new Map<string, ExportedTerm>();
  for (const [{ kind, status, tags = [], categories = [] }, { isDraft }] of placements) {
    if (isDraft || kind !== 'post' || status !== 'published') continue;
    for (const term of [...tags, ...categories]) if (term.name) terms.set(term.path ?? term.name, term);
  }
  return [...terms.values()];
}

/** Returns a function that gives the percent-encoded site path for a link to a published page of the old site. */
export function createLinkMapper(
  placements: Map<ExportedEntry, Placement>,
  oldSiteUrl: string,
  ownsHomePage: boolean,
): (href: string) => string | undefined {
  const addresses = new Map<string, string>();
  const add = (oldUrl: string | undefined, address: string): void => {
    const url = oldUrl && URL.parse(oldUrl, oldSiteUrl);
    if (url) addresses.set(toUrlKey(url), address);
  };
  // The dot makes a term's path relative to the old site's address, which may be a folder of its host.
  for (const { name, path } of listPublishedTerms(placements)) add(path && `.${path}`, tagPath(toTag(name)));
  for (const [{ url, status, otherUrls = [], aliases = [] }, { address, isDraft }] of placements) {
    if (!isDraft && status !== 'scheduled') for (const oldUrl of [...aliases, ...otherUrls, url]) add(oldUrl, address);
  }
  if (ownsHomePage) add(oldSiteUrl, '/');

  return (href) => {
    const url = /^(https?:|\/)/i.test(href) ? URL.parse(href, oldSiteUrl) : null;
    const address = url && addresses.get(toUrlKey(url));
    return address ? encodePath(address).replaceAll('%40', '@') + url.hash : undefined;
  };
}

/** Leaves out what does not change the page: the scheme, `www.`, a final slash, and parameters that track a click. */
function toUrlKey({ host, pathname, search }: URL): string {
  const query = /^\?(utm_|ref=|source=|r=|s=[rw]$)/.test(search) ? '' : search;
  return host.replace(/^www\./, '') + decodePath(pathname).replace(/\/$/, '') + query;
}
