import { isIP } from 'node:net';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { App } from '../apps/grants.ts';
import { isShortUrl } from '../core/bounds.ts';
import type { GuardedFetch } from '../core/guarded-fetch.ts';
import { declaredLinks } from '../core/links.ts';
import { readMicroformats } from '../core/microformats.ts';

export const PROTOCOL = 'oauth2';

type Published = Partial<Pick<App, 'name' | 'redirectUris'>>;

const LOOPBACK = /^(127\.0\.0\.1|\[::1\]|(.+\.)?localhost\.?)$/;
/** The schemes that a browser would run as code or read locally, so that redirecting to them is unsafe. */
const RUNS_IN_THE_BROWSER = /^(javascript|data|vbscript|blob|file|about):/;
const MOST_REDIRECT_URIS = 20;

const metadataSchema = z.object({
  client_id: z.string(),
  client_name: z.string().optional(),
  redirect_uris: z.array(z.string()).optional(),
});

/**
 * Fetches an app's name and redirect URIs from its `client_id`. IndieAuth apps do not register: the id is a URL where
 * the app may publish its metadata (https://indieauth.spec.indieweb.org/#client-information-discovery).
 */
export async function discoverClient(fetch: GuardedFetch, clientId: string): Promise<App> {
  const url = clientUrlOf(clientId);
  // Missing metadata is not an error, because the app can still use a redirect URI on its own origin.
  const published: Published = LOOPBACK.test(url.hostname) ? {} : await publishedAt(fetch, url.href).catch(() => ({}));
  return {
    id: url.href,
    protocol: PROTOCOL,
    name: published.name?.trim().slice(0, 100) || url.host,
    url: url.href,
    redirectUris: published.redirectUris?.slice(0, MOST_REDIRECT_URIS) ?? [],
    details: null,
    created: Date.now(),
  };
}

/** Throws unless the redirect URI is on the origin of the app's `client_id`, or is one that the app publishes. */
export function requireOwnRedirect(app: App, redirectUri: string): void {
  const url = URL.parse(redirectUri);
  if (!url || redirectUri.includes('#') || RUNS_IN_THE_BROWSER.test(url.protocol)) {
    throw new HTTPException(400, { message: 'Its redirect_uri must be a full URL without a fragment.' });
  }
  if (url.origin === new URL(app.id).origin || app.redirectUris.includes(redirectUri)) return;
  throw new HTTPException(400, { message: `Its redirect_uri, ${redirectUri}, is not one that ${app.id} publishes.` });
}

export function isHostAnAddress({ hostname }: URL): boolean {
  return hostname.startsWith('[') || isIP(hostname) !== 0;
}

/** Parses a `client_id` by IndieAuth's rules (https://indieauth.spec.indieweb.org/#client-identifier). */
function clientUrlOf(clientId: string): URL {
  const url = /^https?:\/\//i.test(clientId) && !/#|\/\.\.?(\/|\?|$)/.test(clientId) && URL.parse(clientId);
  if (url && !isShortUrl(url.href)) throw new HTTPException(400, { message: 'Its client_id is over 2,000 bytes.' });
  if (url && !url.username && !url.password && (!isHostAnAddress(url) || LOOPBACK.test(url.hostname))) return url;
  const message = 'Its client_id must be a web URL on a domain name, with no fragment, password or dot segment.';
  throw new HTTPException(400, { message });
}

async function publishedAt(fetch: GuardedFetch, clientId: string): Promise<Published> {
  const response = await fetch(clientId, { headers: { accept: 'application/json, text/html;q=0.9' } });
  // Metadata from another origin is ignored, or an open redirect on the app's host would let anybody supply it.
  if (!response.ok || new URL(response.url).origin !== new URL(clientId).origin) return {};
  if (!response.headers.get('content-type')?.includes('json')) return publishedInPage(response);
  const { client_id, client_name, redirect_uris } = metadataSchema.parse(await response.json());
  return URL.parse(client_id)?.href === clientId ? { name: client_name, redirectUris: redirect_uris } : {};
}

/** Reads metadata as older versions of IndieAuth publish it: an `h-app` microformat and `rel=redirect_uri` links. */
async function publishedInPage(response: Response): Promise<Published> {
  const page = await response.text();
  const links = declaredLinks(response, page, 'redirect_uri');
  // An absolute URI is kept exactly as written, because the request's `redirect_uri` is compared with it as text.
  const redirectUris = links.map(({ written, url }) => (URL.canParse(written) ? written : url));
  return { name: nameIn(page, response.url), redirectUris };
}

function nameIn(page: string, baseUrl: string): string | undefined {
  if (!/\bh-(x-)?app\b/.test(page)) return undefined;
  return readMicroformats(page, baseUrl, ({ items }) => {
    const name = items.find(({ type }) => type?.some((one) => /^h-(x-)?app$/.test(one)))?.properties.name?.[0];
    return typeof name === 'string' ? name : undefined;
  });
}
