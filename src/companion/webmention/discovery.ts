import { requireSuccess } from '../core/failure.ts';
import type { GuardedFetch } from '../core/guarded-fetch.ts';
import { pageOf } from './page.ts';

/** The owner chose the link, and many pages are longer than a stranger's may be. */
const MOST_BYTES = 5 * 1_048_576;
const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^;\s]*))/g;

/** Where a page takes Webmentions, if it does. */
export async function discoverEndpoint(fetch: GuardedFetch, target: string): Promise<string | undefined> {
  const response = await fetch(target, { headers: { accept: 'text/html, */*;q=0.1' }, mostBytes: MOST_BYTES });
  await requireSuccess(response);
  const inHeader = endpointIn(response.headers.get('link') ?? '');
  if (inHeader !== undefined) return URL.parse(inHeader, response.url)?.href;
  const { links } = await pageOf(response);
  return links.find(({ tag, rels }) => (tag === 'link' || tag === 'a') && rels.includes('webmention'))?.url;
}

function endpointIn(header: string): string | undefined {
  for (const [, address, parameters = ''] of header.matchAll(LINK)) {
    const [, , quoted, bare] = parameters.matchAll(PARAMETER).find(([, name]) => name?.toLowerCase() === 'rel') ?? [];
    if ((quoted ?? bare)?.toLowerCase().split(/\s+/).includes('webmention')) return address;
  }
  return undefined;
}
