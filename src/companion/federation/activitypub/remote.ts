import { isIP } from 'node:net';
import type { As2Object } from '../../../feeds/as2.ts';
import { isActivityPubMediaType, MEDIA_TYPES } from '../../../feeds/media-types.ts';
import { JobFailure, requireSuccess } from '../../core/job-failure.ts';
import { scanHtml } from '../../core/links.ts';
import type { ActivityPubContext } from './context.ts';
import { extractId, isObject, parseJsonObject, toArray } from './json.ts';

// Fetches ActivityPub documents from other servers, and checks that each comes from the server that its id names.

const ACCEPT_HEADER = `${MEDIA_TYPES.activity}, application/ld+json; profile="https://www.w3.org/ns/activitystreams"`;
const MAX_REDIRECTS = 3;
const MAX_URL_LENGTH_IN_MESSAGE = 200;
/** Matches `user@host`, with an optional leading `acct:` or `@`, and captures the user and the host. */
const HANDLE = /^(?:acct:)?@?([^\s@/:]+)@([^\s@/?#]+)$/i;

export function isHandle(address: string): boolean {
  return HANDLE.test(address);
}

/** Creates the error for a lookup that retrying would not fix. */
export function createLookupFailure(message: string): JobFailure {
  return new JobFailure(message, { isFinal: true });
}

/** Fetches an object by its id. Throws unless the document has exactly that id and was served from the id's origin. */
export async function fetchObject(federation: ActivityPubContext, id: string): Promise<As2Object> {
  const response = await signedGet(federation, id, ACCEPT_HEADER);
  const document = await readActivityDocument(response);
  if (document.id !== id || new URL(response.url).origin !== new URL(id).origin) {
    throw createLookupFailure(`${id} gives a document with another id.`);
  }
  return document;
}

/**
 * Fetches the object that a handle or URL refers to. With `followAlternateLink`, the URL may be a web page that points
 * to the object with `<link rel="alternate">`.
 */
export async function lookUpObject(
  federation: ActivityPubContext,
  address: string,
  { followAlternateLink = false } = {},
): Promise<As2Object> {
  if (isHandle(address)) return fetchObject(federation, await resolveWebFinger(federation, address));
  const response = await signedGet(federation, address, `${ACCEPT_HEADER}, text/html; q=0.1`);
  const isPage = response.headers.get('content-type')?.startsWith('text/html');
  const document =
    isPage && followAlternateLink ? { id: await findAlternateLink(response) } : await readActivityDocument(response);
  const id = extractId(document.id);
  if (!id) throw createLookupFailure(`${address} is not on the fediverse.`);
  // A document is trusted only if it was served from its own id. Otherwise it is fetched again from there.
  const isAuthoritative = id === response.url && !isPage;
  return isAuthoritative ? document : fetchObject(federation, id);
}

/**
 * Makes a signed GET, because GoToSocial, and Mastodon in secure mode, answer only signed requests. A signature covers
 * one URL, so redirects are followed here and each is signed again.
 */
async function signedGet({ core, keys }: ActivityPubContext, startUrl: string, accept: string): Promise<Response> {
  let url = startUrl;
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const { username, password } = URL.parse(url) ?? {};
    const isHttpUrl = extractId(url) !== undefined;
    if (!isHttpUrl || username || password)
      throw createLookupFailure(`${url.slice(0, MAX_URL_LENGTH_IN_MESSAGE)} is not a web address.`);
    const response = await core.fetch(url, { headers: await keys.sign(url, { accept }), redirect: 'manual' });
    const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
    if (!location) {
      await requireSuccess(response);
      return response;
    }
    url = URL.parse(location, url)?.href ?? location;
  }
  throw createLookupFailure(`${startUrl} redirects more than ${MAX_REDIRECTS} times.`);
}

/**
 * Parses a response that has an ActivityPub media type. Plain JSON is rejected, because it may be a file that one of
 * the server's users uploaded.
 */
async function readActivityDocument(response: Response): Promise<As2Object> {
  const document =
    isActivityPubMediaType(response.headers.get('content-type')) && parseJsonObject(await response.text());
  if (!document) throw createLookupFailure(`${response.url} is not an ActivityPub document.`);
  return document;
}

async function findAlternateLink(page: Response): Promise<string | undefined> {
  const { links } = scanHtml(await page.text(), page.url);
  return links.find(
    ({ tag, rels, type }) => tag === 'link' && rels.includes('alternate') && isActivityPubMediaType(type),
  )?.url;
}

/** Returns the actor id for a `name@host` handle, by asking its host's WebFinger endpoint (RFC 7033). */
async function resolveWebFinger({ core }: ActivityPubContext, handle: string): Promise<string> {
  const [, user, host] = HANDLE.exec(handle) ?? [];
  const hostname = URL.parse(`https://${host}`)?.hostname ?? '';
  // A server in a local trial has no certificate, so it is asked over plain http.
  const isLocalTrial = core.allowPrivateNetwork && (hostname === 'localhost' || isIP(hostname) !== 0);
  const scheme = isLocalTrial ? 'http' : 'https';
  const url = `${scheme}://${host}/.well-known/webfinger?resource=${encodeURIComponent(`acct:${user}@${host}`)}`;
  const response = await core.fetch(url, { headers: { accept: MEDIA_TYPES.webFinger } });
  await requireSuccess(response);
  const links = toArray(parseJsonObject(await response.text())?.links).filter(isObject);
  const actor = extractId(links.find(({ rel, type }) => rel === 'self' && isActivityPubMediaType(type)));
  if (!actor) throw createLookupFailure(`${host} knows no fediverse account ${user}.`);
  return actor;
}
