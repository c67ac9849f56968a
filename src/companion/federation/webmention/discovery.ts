import type { GuardedFetch } from '../../core/guarded-fetch.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { parseLinkHeader } from '../../core/links.ts';
import { readFetchedPage } from './fetched-page.ts';

/** Many ordinary pages exceed `GuardedFetch`'s default of 1 MB. More is allowed because the owner chose the link. */
const MAX_PAGE_BYTES = 5 * 1_048_576;

/**
 * Returns the target page's Webmention endpoint, or undefined if it has none. The `Link` header takes precedence over
 * the HTML (https://www.w3.org/TR/webmention/#sender-discovers-receiver-webmention-endpoint).
 */
export async function discoverWebmentionEndpoint(fetch: GuardedFetch, target: string): Promise<string | undefined> {
  const response = await fetch(target, { headers: { accept: 'text/html, */*;q=0.1' }, maxBytes: MAX_PAGE_BYTES });
  await requireSuccess(response);
  const inHeader = parseLinkHeader(response).find(({ rels }) => rels.includes('webmention'));
  if (inHeader) return inHeader.url;
  const { links } = await readFetchedPage(response);
  return links.find(({ tag, rels }) => (tag === 'link' || tag === 'a') && rels.includes('webmention'))?.url;
}
