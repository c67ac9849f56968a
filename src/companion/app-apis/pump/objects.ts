import { Readable } from 'node:stream';
import { type Context, Hono } from 'hono';
import { toFeedId, toTargetId } from '../../../feeds/entry.ts';
import { urlOf } from '../../../model/paths.ts';
import { sql } from '../../store/database.ts';
import type { AppServices } from '../shared/services.ts';
import { authenticateRequest, requireGrant } from './access.ts';
import { type PumpCollectionEntry, sendCollectionPage } from './collection.ts';
import { readJsonBody, withOptionalSlash } from './http.ts';
import { objectInputSchema } from './input.ts';
import { lookUpObject, notFound, type PumpLookupResult } from './lookup.ts';
import { listOutbox } from './streams.ts';
import { performActivity, toPostTarget } from './verbs.ts';
import { loadPumpView, type PumpView, REACTION_COLLECTIONS, renderRemotePerson } from './view.ts';

const OBJECT_TYPES = ['note', 'article', 'comment', 'image', 'audio', 'video', 'collection', 'activity'];

type ReactionKind = (typeof REACTION_COLLECTIONS)[keyof typeof REACTION_COLLECTIONS];

/** Returns the route `/api/<type>/:key` plus `suffix` for every object type. */
function objectPaths(suffix = ''): string[] {
  return withOptionalSlash(...OBJECT_TYPES.map((type) => `/api/${type}/:key${suffix}`));
}

/** Creates the pump.io routes for a single post, response or upload, and for its replies, likes and shares. */
export function createObjectRoutes(services: AppServices): Hono {
  const routes = new Hono();
  // An object's id is its API URL, without the query.
  const requestedId = (c: Context): string => c.req.url.replace(/\?.*/, '');

  /**
   * Looks up the object at the request's URL. Any client may see what the site shows. A response that is not approved
   * needs the `read` scope, and an upload is visible only to the app that sent it.
   */
  async function findVisibleObject(c: Context): Promise<PumpLookupResult & { view: PumpView }> {
    const grant = await authenticateRequest(services, c.req.raw);
    const view = await loadPumpView(services);
    const { post, response, upload } = await lookUpObject(services, view, requestedId(c));
    if (response && response.state !== 'approved') requireGrant(grant, 'read');
    return { view, post, response, upload: upload?.appId === grant?.app.id ? upload : undefined };
  }

  routes.on('GET', objectPaths(), async (c) => {
    const { view, post, response, upload } = await findVisibleObject(c);
    const isActivity = c.req.path.startsWith('/api/activity/');
    if (post) return c.json(await view.renderPost(post));
    if (response) return c.json(isActivity ? view.renderInboxActivity(response) : view.renderResponse(response));
    if (upload) return c.json(view.renderUpload(upload));
    const key = c.req.param('key');
    const outboxEntry = isActivity && listOutbox(view).find(({ id }) => id === key || id === `urn:uuid:${key}`);
    if (!outboxEntry) throw notFound(requestedId(c));
    return c.json(await outboxEntry.render());
  });

  routes.on(['PUT', 'DELETE'], objectPaths(), async (c) => {
    const grant = requireGrant(await authenticateRequest(services, c.req.raw));
    const [verb, sent] = c.req.method === 'PUT' ? ['update', await readJsonBody(c, objectInputSchema)] : ['delete', {}];
    // The type is cleared because an update of the type `person` would be taken for an edit of the profile.
    const object = { ...sent, id: requestedId(c), objectType: undefined };
    const activity = await performActivity({ services, grant, view: await loadPumpView(services) }, { verb, object });
    // The activity of a deletion has no `post`.
    if (!('post' in activity)) return c.json('Deleted');
    const viewAfterWrite = await loadPumpView(services);
    return c.json(await viewAfterWrite.renderPost(activity.post));
  });

  // Serves an upload's bytes, only to the app that sent them.
  routes.on('GET', objectPaths('/file'), async (c) => {
    const { app } = requireGrant(await authenticateRequest(services, c.req.raw));
    const upload = await services.uploads.get(c.req.param('key') ?? '');
    const bytes = upload?.appId === app.id && (await services.uploads.read(upload));
    if (!bytes) throw notFound(requestedId(c));
    const headers = { 'content-type': upload.type, 'x-content-type-options': 'nosniff' };
    return new Response(Readable.toWeb(bytes) as ReadableStream, { headers });
  });

  for (const [name, kind] of Object.entries(REACTION_COLLECTIONS)) {
    routes.on('GET', objectPaths(`/${name}`), async (c) => {
      const { view, ...found } = await findVisibleObject(c);
      if (!found.post && !found.response && !found.upload) throw notFound(requestedId(c));
      const objectTypes = [kind === 'reply' ? 'comment' : 'person'];
      return sendCollectionPage(c, {
        displayName: name,
        objectTypes,
        entries: await listReactions(services, view, found, kind),
      });
    });
  }
  return routes;
}

/**
 * Lists an object's approved reactions of one kind, with the owner's own replies or shares. As on pump.io, replies are
 * listed as comments, and likes and shares as the people who made them.
 */
async function listReactions(
  { core }: AppServices,
  view: PumpView,
  { post, response }: PumpLookupResult,
  kind: ReactionKind,
): Promise<PumpCollectionEntry[]> {
  const id = post ? urlOf(view.site, post.path) : response && toTargetId(toPostTarget(response));
  if (!id) return [];
  const parentCondition = post ? sql`post_id = ${post.id}` : sql`parent_id = ${response?.id}`;
  const responses = await core.responses.select(
    sql`${parentCondition} AND kind = ${kind} AND state = 'approved' ORDER BY published DESC, id`,
  );
  if (kind !== 'reply') {
    const ownerShares = kind === 'repost' ? view.listOwnerReactions(id, 'repost').map(() => view.renderOwner()) : [];
    const people = [...ownerShares, ...responses.map(({ author }) => renderRemotePerson(author))];
    return people.map((person) => ({ id: person.id, render: () => person }));
  }
  const replies = [
    ...view.listOwnerReactions(id, 'replyTo').map((reply) => ({
      id: toFeedId(reply),
      at: Date.parse(reply.published.utc),
      render: () => view.renderPost(reply),
    })),
    ...responses.map((reply) => {
      const object = view.renderResponse(reply);
      return { id: object.id, at: reply.published, render: () => object };
    }),
  ];
  return replies.sort((a, b) => b.at - a.at);
}
