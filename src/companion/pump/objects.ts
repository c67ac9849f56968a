import { Readable } from 'node:stream';
import { type Context, Hono } from 'hono';
import { feedIdOf, targetIdOf } from '../../feeds/entry.ts';
import { urlOf } from '../../model/paths.ts';
import type { Apps } from '../apps/apps.ts';
import { sql } from '../store/database.ts';
import { grantOf, requireGrant } from './access.ts';
import { type Entry, pageOf } from './collection.ts';
import { sentObject } from './input.ts';
import { type Found, lookUp, notFound } from './lookup.ts';
import { outboxOf } from './streams.ts';
import { perform, targetOf } from './verbs.ts';
import { REACTIONS, strangerOf, type View, viewOf } from './view.ts';
import { bodyOf, spellings } from './wire.ts';

const TYPES = ['note', 'article', 'comment', 'image', 'audio', 'video', 'collection', 'activity'];

type Reaction = (typeof REACTIONS)[keyof typeof REACTIONS];

/** Returns the route `/api/<type>/:key` plus `suffix` for every object type. */
function pathsOf(ending = ''): string[] {
  return spellings(...TYPES.map((type) => `/api/${type}/:key${ending}`));
}

/** Creates the pump.io routes for a single post, response or upload, and for its replies, likes and shares. */
export function objectRoutes(apps: Apps): Hono {
  const routes = new Hono();
  const idIn = (c: Context): string => c.req.url.replace(/\?.*/, '');

  /**
   * Looks up the object at the request's URL. Any client may see what the site shows. A response that is not approved
   * needs the `read` scope, and an upload is visible only to the app that sent it.
   */
  async function visible(c: Context): Promise<Found & { view: View }> {
    const grant = await grantOf(apps, c.req.raw);
    const view = await viewOf(apps);
    const { post, response, upload } = await lookUp(apps, view, idIn(c));
    if (response && response.state !== 'approved') requireGrant(grant, 'read');
    return { view, post, response, upload: upload?.appId === grant?.app.id ? upload : undefined };
  }

  routes.on('GET', pathsOf(), async (c) => {
    const { view, post, response, upload } = await visible(c);
    const isActivity = c.req.path.startsWith('/api/activity/');
    if (post) return c.json(await view.post(post));
    if (response) return c.json(isActivity ? view.received(response) : view.response(response));
    if (upload) return c.json(view.upload(upload));
    const key = c.req.param('key');
    const own = isActivity && outboxOf(view).find(({ id }) => id === key || id === `urn:uuid:${key}`);
    if (!own) throw notFound(idIn(c));
    return c.json(await own.show());
  });

  routes.on(['PUT', 'DELETE'], pathsOf(), async (c) => {
    const grant = requireGrant(await grantOf(apps, c.req.raw));
    const [verb, sent] = c.req.method === 'PUT' ? ['update', await bodyOf(c, sentObject)] : ['delete', {}];
    const object = { ...sent, id: idIn(c), objectType: undefined };
    const activity = await perform({ apps, grant, view: await viewOf(apps) }, { verb, object });
    return c.json('post' in activity ? await (await viewOf(apps)).post(activity.post) : 'Deleted');
  });

  routes.on('GET', pathsOf('/file'), async (c) => {
    const { app } = requireGrant(await grantOf(apps, c.req.raw));
    const upload = await apps.uploads.get(c.req.param('key') ?? '');
    const bytes = upload?.appId === app.id && (await apps.uploads.read(upload));
    if (!bytes) throw notFound(idIn(c));
    const headers = { 'content-type': upload.type, 'x-content-type-options': 'nosniff' };
    return new Response(Readable.toWeb(bytes) as ReadableStream, { headers });
  });

  for (const [name, kind] of Object.entries(REACTIONS)) {
    routes.on('GET', pathsOf(`/${name}`), async (c) => {
      const { view, ...found } = await visible(c);
      if (!found.post && !found.response && !found.upload) throw notFound(idIn(c));
      const objectTypes = [kind === 'reply' ? 'comment' : 'person'];
      return pageOf(c, { displayName: name, objectTypes, entries: await reactionsTo(apps, view, found, kind) });
    });
  }
  return routes;
}

/**
 * Lists an object's approved reactions of one kind, with the owner's own replies or shares. As on pump.io, replies are
 * listed as comments, and likes and shares as the people who made them.
 */
async function reactionsTo({ core }: Apps, view: View, { post, response }: Found, kind: Reaction): Promise<Entry[]> {
  const id = post ? urlOf(view.site, post.path) : response && targetIdOf(targetOf(response));
  if (!id) return [];
  const about = post ? sql`post_id = ${post.id}` : sql`parent_id = ${response?.id}`;
  const theirs = await core.responses.where(
    sql`${about} AND kind = ${kind} AND state = 'approved' ORDER BY published DESC, id`,
  );
  if (kind !== 'reply') {
    const own = kind === 'repost' ? view.reactionsTo(id, 'repost').map(() => view.person()) : [];
    const people = [...own, ...theirs.map(({ author }) => strangerOf(author))];
    return people.map((person) => ({ id: person.id, show: () => person }));
  }
  const replies = [
    ...view.reactionsTo(id, 'replyTo').map((reply) => ({
      id: feedIdOf(reply),
      at: Date.parse(reply.published.utc),
      show: () => view.post(reply),
    })),
    ...theirs.map((reply) => {
      const shown = view.response(reply);
      return { id: shown.id, at: reply.published, show: () => shown };
    }),
  ];
  return replies.sort((a, b) => b.at - a.at);
}
