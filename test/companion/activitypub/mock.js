import { generateKeyPairSync, hash, randomUUID, sign, verify } from 'node:crypto';
import { serveHandler, startBlog } from '../../support/companion.js';
import { formatPost } from '../../support/sites.js';

// A mock fediverse server. It signs and verifies with node:crypto alone, so that the companion's signature code is not
// checked against itself.

export const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';
export const AS2 = 'application/activity+json';

export function generateKeys() {
  return generateKeyPairSync('rsa', { modulusLength: 2048, publicKeyEncoding: { type: 'spki', format: 'pem' } });
}
/** The key pair that all mock actors share, because generating RSA keys is slow. */
export const KEYS = generateKeys();

/** Companion options under which every DNS lookup fails, so that no request can leave this machine. */
export const OFFLINE_OPTIONS = { resolve: (name) => Promise.reject(new Error(`${name} is not looked up in tests.`)) };

/** Returns the headers that sign a POST under draft-cavage-http-signatures. `covered` lists the signed headers. */
export function signWithCavage(
  url,
  body,
  { keyId, key = KEYS.privateKey, date = new Date(), covered = ['host', 'date', 'digest'] },
) {
  const { host, pathname } = new URL(url);
  const fields = { host, date: date.toUTCString(), digest: `SHA-256=${hash('sha256', body, 'base64')}` };
  const lines = [`(request-target): post ${pathname}`, ...covered.map((name) => `${name}: ${fields[name]}`)];
  const value = sign('sha256', Buffer.from(lines.join('\n')), key).toString('base64');
  const signature = `keyId="${keyId}",algorithm="rsa-sha256",headers="(request-target) ${covered.join(' ')}",signature="${value}"`;
  return { date: fields.date, digest: fields.digest, signature };
}

/** Returns the headers that sign a POST under RFC 9421. `covered` lists the signed components. */
export function signWithRfc9421(url, body, { keyId, covered = ['@method', '@target-uri', 'content-digest'] }) {
  const digest = `sha-256=:${hash('sha256', body, 'base64')}:`;
  const fields = { '@method': 'POST', '@target-uri': url, 'content-digest': digest };
  const names = covered.map((name) => `"${name}"`).join(' ');
  const input = `(${names});alg="rsa-v1_5-sha256";keyid="${keyId}";created=${Math.floor(Date.now() / 1000)}`;
  const base = [...covered.map((name) => `"${name}": ${fields[name]}`), `"@signature-params": ${input}`].join('\n');
  const value = sign('sha256', Buffer.from(base), KEYS.privateKey).toString('base64');
  return { 'content-digest': digest, 'signature-input': `sig1=${input}`, signature: `sig1=:${value}:` };
}

/** Checks that a request has a valid draft-cavage signature, made with a key that the blog publishes. */
async function isSignedBy(blogUrl, request, body) {
  const [, keyId, names, value] =
    /keyId="(.*?)".*headers="(.*?)".*signature="(.*?)"/.exec(request.headers.get('signature')) ?? [];
  if (!keyId?.startsWith(blogUrl)) return false;
  const requiredHeaders = ['(request-target)', 'host', 'date', ...(body ? ['digest'] : [])];
  if (!requiredHeaders.every((name) => names.split(' ').includes(name))) return false;
  if (body && request.headers.get('digest') !== `SHA-256=${hash('sha256', body, 'base64')}`) return false;
  const target = `${request.method.toLowerCase()} ${new URL(request.url).pathname}`;
  const lines = names.split(' ').map((name) => `${name}: ${name[0] === '(' ? target : request.headers.get(name)}`);
  const { publicKey } = await (await fetch(keyId)).json();
  return verify('sha256', Buffer.from(lines.join('\n')), publicKey.publicKeyPem, Buffer.from(value, 'base64'));
}

/**
 * Starts the mock server. Like GoToSocial, it requires a signature on every request except WebFinger.
 * A test can set `isDown` to make it return 503, or `answer(path, activity)` to choose the status of a POST.
 */
export async function startFediverseServer(blog) {
  const documents = new Map();
  const { url } = await serveHandler(async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    server.asked.push(pathname);
    if (server.isDown) return new Response(null, { status: 503 });
    if (pathname === '/.well-known/webfinger') {
      const href = `${url}users/${/acct:(\w+)@/.exec(searchParams.get('resource'))[1]}`;
      return Response.json({ links: [{ rel: 'self', type: AS2, href }] });
    }
    const body = await request.text();
    if (!(await isSignedBy(blog.url, request, body))) return new Response('Sign it.', { status: 401 });
    if (request.method === 'POST') {
      const status = (await server.answer?.(pathname, JSON.parse(body))) ?? 202;
      if (status === 202) server.received.push({ inbox: pathname, ...JSON.parse(body) });
      return new Response(null, { status });
    }
    const served = documents.get(request.url) ?? new Response(null, { status: 404 });
    return served instanceof Response ? served.clone() : Response.json(served, { headers: { 'content-type': AS2 } });
  });

  const started = Date.now();
  let sentCount = 0;
  const server = {
    url,
    host: new URL(url).host,
    /** The path of every request so far. */
    asked: [],
    /** The activities that were accepted, each with the path of its `inbox`. */
    received: [],
    /** Returns the types of the received activities, and clears the list. */
    takeTypes: () => server.received.splice(0).map(({ type }) => type),
    /** Serves a JSON document, or a prepared Response, at a URL. */
    serve: (document, at = document.id) => documents.set(at, document),
    /** Creates an account and serves its actor document, which `fields` can extend or override. */
    actor(name, fields = {}) {
      const id = fields.id ?? `${url}users/${name}`;
      const publicKey = { id: `${id}#main-key`, owner: id, publicKeyPem: KEYS.publicKey };
      const document = { id, type: 'Person', preferredUsername: name, inbox: `${id}/inbox`, publicKey, ...fields };
      server.serve(document);
      const actor = {
        id,
        document,
        /**
         * Posts an activity to the blog's inbox, keeps the request in `last`, and returns the status. Each request is
         * dated a second before the previous one, so that a repeated activity is not refused as a replay.
         */
        async send(fields, { signer = signWithCavage, tamper = (request) => request, ...options } = {}) {
          const inbox = `${blog.url}ap/inbox`;
          const body = JSON.stringify({ id: `${url}activities/${randomUUID()}`, actor: id, ...fields });
          const date = new Date(started - 1000 * sentCount++);
          const headers = {
            'content-type': AS2,
            ...signer(inbox, body, { keyId: document.publicKey.id, date, ...options }),
          };
          actor.last = tamper({ method: 'POST', headers, body });
          return (await fetch(inbox, actor.last)).status;
        },
        follow: () => actor.send({ type: 'Follow', object: `${blog.url}ap/actor` }),
        note: (more) => ({
          id: `${url}notes/${randomUUID()}`,
          type: 'Note',
          attributedTo: id,
          to: [PUBLIC],
          content: '<p>Hi</p>',
          ...more,
        }),
        create: (object) => actor.send({ type: 'Create', object }),
        /** Makes the blog's owner follow this actor, and accepts the Follow. */
        async beFollowed() {
          await blog.protocols[0].follow(id);
          await blog.work();
          return actor.send({ type: 'Accept', object: server.received.pop().id });
        },
      };
      return actor;
    },
  };
  return server;
}

/**
 * Starts a blog with the post `a`, and a mock server with the account `ann`. In the result, `me` is the id of the
 * blog's actor and `postId` is the ActivityPub id of the post.
 */
export async function startFederatedBlog({ files, ...options } = {}) {
  const blog = await startBlog({
    files: { 'content/a.md': formatPost({ id: 'a' }), ...files },
    ...OFFLINE_OPTIONS,
    ...options,
  });
  const server = await startFediverseServer(blog);
  return {
    blog,
    server,
    core: blog.core,
    ann: server.actor('ann'),
    me: `${blog.url}ap/actor`,
    postId: `${blog.url}ap/posts/a/0`,
    get: async (url) => (await fetch(new URL(url, blog.url), { headers: { accept: AS2 } })).json(),
    /** Lists the stored responses, except rejected ones. */
    async responses() {
      const lists = ['held', 'approved', 'inbox'].map((state) => blog.core.responses.list(state, 100));
      return (await Promise.all(lists)).flat();
    },
  };
}
