import type { Config } from '../config/schema.ts';
import { filterableOf, passes } from '../model/filter.ts';
import { compareText, type Post } from '../model/post.ts';
import type { TagListing } from '../model/site.ts';
import { type Tag, tagNamed } from '../model/tag.ts';
import type { PostFields } from './fields.ts';
import type { Text } from './texts/texts.ts';

/** Collects a post's tags: those of the front matter, then the hashtags of the text, without duplicates. */
export function tagsOf(fields: PostFields, markup: Text): Tag[] {
  const tags = new Map<string, Tag>();
  for (const name of [...fields.tags, ...markup.hashtags]) {
    const tag = tagNamed(name?.replace(/^#(?=\S)/, '') ?? '');
    if (tag.slug && !tags.has(tag.slug)) tags.set(tag.slug, tag);
  }
  return [...tags.values()];
}

/**
 * Groups posts, which must be newest first, by tag. A tag is named as its oldest post spells it, so that a new post
 * does not rename it.
 */
export function listTags(posts: Post[]): TagListing[] {
  const listings = new Map<string, TagListing>();
  for (const post of posts) {
    for (const tag of post.tags) {
      const listing = listings.get(tag.slug) ?? { ...tag, posts: [] };
      listing.name = tag.name;
      listing.posts.push(post);
      listings.set(tag.slug, listing);
    }
  }
  return [...listings.values()].sort((a, b) => compareText(a.slug, b.slug));
}

/**
 * Applies each filter of the config to the posts. `ownerIds` are the names and URL of the site's owner. A name from the
 * config's `people` also matches mentions of that person's entity.
 */
export function listFilters({ filters, people }: Config, posts: Post[], owner: string[]): TagListing[] {
  return filters.map((filter) => {
    const entities = filter.mention_user_ids.flatMap((name) => (Object.hasOwn(people, name) && people[name]) || []);
    const widened = { ...filter, mention_user_ids: [...filter.mention_user_ids, ...entities] };
    return { ...tagNamed(filter.name), posts: posts.filter((post) => passes(widened, filterableOf(post, owner))) };
  });
}
