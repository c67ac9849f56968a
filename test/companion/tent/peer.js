import { createHmac, randomUUID } from 'node:crypto';
import { serveHandler } from '../../support/companion.js';

export const PROFILE_REL = 'https://tent.io/rels/profile';
export const postTypeUri = (name, version = '0.1.0') => `https://tent.io/types/post/${name}/v${version}`;
/** Returns a blog's Tent entity, which is its site URL without the trailing slash. */
export const getEntity = (blog) => blog.siteUrl.slice(0, -1);
export const getTentProtocol = (blog) => blog.protocols.find(({ name }) => name === 'tent');
export const getJson = async (blog, path) => (await blog.fetch(`tent/${path}`)).json();
export const listResponses = (blog, state) => blog.core.responses.list(state, 100);

/** Returns a MAC Authorization header. It is written from the protocol, independently of the companion's signing. */
export function signMac(key, method, address, { ts = Math.floor(Date.now() / 1000), nonce = randomUUID() } = {}) {
  const { pathname, search, hostname, port } = new URL(address);
  const text = `${ts}\n${nonce}\n${method}\n${pathname}${search}\n${hostname}\n${port}\n\n`;
  const mac = createHmac('sha256', key.mac_key).update(text).digest('base64');
  return `MAC id="${key.mac_key_id}", ts="${ts}", nonce="${nonce}", mac="${mac}"`;
}

export function isSignedBy(key, { method, url, authorization }) {
  const [, ts, nonce] = /ts="(.*?)", nonce="(.*?)"/.exec(authorization) ?? [];
  return authorization === signMac(key, method, url, { ts, nonce });
}

/** Sends a request to the blog's Tent API, signed with `key` if there is one. `path` is relative to the API root. */
export function callTentApi(blog, method, path, { body, key, authorization } = {}) {
  const header = authorization ?? (key && signMac(key, method, `${blog.url}tent/${path}`));
  const headers = { 'content-type': 'application/vnd.tent.v0+json', ...(header && { authorization: header }) };
  return blog.fetch(`tent/${path}`, { method, headers, body: JSON.stringify(body) });
}

/** Starts a mock Tent server on loopback. A test can set `override(request)` to respond in its place. */
export async function startPeer() {
  const server = await serveHandler(async (request) => (await peer.override?.(request)) ?? respond(request));
  const entity = server.url.slice(0, -1);
  const peer = {
    entity,
    server,
    profile: { entity, servers: [`${entity}/api`] },
    name: 'Pat',
    /** The posts that the peer serves, by id. */
    posts: {},
    /** The requests to the peer's API, except those for its profile. */
    requests: [],
    /** The credentials that the peer issues to a follower. */
    grant: { id: 'f1', mac_key_id: `s:${randomUUID()}`, mac_key: randomUUID(), mac_algorithm: 'hmac-sha-256' },
    /** Lists the requests that delivered a post to the peer. */
    received: () => peer.requests.filter(({ method, path }) => method === 'POST' && path !== 'followers'),
    post: (id, more) => ({
      id,
      entity,
      type: postTypeUri('status'),
      content: { text: `Text of ${id}` },
      permissions: { public: true },
      ...more,
    }),
    askToFollow: (blog, more) =>
      callTentApi(blog, 'POST', 'followers', { body: { entity, notification_path: 'notify/1', ...more } }),
    follow: async (blog, more) => (await peer.askToFollow(blog, more)).json(),
    /** Makes the blog follow the peer, and returns the blog's notification path. */
    async followedBy(blog) {
      await getTentProtocol(blog).follow(entity);
      return peer.requests.findLast(({ path }) => path === 'followers').body.notification_path;
    },
  };

  async function respond(request) {
    const { method, url, headers } = request;
    const { pathname, searchParams } = new URL(url);
    if (pathname === '/') return new Response(null, { headers: { link: `</api/profile>; rel="${PROFILE_REL}"` } });
    if (!pathname.startsWith('/api/')) return new Response(null, { status: 404 });
    const path = pathname.slice('/api/'.length);
    if (path === 'profile') {
      return Response.json({
        'https://tent.io/types/info/core/v0.1.0': peer.profile,
        'https://tent.io/types/info/basic/v0.1.0': { name: peer.name },
      });
    }
    const body = method === 'POST' ? await request.json() : undefined;
    peer.requests.push({ method, url, path, body, authorization: headers.get('authorization') });
    if (searchParams.has('challenge')) return new Response(searchParams.get('challenge'));
    if (method !== 'GET') return Response.json(path === 'followers' ? peer.grant : {});
    const post = peer.posts[path.slice('posts/'.length)];
    return Response.json(post ?? {}, { status: post ? 200 : 404 });
  }
  return peer;
}
