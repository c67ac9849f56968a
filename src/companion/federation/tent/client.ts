import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import type { Core } from '../../core/core.ts';
import { buildMacHeader, generateSecret, type MacKey } from './mac.ts';

/** A request to another Tent server. It is stored in job payloads, so its keys must not be renamed. */
export interface TentApiCall {
  method?: string;
  /** The path relative to the server's API root, without a leading slash. */
  path: string;
  body?: unknown;
  /** The key to sign the request with. Without one, the request is unsigned. */
  key?: MacKey;
  accept?: string;
}

/**
 * Sends a request to a Tent user (an "entity"), who may have several servers, each given by the base URL of its API.
 * It tries the first, and falls back to the next on a network error or a 5xx.
 */
export async function callServers(core: Core, [server, ...fallbacks]: string[], call: TentApiCall): Promise<Response> {
  const { method = 'GET', path, body, key, accept = MEDIA_TYPES.tent } = call;
  const url = new URL(`${server}/${path}`);
  const headers = new Headers({ accept });
  if (key) headers.set('authorization', buildMacHeader(key, method, url));
  if (body) headers.set('content-type', MEDIA_TYPES.tent);
  try {
    const response = await core.fetch(url, { method, headers, body: JSON.stringify(body), redirect: 'manual' });
    if (response.status < 500 || fallbacks.length === 0) return response;
  } catch (error) {
    if (fallbacks.length === 0) throw error;
  }
  return callServers(core, fallbacks, call);
}

/**
 * Asks a follower's notification path to echo a random value, which proves that the follower wants notifications
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").
 */
export async function sendChallenge(
  core: Core,
  { servers, notificationPath }: { servers: string[]; notificationPath: string },
  key?: MacKey,
): Promise<{ status: number; isEchoed: boolean }> {
  const value = generateSecret();
  const path = `${notificationPath}?challenge=${value}`;
  const response = await callServers(core, servers, { path, key, accept: 'text/plain' });
  return { status: response.status, isEchoed: response.status === 200 && (await response.text()).startsWith(value) };
}

export function isGone(status: number): boolean {
  return status === 404 || status === 410;
}
