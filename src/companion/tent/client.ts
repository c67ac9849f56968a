import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import type { Core } from '../core/core.ts';
import { authorizationOf, type MacKey, newSecret } from './mac.ts';

export interface Call {
  method?: string;
  /** From the API root, without a first slash. */
  path: string;
  body?: unknown;
  key?: MacKey;
  accept?: string;
}

/** Asks an entity's servers in order, until one gives an answer that is not its own failure. */
export async function callServers(core: Core, [server, ...others]: string[], call: Call): Promise<Response> {
  const { method = 'GET', path, body, key, accept = MEDIA_TYPES.tent } = call;
  const url = new URL(`${server}/${path}`);
  const headers = new Headers({ accept });
  if (key) headers.set('authorization', authorizationOf(key, method, url));
  if (body) headers.set('content-type', MEDIA_TYPES.tent);
  try {
    const response = await core.fetch(url, { method, headers, body: JSON.stringify(body), redirect: 'manual' });
    if (response.status < 500 || others.length === 0) return response;
  } catch (error) {
    if (others.length === 0) throw error;
  }
  return callServers(core, others, call);
}

/** Asks a notification path to repeat a random value. */
export async function challenge(
  core: Core,
  { servers, notificationPath }: { servers: string[]; notificationPath: string },
  key?: MacKey,
): Promise<{ status: number; isMet: boolean }> {
  const value = newSecret();
  const path = `${notificationPath}?challenge=${value}`;
  const response = await callServers(core, servers, { path, key, accept: 'text/plain' });
  return { status: response.status, isMet: response.status === 200 && (await response.text()).startsWith(value) };
}

export function isGone(status: number): boolean {
  return status === 404 || status === 410;
}
