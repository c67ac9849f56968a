import { type Context, Hono, type MiddlewareHandler } from 'hono';
import { z } from 'zod';
import { type TentAttachment, type TentPost, tentProfile } from '../../feeds/tent.ts';
import { baseOfType } from '../../model/tent.ts';
import { type Core, requireSite } from '../core/core.ts';
import type { ResponseDetails } from './incoming.ts';
import { answerList, CURSORS, type Place, queryOf, wholeNumber } from './paging.ts';
import { apiRoot, ownEntity, signerOf, TENT } from './peers.ts';
import { coversType, inView } from './subscription.ts';
import type { Entry, Timeline } from './timeline.ts';
import { answer, checked, entityFrom, notFound } from './wire.ts';

/** The filters of `GET /posts` (https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md). */
export const filterSchema = z.object({
  sort_by: z.enum(['received_at', 'published_at', 'updated_at']).default('received_at'),
  since_time: wholeNumber.default(Number.NEGATIVE_INFINITY),
  before_time: wholeNumber.default(Number.POSITIVE_INFINITY),
  post_types: z.string().default('all'),
  mentioned_entity: z.string().optional(),
  mentioned_post: z.string().optional(),
});

/** Creates the public Tent routes for the profile and the posts. Every reader gets the same responses. */
export function readingRoutes(core: Core, timeline: Timeline): Hono {
  const routes = new Hono();
  const isOurs = (entity: string | undefined): boolean => !entity || entityFrom(entity) === ownEntity(core);

  /** These routes need no signature, but a request that has an invalid one is still rejected. */
  const signedIfAtAll: MiddlewareHandler = async (c, next) => {
    await signerOf(core, c.req.raw);
    await next();
  };

  async function profile(): Promise<Record<string, object>> {
    const licenses = new Set((await timeline.entries()).flatMap((entry) => entry.licenses));
    return tentProfile(await requireSite(core), apiRoot(core), [...licenses].sort());
  }

  async function postOf(c: Context): Promise<TentPost> {
    const { view, version } = queryOf(c);
    const post = isOurs(c.req.param('entity')) ? await timeline.find(c.req.param('id') ?? '') : undefined;
    if (!post) throw notFound('post');
    if (version && version !== String(post.version)) throw notFound('version: only the newest is kept');
    return inView(post, view);
  }

  routes.get('/profile', signedIfAtAll, async (c) => answer(c, await profile()));
  routes.get('/profile/:type', signedIfAtAll, async (c) => {
    const sections = Object.entries(await profile());
    const found = sections.find(([type]) => baseOfType(type) === baseOfType(c.req.param('type')));
    if (!found) throw notFound('part of the profile');
    return answer(c, found[1]);
  });

  routes.on('GET', ['/posts', '/posts/count'], signedIfAtAll, async (c) => {
    const query = queryOf(c);
    const filter = checked(query, filterSchema);
    // Only this site's posts are public here, so a query that names another entity matches nothing.
    const entities = [query.entity, ...CURSORS.map((cursor) => query[`${cursor}_entity`])];
    const entries = entities.every(isOurs) ? await timeline.entries() : [];
    const placeOf = ({ id, times }: Pick<Entry, 'id' | 'times'>): Place => ({ id, time: times[filter.sort_by] });
    return answerList(
      c,
      entries.filter((entry) => passes(entry, filter)).map(placeOf),
      async (page) => (await timeline.read(page.map(({ id }) => id))).map((post) => inView(post, query.view)),
      async (id) => {
        const times = entries.find((entry) => entry.id === id)?.times ?? (await timeline.formerTimes(id));
        return times && placeOf({ id, times });
      },
    );
  });

  routes.on('GET', onPost(''), signedIfAtAll, async (c) => answer(c, await postOf(c)));
  routes.on('GET', onPost('/versions', '/versions/count'), signedIfAtAll, async (c) => {
    const post = await postOf(c);
    return answerList(c, [{ id: post.id, time: 0 }], (page) => page.map(() => post));
  });
  routes.on('GET', onPost('/mentions', '/mentions/count'), signedIfAtAll, async (c) => {
    return answerMentions(c, core, (await postOf(c)).id);
  });
  // Attachments are redirected to the site's host, which has the files and supports ranges and caching.
  routes.on('GET', onPost('/attachments/:name'), signedIfAtAll, async (c) => {
    return c.redirect(attachmentAsked(c, (await postOf(c)).attachments).url);
  });
  return routes;
}

/**
 * Returns a route for each suffix under both paths of a post: `/posts/:id` and `/posts/:entity/:id`. The pattern for
 * `:entity` matches only a URL, so that `/posts/:id/versions` is not taken for the second form.
 */
export function onPost(...rests: string[]): string[] {
  const starts = ['/posts/:id', '/posts/:entity{https?(?::|%3[Aa])[^/]+}/:id'];
  return starts.flatMap((start) => rests.map((rest) => start + rest));
}

/** Sends a page of the approved Tent responses to one of this site's posts. */
export async function answerMentions(c: Context, core: Core, postId: string): Promise<Response> {
  const responses = await core.responses.approvedFor(postId);
  const mentions = responses
    .filter(({ protocol }) => protocol === TENT)
    .map(({ author, details, received }) => ({ ...(details as ResponseDetails), entity: author.id, time: received }));
  return answerList(c, mentions, (page) => page.map(({ entity, id, type }) => ({ entity, post: id, type })));
}

/** Returns the attachment that has the name in the path and a type that the Accept header allows, or throws a 404. */
export function attachmentAsked(c: Context, attachments: TentAttachment[]): TentAttachment {
  const found = attachments.find(({ name, type }) => name === c.req.param('name') && accepts(c, type));
  if (!found) throw notFound('attachment of a type that you accept');
  return found;
}

export function passes({ type, mentions, times }: Entry, filter: z.infer<typeof filterSchema>): boolean {
  const { sort_by, since_time, before_time, post_types, mentioned_entity, mentioned_post } = filter;
  const seconds = Math.floor(times[sort_by] / 1000);
  if (seconds <= since_time || seconds >= before_time) return false;
  if (!post_types.split(',').some((asked) => coversType(asked.trim(), type))) return false;
  if (!mentioned_entity && !mentioned_post) return true;
  return mentions.some(
    ({ entity, post }) =>
      (!mentioned_entity || (entityFrom(entity) ?? entity) === (entityFrom(mentioned_entity) ?? mentioned_entity)) &&
      (!mentioned_post || post === mentioned_post),
  );
}

function accepts(c: Context, type: string): boolean {
  const ranges = (c.req.header('accept') ?? '*/*').split(',').map((range) => range.replace(/;.*/, '').trim());
  return ['*/*', type.replace(/\/.*/, '/*'), type].some((range) => ranges.includes(range));
}
