import { mf2 } from 'microformats-parser';
import type { Answer } from './visit.ts';

export interface PageLink {
  url: string;
  rels: string[];
  type?: string;
}

/** Returns the links in a page's HTML that have a `rel` attribute, with absolute URLs. */
export function linksOf({ text, url: baseUrl }: Answer): PageLink[] {
  try {
    return Object.entries(mf2(text, { baseUrl })['rel-urls']).map(([url, { rels, type }]) => ({ url, rels, type }));
  } catch {
    // The microformats parser throws on a page with an empty body.
    return [];
  }
}
