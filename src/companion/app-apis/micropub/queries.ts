import { AuthoringError } from '../../../authoring/input.ts';
import type { Post } from '../../../model/post.ts';
import { requireScope } from '../shared/bearer.ts';
import type { Grant } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { mediaEndpointUrl } from './media.ts';
import { readMicropubSource, requirePostByUrl } from './source.ts';

const QUERIES = ['config', 'source', 'syndicate-to', 'category'];
const POST_TYPES = ['Note', 'Article', 'Reply', 'Like', 'Repost', 'Bookmark', 'Photo', 'Audio', 'Video'];
/** How many posts `q=source` lists if the app gives no `limit`, and at most. */
const DEFAULT_ITEMS = 20;
const MAX_ITEMS = 100;

/** Returns the JSON for a Micropub GET request, chosen by `q` (https://www.w3.org/TR/micropub/#querying). */
export async function runQuery(services: AppServices, grant: Grant, query: URLSearchParams): Promise<object> {
  switch (query.get('q')) {
    case 'config':
      return {
        'media-endpoint': mediaEndpointUrl(services),
        'syndicate-to': [],
        'post-types': POST_TYPES.map((name) => ({ type: name.toLowerCase(), name })),
        visibility: ['public', 'unlisted'],
        q: QUERIES,
      };
    case 'syndicate-to':
      return { 'syndicate-to': [] };
    case 'category':
      return { categories: await listCategories(services, query.get('filter') ?? query.get('search') ?? '') };
    case 'source':
      requireScope(grant, ['update', 'create', 'draft']);
      return query.has('url') ? queryPostSource(services, grant, query) : queryRecentPosts(services, query);
    default:
      throw new AuthoringError(400, 'That is not a known query.', `Set \`q\` to one of: ${QUERIES.join(', ')}.`);
  }
}

async function listCategories({ authoring }: AppServices, filter: string): Promise<string[]> {
  const { posts } = await authoring.getSite();
  const names = new Map(posts.flatMap(({ tags }) => tags.map(({ slug, name }) => [slug, name] as const)));
  return [...names.values()].filter((name) => name.toLowerCase().includes(filter.toLowerCase())).sort();
}

/** Returns the properties of the post at `url`: all of them, or only those that the query lists. */
async function queryPostSource(services: AppServices, grant: Grant, query: URLSearchParams): Promise<object> {
  const post = await requirePostByUrl(services, query.get('url') ?? '');
  // An app that may only create posts can read its own drafts, but nobody else's.
  if (post.draft && (await services.postCreators.findAppId(post.id)) !== grant.app.id) requireScope(grant, 'update');
  const requested = [...query.getAll('properties'), ...query.getAll('properties[]')];
  if (requested.length === 0) return buildHEntry(services, post);
  const { properties } = await readMicropubSource(services, post);
  return { properties: Object.fromEntries(Object.entries(properties).filter(([name]) => requested.includes(name))) };
}

async function queryRecentPosts(services: AppServices, query: URLSearchParams): Promise<object> {
  const readNumber = (name: string, fallback: number): number =>
    Number(/^\d+$/.exec(query.get(name) ?? '')?.[0] ?? fallback);
  const posts = (await services.authoring.getSite()).posts.slice(readNumber('offset', 0));
  const limit = Math.min(readNumber('limit', DEFAULT_ITEMS), MAX_ITEMS);
  const items = [];
  for (const post of posts.slice(0, limit)) items.push(await buildHEntry(services, post));
  return { items };
}

/** Converts a post to an `h-entry`, the microformats2 type for a post. */
async function buildHEntry(services: AppServices, post: Post): Promise<object> {
  return { type: ['h-entry'], properties: (await readMicropubSource(services, post)).properties };
}
