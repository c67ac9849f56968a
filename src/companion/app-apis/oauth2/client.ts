import { isIP } from 'node:net';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { GuardedFetch } from '../../core/guarded-fetch.ts';
import { findLinksByRel } from '../../core/links.ts';
import { readMicroformats } from '../../core/microformats.ts';
import { isUrlWithinLimit } from '../../core/storage-limits.ts';
import type { RegisteredApp } from '../shared/grants.ts';

export const OAUTH2_PROTOCOL = 'oauth2';

type ClientMetadata = Partial<Pick<RegisteredApp, 'name' | 'redirectUris'>>;

/** Matches the host names of the user's own machine: 127.0.0.1, [::1], localhost and its subdomains. */
const LOOPBACK = /^(127\.0\.0\.1|\[::1\]|(.+\.)?localhost\.?)$/;
/** The schemes that a browser would run as code or read locally, so that redirecting to them is unsafe. */
const UNSAFE_SCHEME = /^(javascript|data|vbscript|blob|file|about):/;
/** Matches a `#`, or a path segment that is `.` or `..`. It is tested on the text, because parsing removes the dots. */
const FRAGMENT_OR_DOT_SEGMENT = /#|\/\.\.?(\/|\?|$)/;
const MAX_REDIRECT_URIS = 20;
const MAX_NAME_LENGTH = 100;

const metadataSchema = z.object({
  client_id: z.string(),
  client_name: z.string().optional(),
  redirect_uris: z.array(z.string()).optional(),
});

/**
 * Fetches an app's name and redirect URIs from its `client_id`. IndieAuth apps do not register: the id is a URL where
 * the app may publish its metadata (https://indieauth.spec.indieweb.org/#client-information-discovery).
 */
export async function discoverClient(fetch: GuardedFetch, clientId: string): Promise<RegisteredApp> {
  const url = parseClientId(clientId);
  // Missing metadata is not an error, because the app can still use a redirect URI on its own origin.
  const metadata: ClientMetadata = LOOPBACK.test(url.hostname)
    ? {}
    : await fetchClientMetadata(fetch, url.href).catch(() => ({}));
  return {
    id: url.href,
    protocol: OAUTH2_PROTOCOL,
    name: metadata.name?.trim().slice(0, MAX_NAME_LENGTH) || url.host,
    url: url.href,
    redirectUris: metadata.redirectUris?.slice(0, MAX_REDIRECT_URIS) ?? [],
    details: null,
    created: Date.now(),
  };
}

/** Throws unless the redirect URI is on the origin of the app's `client_id`, or is one that the app publishes. */
export function requireAllowedRedirectUri(app: RegisteredApp, redirectUri: string): void {
  const url = URL.parse(redirectUri);
  if (!url || redirectUri.includes('#') || UNSAFE_SCHEME.test(url.protocol)) {
    throw new HTTPException(400, { message: 'Its redirect_uri must be a full URL without a fragment.' });
  }
  if (url.origin === new URL(app.id).origin || app.redirectUris.includes(redirectUri)) return;
  throw new HTTPException(400, { message: `Its redirect_uri, ${redirectUri}, is not one that ${app.id} publishes.` });
}

export function hasIpHost({ hostname }: URL): boolean {
  return hostname.startsWith('[') || isIP(hostname) !== 0;
}

/** Parses a `client_id` by IndieAuth's rules (https://indieauth.spec.indieweb.org/#client-identifier). */
function parseClientId(clientId: string): URL {
  const url = /^https?:\/\//i.test(clientId) && !FRAGMENT_OR_DOT_SEGMENT.test(clientId) && URL.parse(clientId);
  if (url && !isUrlWithinLimit(url.href))
    throw new HTTPException(400, { message: 'Its client_id is over 2,000 bytes.' });
  if (url && !url.username && !url.password && (!hasIpHost(url) || LOOPBACK.test(url.hostname))) return url;
  const message = 'Its client_id must be a web URL on a domain name, with no fragment, password or dot segment.';
  throw new HTTPException(400, { message });
}

async function fetchClientMetadata(fetch: GuardedFetch, clientId: string): Promise<ClientMetadata> {
  const response = await fetch(clientId, { headers: { accept: 'application/json, text/html;q=0.9' } });
  // Metadata from another origin is ignored, or an open redirect on the app's host would let anybody supply it.
  if (!response.ok || new URL(response.url).origin !== new URL(clientId).origin) return {};
  if (!response.headers.get('content-type')?.includes('json')) return readHtmlClientMetadata(response);
  const { client_id, client_name, redirect_uris } = metadataSchema.parse(await response.json());
  return URL.parse(client_id)?.href === clientId ? { name: client_name, redirectUris: redirect_uris } : {};
}

/** Reads metadata as older versions of IndieAuth publish it: an `h-app` microformat and `rel=redirect_uri` links. */
async function readHtmlClientMetadata(response: Response): Promise<ClientMetadata> {
  const page = await response.text();
  const links = findLinksByRel(response, page, 'redirect_uri');
  // An absolute URI is kept exactly as written, because the request's `redirect_uri` is compared with it as text.
  const redirectUris = links.map(({ rawUrl, url }) => (URL.canParse(rawUrl) ? rawUrl : url));
  return { name: parseHAppName(page, response.url), redirectUris };
}

/** Returns the name in the page's `h-app` or `h-x-app` microformat. A page that mentions neither is not parsed. */
function parseHAppName(page: string, baseUrl: string): string | undefined {
  if (!/\bh-(x-)?app\b/.test(page)) return undefined;
  return readMicroformats(page, baseUrl, ({ items }) => {
    const app = items.find(({ type }) => type?.some((className) => /^h-(x-)?app$/.test(className)));
    const name = app?.properties.name?.[0];
    return typeof name === 'string' ? name : undefined;
  });
}
