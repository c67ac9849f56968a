import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { MAX_UPLOAD_BYTES } from '../../../authoring/upload.ts';
import { readQueryWithoutBlanks, sendPagedList } from '../../federation/tent/paging.ts';
import { siteEntity } from '../../federation/tent/peers.ts';
import {
  matchesPostFilter,
  postFilterSchema,
  postPaths,
  requireAttachment,
  sendMentionList,
} from '../../federation/tent/read-routes.ts';
import { applyView } from '../../federation/tent/subscription.ts';
import { type TentTimeline, toTimelineEntry } from '../../federation/tent/timeline.ts';
import { normalizeEntity, notFound, sendTentJson, validate } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import { withAppAuthorization } from './access.ts';
import type { TentAppPost, TentAppPostReader } from './post-reader.ts';
import { mayReadPostType, type TentAuthorization, typeNotAllowedError } from './scopes.ts';

/**
 * Creates the routes with which a Tent app reads this site's posts and received ones. An app sees only the post types
 * that it was granted. An entity is the URL that identifies a Tent user, and the `view` query parameter selects how
 * much of a post is sent. On a path that ends in `/count`, `sendPagedList` sends only the number of items.
 */
export function createAppReadRoutes(services: AppServices, reader: TentAppPostReader, timeline: TentTimeline): Hono {
  const { core } = services;
  const routes = new Hono();

  async function listPosts(c: Context, authorization: TentAuthorization): Promise<Response> {
    const query = readQueryWithoutBlanks(c);
    const filter = validate(query, postFilterSchema);
    // `entry` holds the fields of a post by which it is filtered and sorted.
    const readable = (await reader.listPosts())
      .filter(([post]) => mayReadPostType(authorization, post.type))
      .map(([post, received]) => ({ post, entry: toTimelineEntry(post, received) }))
      .map(({ post, entry }) => ({ post, entry, id: post.id, time: entry.times[filter.sort_by] }));
    const matchesEntity = ({ entity }: TentAppPost): boolean =>
      !query.entity || normalizeEntity(query.entity) === entity;
    return sendPagedList(
      c,
      readable.filter(({ post, entry }) => matchesEntity(post) && matchesPostFilter(entry, filter)),
      (page) => Promise.all(page.map(({ post }) => reader.addAppCredit(applyView(post, query.view)))),
      // The cursor may name a post that is filtered out, or that has been deleted or unlisted since.
      async (id) => {
        const times =
          readable.find((item) => item.id === id)?.entry.times ?? (await timeline.findTimesOfRemovedPost(id));
        return times && { id, time: times[filter.sort_by] };
      },
    );
  }

  /** Adds GET routes under a single post's path, which find the post and check access before calling `handle`. */
  function addPostRoute(suffixes: string[], handle: (c: Context, post: TentAppPost) => Promise<Response>): void {
    const handler = withAppAuthorization(services, 'read_posts', async (c, authorization) => {
      const query = readQueryWithoutBlanks(c);
      const entity = normalizeEntity(c.req.param('entity') ?? siteEntity(core)) ?? '';
      const post = await reader.findPost(authorization, entity, c.req.param('id') ?? '');
      if (!post) throw notFound('post');
      if (!mayReadPostType(authorization, post.type)) throw typeNotAllowedError(post.type);
      if (query.version && query.version !== String(post.version))
        throw new HTTPException(404, { message: 'There is no such version: only the newest is kept.' });
      return handle(c, applyView(post, query.view));
    });
    routes.on('GET', postPaths(...suffixes), handler);
  }

  routes.on('GET', ['/posts', '/posts/count'], withAppAuthorization(services, 'read_posts', listPosts));
  addPostRoute([''], async (c, post) => sendTentJson(c, post));
  // Only the newest version is kept, so the list has one item, and its `time` for sorting does not matter.
  addPostRoute(['/versions', '/versions/count'], (c, post) =>
    sendPagedList(c, [{ id: post.id, time: 0 }], (page) => page.map(() => post)),
  );
  // Mentions are known only for this site's posts, so the list is empty for a received post.
  addPostRoute(['/mentions', '/mentions/count'], async (c, { entity, id }) =>
    entity === siteEntity(core) ? sendMentionList(c, core, id) : sendPagedList(c, [], (page) => page),
  );
  // Tent clients do not follow redirects, so the site's own files are proxied whenever the site can be reached.
  addPostRoute(['/attachments/:name'], async (c, { attachments }) => {
    const { url, type } = requireAttachment(c, attachments);
    if (!url.startsWith(core.liveSite.url)) return c.redirect(url);
    const file = await core.fetch(url, { maxBytes: MAX_UPLOAD_BYTES }).catch(() => undefined);
    if (!file) return c.redirect(url);
    if (!file.ok) throw new HTTPException(503, { message: 'The file is not published yet. Try again soon.' });
    return new Response(file.body, { headers: { 'content-type': type, 'x-content-type-options': 'nosniff' } });
  });
  return routes;
}
