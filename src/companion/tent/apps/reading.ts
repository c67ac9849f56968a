import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { MOST_UPLOAD_BYTES } from '../../../authoring/upload.ts';
import type { Apps } from '../../apps/apps.ts';
import { answerList, queryOf } from '../paging.ts';
import { ownEntity } from '../peers.ts';
import { answerMentions, attachmentAsked, filterSchema, onPost, passes } from '../reading.ts';
import { inView } from '../subscription.ts';
import { entryOf, type Timeline } from '../timeline.ts';
import { answer, checked, entityFrom, notFound } from '../wire.ts';
import { asApp } from './access.ts';
import { type Authorization, mayRead, typeRefused } from './scopes.ts';
import type { AppView, SeenPost } from './view.ts';

/** Creates the routes with which a Tent app reads posts, both this site's and received ones, of its granted types. */
export function readingRoutes(apps: Apps, view: AppView, timeline: Timeline): Hono {
  const { core } = apps;
  const routes = new Hono();

  async function list(c: Context, authorization: Authorization): Promise<Response> {
    const query = queryOf(c);
    const filter = checked(query, filterSchema);
    const readable = (await view.all())
      .filter(([post]) => mayRead(authorization, post.type))
      .map(([post, received]) => ({ post, entry: entryOf(post, received) }))
      .map(({ post, entry }) => ({ post, entry, id: post.id, time: entry.times[filter.sort_by] }));
    const isAsked = ({ entity }: SeenPost): boolean => !query.entity || entityFrom(query.entity) === entity;
    return answerList(
      c,
      readable.filter(({ post, entry }) => isAsked(post) && passes(entry, filter)),
      (page) => Promise.all(page.map(({ post }) => view.withApp(inView(post, query.view)))),
      // The cursor may name a post that is filtered out, or that has been deleted or unlisted since.
      async (id) => {
        const times = readable.find((item) => item.id === id)?.entry.times ?? (await timeline.formerTimes(id));
        return times && { id, time: times[filter.sort_by] };
      },
    );
  }

  /** Adds GET routes under a single post's path, which find the post and check access before calling `handle`. */
  function onePost(rests: string[], handle: (c: Context, post: SeenPost) => Promise<Response>): void {
    const handler = asApp(apps, 'read_posts', async (c, authorization) => {
      const query = queryOf(c);
      const entity = entityFrom(c.req.param('entity') ?? ownEntity(core)) ?? '';
      const post = await view.find(authorization, entity, c.req.param('id') ?? '');
      if (!post) throw notFound('post');
      if (!mayRead(authorization, post.type)) throw typeRefused(post.type);
      if (query.version && query.version !== String(post.version)) throw notFound('version: only the newest is kept');
      return handle(c, inView(post, query.view));
    });
    routes.on('GET', onPost(...rests), handler);
  }

  routes.on('GET', ['/posts', '/posts/count'], asApp(apps, 'read_posts', list));
  onePost([''], async (c, post) => answer(c, post));
  onePost(['/versions', '/versions/count'], (c, post) =>
    answerList(c, [{ id: post.id, time: 0 }], (page) => page.map(() => post)),
  );
  onePost(['/mentions', '/mentions/count'], async (c, { entity, id }) =>
    entity === ownEntity(core) ? answerMentions(c, core, id) : answerList(c, [], (page) => page),
  );
  // Tent clients do not follow redirects, so the site's own files are proxied whenever the site can be reached.
  onePost(['/attachments/:name'], async (c, { attachments }) => {
    const { url, type } = attachmentAsked(c, attachments);
    if (!url.startsWith(core.liveSite.url)) return c.redirect(url);
    const file = await core.fetch(url, { mostBytes: MOST_UPLOAD_BYTES }).catch(() => undefined);
    if (!file) return c.redirect(url);
    if (!file.ok) throw new HTTPException(503, { message: 'The file is not published yet. Try again soon.' });
    return new Response(file.body, { headers: { 'content-type': type, 'x-content-type-options': 'nosniff' } });
  });
  return routes;
}
