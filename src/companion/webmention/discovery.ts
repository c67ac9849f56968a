import { requireSuccess } from '../core/failure.ts';
import type { GuardedFetch } from '../core/guarded-fetch.ts';
import { headerLinks } from '../core/links.ts';
import { pageOf } from './page.ts';

/** This exceeds the default limit, because the owner chose the link and many ordinary pages are over 1 MB. */
const MOST_BYTES = 5 * 1_048_576;

/**
 * Returns the target page's Webmention endpoint, or undefined if it has none. The `Link` header takes precedence over
 * the HTML (https://www.w3.org/TR/webmention/#sender-discovers-receiver-webmention-endpoint).
 */
export async function discoverEndpoint(fetch: GuardedFetch, target: string): Promise<string | undefined> {
  const response = await fetch(target, { headers: { accept: 'text/html, */*;q=0.1' }, mostBytes: MOST_BYTES });
  await requireSuccess(response);
  const inHeader = headerLinks(response).find(({ rels }) => rels.includes('webmention'));
  if (inHeader) return inHeader.url;
  const { links } = await pageOf(response);
  return links.find(({ tag, rels }) => (tag === 'link' || tag === 'a') && rels.includes('webmention'))?.url;
}
