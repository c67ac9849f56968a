import { isIP } from 'node:net';
import type { As2 } from '../../feeds/as2.ts';
import { isActivityType, MEDIA_TYPES } from '../../feeds/media-types.ts';
import { JobFailure, requireSuccess } from '../core/failure.ts';
import { outlineOf } from '../core/links.ts';
import type { Federation } from './federation.ts';
import { idOf, isObject, parseObject, valuesOf } from './json.ts';

// Fetches ActivityPub documents from other servers, and checks that each comes from the server that its id names.

const ACCEPT = `${MEDIA_TYPES.activity}, application/ld+json; profile="https://www.w3.org/ns/activitystreams"`;
const MOST_REDIRECTS = 3;
const HANDLE = /^(?:acct:)?@?([^\s@/:]+)@([^\s@/?#]+)$/i;

export function isHandle(address: string): boolean {
  return HANDLE.test(address);
}

/** Creates the error for a lookup that retrying would not fix. */
export function notFound(message: string): JobFailure {
  return new JobFailure(message, { isFinal: true });
}

/** Fetches an object by its id. Throws unless the document has exactly that id and was served from the id's origin. */
export async function fetchObject(federation: Federation, id: string): Promise<As2> {
  const response = await signedGet(federation, id, ACCEPT);
  const document = await documentIn(response);
  if (document.id !== id || new URL(response.url).origin !== new URL(id).origin) {
    throw notFound(`${id} gives a document with another id.`);
  }
  return document;
}

/**
 * Fetches the object that a handle or URL refers to. With `throughPage`, the URL may be a web page that points
 * to the object with `<link rel="alternate">`.
 */
export async function lookUp(federation: Federation, address: string, { throughPage = false } = {}): Promise<As2> {
  if (isHandle(address)) return fetchObject(federation, await finger(federation, address));
  const response = await signedGet(federation, address, `${ACCEPT}, text/html; q=0.1`);
  const isPage = response.headers.get('content-type')?.startsWith('text/html');
  const document = isPage && throughPage ? { id: await alternateIn(response) } : await documentIn(response);
  const id = idOf(document.id);
  if (!id) throw notFound(`${address} is not on the fediverse.`);
  return id === response.url && !isPage ? document : fetchObject(federation, id);
}

/**
 * Makes a signed GET, because GoToSocial, and Mastodon in secure mode, answer only signed requests. A signature covers
 * one URL, so redirects are followed here and each is signed again.
 */
async function signedGet({ core, keys }: Federation, start: string, accept: string): Promise<Response> {
  let url = start;
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const { username, password } = URL.parse(url) ?? {};
    if (!idOf(url) || username || password) throw notFound(`${url.slice(0, 200)} is not a web address.`);
    const response = await core.fetch(url, { headers: await keys.sign(url, { accept }), redirect: 'manual' });
    const location = response.status >= 300 && response.status < 400 && response.headers.get('location');
    if (!location) {
      await requireSuccess(response);
      return response;
    }
    url = URL.parse(location, url)?.href ?? location;
  }
  throw notFound(`${start} redirects more than ${MOST_REDIRECTS} times.`);
}

/**
 * Parses a response that has an ActivityPub media type. Plain JSON is rejected, because it may be a file that one of
 * the server's users uploaded.
 */
async function documentIn(response: Response): Promise<As2> {
  const document = isActivityType(response.headers.get('content-type')) && parseObject(await response.text());
  if (!document) throw notFound(`${response.url} is not an ActivityPub document.`);
  return document;
}

async function alternateIn(page: Response): Promise<string | undefined> {
  const { links } = outlineOf(await page.text(), page.url);
  return links.find(({ tag, rels, type }) => tag === 'link' && rels.includes('alternate') && isActivityType(type))?.url;
}

/** Returns the actor id for a `name@host` handle, by asking its host's WebFinger endpoint (RFC 7033). */
async function finger({ core }: Federation, handle: string): Promise<string> {
  const [, user, host] = HANDLE.exec(handle) ?? [];
  const hostname = URL.parse(`https://${host}`)?.hostname ?? '';
  const scheme = core.allowPrivateNetwork && (hostname === 'localhost' || isIP(hostname)) ? 'http' : 'https';
  const url = `${scheme}://${host}/.well-known/webfinger?resource=${encodeURIComponent(`acct:${user}@${host}`)}`;
  const response = await core.fetch(url, { headers: { accept: MEDIA_TYPES.webFinger } });
  await requireSuccess(response);
  const links = valuesOf(parseObject(await response.text())?.links).filter(isObject);
  const actor = idOf(links.find(({ rel, type }) => rel === 'self' && isActivityType(type)));
  if (!actor) throw notFound(`${host} knows no fediverse account ${user}.`);
  return actor;
}
