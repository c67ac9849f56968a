import { Refusal } from '../../authoring/input.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import { requireScope } from '../apps/bearer.ts';
import type { Grant } from '../apps/grants.ts';
import { mediaEndpoint } from './media.ts';
import { postAt, sourceOf } from './source.ts';

const QUERIES = ['config', 'source', 'syndicate-to', 'category'];
const POST_TYPES = ['Note', 'Article', 'Reply', 'Like', 'Repost', 'Bookmark', 'Photo', 'Audio', 'Video'];
const MOST_ITEMS = 100;

/** Returns the JSON for a Micropub GET request, chosen by `q` (https://www.w3.org/TR/micropub/#querying). */
export async function answerQuery(apps: Apps, grant: Grant, query: URLSearchParams): Promise<object> {
  switch (query.get('q')) {
    case 'config':
      return {
        'media-endpoint': mediaEndpoint(apps),
        'syndicate-to': [],
        'post-types': POST_TYPES.map((name) => ({ type: name.toLowerCase(), name })),
        visibility: ['public', 'unlisted'],
        q: QUERIES,
      };
    case 'syndicate-to':
      return { 'syndicate-to': [] };
    case 'category':
      return { categories: await categoriesOf(apps, query.get('filter') ?? query.get('search') ?? '') };
    case 'source':
      requireScope(grant, ['update', 'create', 'draft']);
      return query.has('url') ? oneSource(apps, grant, query) : newestSources(apps, query);
    default:
      throw new Refusal(400, 'That is not a known query.', `Set \`q\` to one of: ${QUERIES.join(', ')}.`);
  }
}

async function categoriesOf({ author }: Apps, filter: string): Promise<string[]> {
  const { posts } = await author.site();
  const names = new Map(posts.flatMap(({ tags }) => tags.map(({ slug, name }) => [slug, name] as const)));
  return [...names.values()].filter((name) => name.toLowerCase().includes(filter.toLowerCase())).sort();
}

/** Returns the properties of the post at `url`: all of them, or only those that the query lists. */
async function oneSource(apps: Apps, grant: Grant, query: URLSearchParams): Promise<object> {
  const post = await postAt(apps, query.get('url') ?? '');
  // An app that may only create posts can read its own drafts, but nobody else's.
  if (post.draft && (await apps.origins.appOf(post.id)) !== grant.app.id) requireScope(grant, 'update');
  const wanted = [...query.getAll('properties'), ...query.getAll('properties[]')];
  if (wanted.length === 0) return entryOf(apps, post);
  const { properties } = await sourceOf(apps, post);
  return { properties: Object.fromEntries(Object.entries(properties).filter(([name]) => wanted.includes(name))) };
}

async function newestSources(apps: Apps, query: URLSearchParams): Promise<object> {
  const count = (name: string, usual: number): number => Number(/^\d+$/.exec(query.get(name) ?? '')?.[0] ?? usual);
  const posts = (await apps.author.site()).posts.slice(count('offset', 0));
  const items = [];
  for (const post of posts.slice(0, Math.min(count('limit', 20), MOST_ITEMS))) items.push(await entryOf(apps, post));
  return { items };
}

async function entryOf(apps: Apps, post: Post): Promise<object> {
  return { type: ['h-entry'], properties: (await sourceOf(apps, post)).properties };
}
