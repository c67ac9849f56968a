import { type Context, Hono, type MiddlewareHandler } from 'hono';
import { z } from 'zod';
import { type TentAttachment, type TentPost, toTentProfile } from '../../../feeds/tent.ts';
import { stripTypeVersion } from '../../../model/tent.ts';
import { type Core, requireSite } from '../../core/core.ts';
import type { TentResponseDetails } from './incoming.ts';
import {
  CURSOR_PARAMETERS,
  readQueryWithoutBlanks,
  sendPagedList,
  type TentPageCursor,
  wholeNumberSchema,
} from './paging.ts';
import { authenticatePeer, siteEntity, TENT_PROTOCOL, tentApiRoot } from './peers.ts';
import { applyView, coversType } from './subscription.ts';
import type { TentTimeline, TentTimelineEntry } from './timeline.ts';
import { normalizeEntity, notFound, sendTentJson, validate } from './wire.ts';

/** The filters of `GET /posts` (https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md). */
export const postFilterSchema = z.object({
  sort_by: z.enum(['received_at', 'published_at', 'updated_at']).default('received_at'),
  since_time: wholeNumberSchema.default(Number.NEGATIVE_INFINITY),
  before_time: wholeNumberSchema.default(Number.POSITIVE_INFINITY),
  post_types: z.string().default('all'),
  mentioned_entity: z.string().optional(),
  mentioned_post: z.string().optional(),
});

/** Creates the public Tent routes for the profile and the posts. Every reader gets the same responses. */
export function createPublicReadRoutes(core: Core, timeline: TentTimeline): Hono {
  const routes = new Hono();
  // An "entity" is the URL that identifies a Tent user. The site is one entity.
  const isSiteOrAbsent = (entity: string | undefined): boolean =>
    !entity || normalizeEntity(entity) === siteEntity(core);

  /** These routes need no signature, but a request that has an invalid one is still rejected. */
  const verifyOptionalSignature: MiddlewareHandler = async (c, next) => {
    await authenticatePeer(core, c.req.raw);
    await next();
  };

  async function buildProfile(): Promise<Record<string, object>> {
    const licenses = new Set((await timeline.listEntries()).flatMap((entry) => entry.licenses));
    return toTentProfile(await requireSite(core), tentApiRoot(core), [...licenses].sort());
  }

  async function requirePost(c: Context): Promise<TentPost> {
    const { view, version } = readQueryWithoutBlanks(c);
    const post = isSiteOrAbsent(c.req.param('entity')) ? await timeline.findPost(c.req.param('id') ?? '') : undefined;
    if (!post) throw notFound('post');
    if (version && version !== String(post.version)) throw notFound('version: only the newest is kept');
    // The view `meta` leaves out the content and the attachments, and any other view is the full post.
    return applyView(post, view);
  }

  routes.get('/profile', verifyOptionalSignature, async (c) => sendTentJson(c, await buildProfile()));
  routes.get('/profile/:type', verifyOptionalSignature, async (c) => {
    const sections = Object.entries(await buildProfile());
    const found = sections.find(([type]) => stripTypeVersion(type) === stripTypeVersion(c.req.param('type')));
    if (!found) throw notFound('part of the profile');
    const [, section] = found;
    return sendTentJson(c, section);
  });

  routes.on('GET', ['/posts', '/posts/count'], verifyOptionalSignature, async (c) => {
    const query = readQueryWithoutBlanks(c);
    const filter = validate(query, postFilterSchema);
    // Only this site's posts are public here, so a query that names another entity matches nothing.
    const entities = [query.entity, ...CURSOR_PARAMETERS.map((cursor) => query[`${cursor}_entity`])];
    const entries = entities.every(isSiteOrAbsent) ? await timeline.listEntries() : [];
    const toCursor = ({ id, times }: Pick<TentTimelineEntry, 'id' | 'times'>): TentPageCursor => ({
      id,
      time: times[filter.sort_by],
    });
    const renderPage = async (page: TentPageCursor[]): Promise<TentPost[]> => {
      const posts = await timeline.readPosts(page.map(({ id }) => id));
      return posts.map((post) => applyView(post, query.view));
    };
    // A cursor may name a post that the filter excludes, or one that has left the list.
    const locateCursor = async (id: string): Promise<TentPageCursor | undefined> => {
      const times = entries.find((entry) => entry.id === id)?.times ?? (await timeline.findTimesOfRemovedPost(id));
      return times && toCursor({ id, times });
    };
    const matching = entries.filter((entry) => matchesPostFilter(entry, filter));
    return sendPagedList(c, matching.map(toCursor), renderPage, locateCursor);
  });

  routes.on('GET', postPaths(''), verifyOptionalSignature, async (c) => sendTentJson(c, await requirePost(c)));
  routes.on('GET', postPaths('/versions', '/versions/count'), verifyOptionalSignature, async (c) => {
    const post = await requirePost(c);
    // Only the newest version is kept, so the list has one item, and its sort time does not matter.
    return sendPagedList(c, [{ id: post.id, time: 0 }], (page) => page.map(() => post));
  });
  routes.on('GET', postPaths('/mentions', '/mentions/count'), verifyOptionalSignature, async (c) => {
    return sendMentionList(c, core, (await requirePost(c)).id);
  });
  // Attachments are redirected to the site's host, which has the files and supports ranges and caching.
  routes.on('GET', postPaths('/attachments/:name'), verifyOptionalSignature, async (c) => {
    return c.redirect(requireAttachment(c, (await requirePost(c)).attachments).url);
  });
  return routes;
}

/**
 * Returns a route for each suffix under both paths of a post: `/posts/:id` and `/posts/:entity/:id`. The pattern for
 * `:entity` matches only a URL, so that `/posts/:id/versions` is not taken for the second form.
 */
export function postPaths(...suffixes: string[]): string[] {
  const prefixes = ['/posts/:id', '/posts/:entity{https?(?::|%3[Aa])[^/]+}/:id'];
  return prefixes.flatMap((prefix) => suffixes.map((suffix) => prefix + suffix));
}

/** Sends a page of the approved Tent responses to one of this site's posts. */
export async function sendMentionList(c: Context, core: Core, postId: string): Promise<Response> {
  const responses = await core.responses.listApproved(postId);
  const mentions = responses
    .filter(({ protocol }) => protocol === TENT_PROTOCOL)
    .map(({ author, details, received }) => ({
      ...(details as TentResponseDetails),
      entity: author.id,
      time: received,
    }));
  return sendPagedList(c, mentions, (page) => page.map(({ entity, id, type }) => ({ entity, post: id, type })));
}

/** Returns the attachment that has the name in the path and a type that the Accept header allows, or throws a 404. */
export function requireAttachment(c: Context, attachments: TentAttachment[]): TentAttachment {
  const attachment = attachments.find(({ name, type }) => name === c.req.param('name') && acceptsMediaType(c, type));
  if (!attachment) throw notFound('attachment of a type that you accept');
  return attachment;
}

export function matchesPostFilter(
  { type, mentions, times }: TentTimelineEntry,
  filter: z.infer<typeof postFilterSchema>,
): boolean {
  const { sort_by, since_time, before_time, post_types, mentioned_entity, mentioned_post } = filter;
  const seconds = Math.floor(times[sort_by] / 1000);
  if (seconds <= since_time || seconds >= before_time) return false;
  if (!post_types.split(',').some((requested) => coversType(requested.trim(), type))) return false;
  if (!mentioned_entity && !mentioned_post) return true;
  const toComparable = (entity: string): string => normalizeEntity(entity) ?? entity;
  return mentions.some(({ entity, post }) => {
    const matchesEntity = !mentioned_entity || toComparable(entity) === toComparable(mentioned_entity);
    const matchesPost = !mentioned_post || post === mentioned_post;
    return matchesEntity && matchesPost;
  });
}

/** Returns whether the Accept header lists this type, its family (such as all images) or any type. `q` is ignored. */
function acceptsMediaType(c: Context, type: string): boolean {
  const ranges = (c.req.header('accept') ?? '*/*').split(',').map((range) => range.replace(/;.*/, '').trim());
  return ['*/*', type.replace(/\/.*/, '/*'), type].some((range) => ranges.includes(range));
}
