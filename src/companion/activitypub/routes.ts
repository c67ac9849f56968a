import { type Context, Hono } from 'hono';
import { type As2, as2Tombstone } from '../../feeds/as2.ts';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { activityPubUrl } from '../../model/companion.ts';
import { utcOf } from '../../model/post.ts';
import type { Contacts } from '../core/contacts.ts';
import { requireSite } from '../core/core.ts';
import { isLiving } from '../core/posts.ts';
import { discoveryRoutes } from './discovery.ts';
import { actorDocument, creationOf, namingOf, postDocument } from './documents.ts';
import type { Federation } from './federation.ts';
import { PROTOCOL, serialized } from './ids.ts';
import { receive } from './inbox.ts';
import { quoteAuthorization } from './quotes.ts';

const PAGE_SIZE = 20;

type Items = (limit: number, offset: number) => Promise<unknown[]>;

/**
 * Creates the ActivityPub routes. No GET needs a signature: if the actor did, a server that also requires signed
 * requests could never fetch this site's key.
 */
export function routesOf(federation: Federation): Hono {
  const { core, ids } = federation;
  const routes = new Hono().route('/', discoveryRoutes(federation));

  routes.post('/ap/inbox', async (c) => {
    await receive(federation, c.req.raw);
    return c.body(null, 202);
  });
  routes.get('/ap/inbox', (c) => c.json({ error: 'The inbox takes signed POSTs.' }, 405, { allow: 'POST' }));

  routes.get('/ap/actor', async (c) => {
    const site = await requireSite(core);
    return isBrowser(c) ? c.redirect(site.url) : reply(c, await actorDocument(federation, site));
  });

  routes.get('/ap/posts/:key/:number{[0-9]{1,9}}', (c) => servePost(federation, c, (object) => object));
  routes.get('/ap/posts/:key/:number{[0-9]{1,9}}/activity', (c) => servePost(federation, c, creationOf));

  routes.get('/ap/quotes/:grant/:seal', async (c) => {
    const authorization = await quoteAuthorization(federation, c.req.param('grant'), c.req.param('seal'));
    return authorization ? reply(c, authorization) : c.json({ error: 'No such quote is authorized.' }, 404);
  });

  routes.get('/ap/outbox', async (c) => {
    const site = await requireSite(core);
    return collection(c, ids.outbox, await core.posts.count('listed'), async (limit, offset) => {
      const records = await core.posts.listed(limit, offset);
      return Promise.all(records.map(async (record) => creationOf(await postDocument(federation, site, record))));
    });
  });
  routes.get('/ap/followers', async (c) => {
    const items: Items = (limit, offset) => activeIds(core.followers, { limit, offset });
    return collection(c, ids.followers, await core.followers.count(PROTOCOL), items);
  });
  routes.get('/ap/following', async (c) => {
    const followed = await activeIds(core.followings);
    return collection(c, ids.following, followed.length, async (limit, offset) =>
      followed.slice(offset, offset + limit),
    );
  });
  return routes;
}

/**
 * Serves one generation of a post, passed through `wrap`. A deleted generation gets a Tombstone with status 410, and a
 * browser is redirected to the post's page.
 */
async function servePost(federation: Federation, c: Context, wrap: (object: As2) => As2): Promise<Response> {
  const { core } = federation;
  const site = await requireSite(core);
  const record = await core.posts.byKey(c.req.param('key') ?? '');
  const returns = Number(c.req.param('number'));
  if (!record || (!isLiving(record) && returns > record.generation))
    return c.json({ error: 'No such post is here.' }, 404);
  if (isBrowser(c) && isLiving(record)) return c.redirect(record.url);

  if (!isLiving(record) || returns < record.generation) {
    const at = utcOf(isLiving(record) ? record.firstSeen : record.changed);
    return reply(c, as2Tombstone(namingOf(federation), { id: record.id, returns, at }), 410);
  }
  // The site's page counts a deletion that the companion never saw or announced, so the older id is still the valid
  // one.
  if (returns > record.generation) return c.redirect(activityPubUrl(core.url, record.post));
  return reply(c, wrap(await postDocument(federation, site, record)));
}

/** Serves an OrderedCollection's summary or, given `?page=`, one of its pages. */
async function collection(c: Context, id: string, totalItems: number, items: Items): Promise<Response> {
  const pageId = (number: number): string => `${id}?page=${number}`;
  const written = c.req.query('page');
  if (written === undefined) return reply(c, { id, type: 'OrderedCollection', totalItems, first: pageId(1) });
  if (!/^[1-9]\d{0,6}$/.test(written)) return c.json({ error: '`page` is a number from 1.' }, 400);
  const page = Number(written);
  return reply(c, {
    id: pageId(page),
    type: 'OrderedCollectionPage',
    partOf: id,
    prev: page > 1 ? pageId(page - 1) : undefined,
    next: page * PAGE_SIZE < totalItems ? pageId(page + 1) : undefined,
    orderedItems: await items(PAGE_SIZE, (page - 1) * PAGE_SIZE),
  });
}

async function activeIds(contacts: Contacts, page = {}): Promise<string[]> {
  const listed = await contacts.list({ protocol: PROTOCOL, ...page });
  return listed.filter(({ state }) => state === 'active').map(({ id }) => id);
}

/** Returns whether the client wants HTML rather than ActivityPub JSON, and sets `Vary: Accept` on the response. */
function isBrowser(c: Context): boolean {
  const accept = c.req.header('accept') ?? '';
  c.header('vary', 'Accept');
  return accept.includes('text/html') && !/(activity|ld)\+json/.test(accept);
}

function reply(c: Context, document: As2, status: 200 | 410 = 200): Response {
  const headers = { 'content-type': MEDIA_TYPES.activity, 'access-control-allow-origin': '*' };
  return c.body(serialized(document), status, headers);
}
