import { type Context, Hono } from 'hono';
import { type As2Object, toAs2Tombstone } from '../../../feeds/as2.ts';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import { activityPubUrl } from '../../../model/companion.ts';
import { toUtcTimestamp } from '../../../model/post.ts';
import type { ContactStore } from '../../core/contacts.ts';
import { requireSite } from '../../core/core.ts';
import { isExistingPost } from '../../core/posts.ts';
import type { ActivityPubContext } from './context.ts';
import { createDiscoveryRoutes } from './discovery.ts';
import { buildActorDocument, buildPostDocument, createIdScheme, toCreateActivity } from './documents.ts';
import { ACTIVITYPUB_PROTOCOL, serializeWithContext } from './ids.ts';
import { handleInboxRequest } from './inbox.ts';
import { buildQuoteAuthorization } from './quotes.ts';

const PAGE_SIZE = 20;
/** Matches a whole number from 1 to 9,999,999. */
const PAGE_NUMBER = /^[1-9]\d{0,6}$/;

type PageLoader = (limit: number, offset: number) => Promise<unknown[]>;

/**
 * Creates the ActivityPub routes. No GET needs a signature: if the actor did, a server that also requires signed
 * requests could never fetch this site's key.
 */
export function createActivityPubRoutes(federation: ActivityPubContext): Hono {
  const { core, ids } = federation;
  const routes = new Hono().route('/', createDiscoveryRoutes(federation));

  routes.post('/ap/inbox', async (c) => {
    await handleInboxRequest(federation, c.req.raw);
    return c.body(null, 202);
  });
  routes.get('/ap/inbox', (c) => c.json({ error: 'The inbox takes signed POSTs.' }, 405, { allow: 'POST' }));

  routes.get('/ap/actor', async (c) => {
    const site = await requireSite(core);
    return negotiateHtml(c) ? c.redirect(site.url) : respondWithDocument(c, await buildActorDocument(federation, site));
  });

  // `:key` identifies the post, and `:number` is its generation, which increases when it is deleted and republished.
  routes.get('/ap/posts/:key/:number{[0-9]{1,9}}', (c) => servePost(federation, c, (object) => object));
  routes.get('/ap/posts/:key/:number{[0-9]{1,9}}/activity', (c) => servePost(federation, c, toCreateActivity));

  // `:grant` encodes who may quote which post, and `:seal` is the companion's signature of the grant.
  routes.get('/ap/quotes/:grant/:seal', async (c) => {
    const authorization = await buildQuoteAuthorization(federation, c.req.param('grant'), c.req.param('seal'));
    return authorization
      ? respondWithDocument(c, authorization)
      : c.json({ error: 'No such quote is authorized.' }, 404);
  });

  routes.get('/ap/outbox', async (c) => {
    const site = await requireSite(core);
    return serveCollection(c, ids.outbox, await core.posts.count('listed'), async (limit, offset) => {
      const records = await core.posts.listPublic(limit, offset);
      return Promise.all(
        records.map(async (record) => toCreateActivity(await buildPostDocument(federation, site, record))),
      );
    });
  });
  routes.get('/ap/followers', async (c) => {
    const loadPage: PageLoader = (limit, offset) => listActiveContactIds(core.followers, { limit, offset });
    return serveCollection(c, ids.followers, await core.followers.count(ACTIVITYPUB_PROTOCOL), loadPage);
  });
  routes.get('/ap/following', async (c) => {
    const followed = await listActiveContactIds(core.followings);
    return serveCollection(c, ids.following, followed.length, async (limit, offset) =>
      followed.slice(offset, offset + limit),
    );
  });
  return routes;
}

/**
 * Serves one generation of a post, passed through `wrap`. A deleted generation gets a Tombstone with status 410, and a
 * browser is redirected to the post's page.
 */
async function servePost(
  federation: ActivityPubContext,
  c: Context,
  wrap: (object: As2Object) => As2Object,
): Promise<Response> {
  const { core } = federation;
  const site = await requireSite(core);
  const record = await core.posts.findByKey(c.req.param('key') ?? '');
  const generation = Number(c.req.param('number'));
  if (!record || (!isExistingPost(record) && generation > record.generation))
    return c.json({ error: 'No such post is here.' }, 404);
  if (negotiateHtml(c) && isExistingPost(record)) return c.redirect(record.url);

  if (!isExistingPost(record) || generation < record.generation) {
    // An earlier generation has no recorded deletion time, so the time when the current one appeared is used.
    // In the Tombstone, `returns` is another name for the generation.
    const at = toUtcTimestamp(isExistingPost(record) ? record.firstSeen : record.changed);
    return respondWithDocument(
      c,
      toAs2Tombstone(createIdScheme(federation), { id: record.id, returns: generation, at }),
      410,
    );
  }
  // The site's page can name a later generation, because git counts deletions that the companion never saw or
  // announced. Other servers know the post by its older id, so the request is redirected there.
  if (generation > record.generation) return c.redirect(activityPubUrl(core.url, record.post));
  return respondWithDocument(c, wrap(await buildPostDocument(federation, site, record)));
}

/** Serves an OrderedCollection's summary or, given `?page=`, one of its pages. */
async function serveCollection(c: Context, id: string, totalItems: number, loadPage: PageLoader): Promise<Response> {
  const pageId = (number: number): string => `${id}?page=${number}`;
  const pageParam = c.req.query('page');
  if (pageParam === undefined)
    return respondWithDocument(c, { id, type: 'OrderedCollection', totalItems, first: pageId(1) });
  if (!PAGE_NUMBER.test(pageParam)) return c.json({ error: '`page` is a number from 1.' }, 400);
  const page = Number(pageParam);
  return respondWithDocument(c, {
    id: pageId(page),
    type: 'OrderedCollectionPage',
    partOf: id,
    prev: page > 1 ? pageId(page - 1) : undefined,
    next: page * PAGE_SIZE < totalItems ? pageId(page + 1) : undefined,
    orderedItems: await loadPage(PAGE_SIZE, (page - 1) * PAGE_SIZE),
  });
}

async function listActiveContactIds(contacts: ContactStore, page = {}): Promise<string[]> {
  const listed = await contacts.list({ protocol: ACTIVITYPUB_PROTOCOL, ...page });
  return listed.filter(({ state }) => state === 'active').map(({ id }) => id);
}

/** Returns whether the client wants HTML rather than ActivityPub JSON, and sets `Vary: Accept` on the response. */
function negotiateHtml(c: Context): boolean {
  const accept = c.req.header('accept') ?? '';
  c.header('vary', 'Accept');
  return accept.includes('text/html') && !/(activity|ld)\+json/.test(accept);
}

function respondWithDocument(c: Context, document: As2Object, status: 200 | 410 = 200): Response {
  const headers = { 'content-type': MEDIA_TYPES.activity, 'access-control-allow-origin': '*' };
  return c.body(serializeWithContext(document), status, headers);
}
