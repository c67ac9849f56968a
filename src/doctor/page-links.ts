import { mf2 } from 'microformats-parser';
import type { Answer } from './visit.ts';

export interface PageLink {
  url: string;
  rels: string[];
  type?: string;
}

/** The links with a `rel` in a page's markup. */
export function linksOf({ text, url: baseUrl }: Answer): PageLink[] {
  try {
    return Object.entries(mf2(text, { baseUrl })['rel-urls']).map(([url, { rels, type }]) => ({ url, rels, type }));
  } catch {
    // The parser refuses a page with nothing in its body.
    return [];
  }
}
