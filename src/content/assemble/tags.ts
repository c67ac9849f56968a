import type { Config } from '../../config/schema.ts';
import { passesFilter, toFilterSubject } from '../../model/filter.ts';
import { compareText, type Post } from '../../model/post.ts';
import type { TagListing } from '../../model/site.ts';
import { type Tag, toTag } from '../../model/tag.ts';
import type { PostFields } from '../front-matter/fields.ts';
import type { CompiledText } from '../texts/text-compiler.ts';

/** Collects a post's tags: those of the front matter, then the hashtags of the text, without duplicates. */
export function collectPostTags(fields: PostFields, markup: CompiledText): Tag[] {
  const tags = new Map<string, Tag>();
  for (const name of [...fields.tags, ...markup.hashtags]) {
    // A tag may be written as `#name`, and an empty item of a YAML list is null.
    const tag = toTag(name?.replace(/^#(?=\S)/, '') ?? '');
    if (tag.slug && !tags.has(tag.slug)) tags.set(tag.slug, tag);
  }
  return [...tags.values()];
}

/**
 * Groups posts, which must be newest first, by tag. A tag is named as its oldest post spells it, so that a new post
 * does not rename it. `getTags` can give other values to group by, such as a post's categories.
 */
export function listTags(posts: Post[], getTags = (post: Post): Tag[] => post.tags): TagListing[] {
  const listings = new Map<string, TagListing>();
  for (const post of posts) {
    for (const tag of getTags(post)) {
      const listing = listings.get(tag.slug) ?? { ...tag, posts: [] };
      if (!tag.slug || listing.posts.at(-1) === post) continue;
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
export function listFilters({ filters, people }: Config, posts: Post[], ownerIds: string[]): TagListing[] {
  return filters.map((filter) => {
    // An entity is the URL or `acct:` address that identifies a person.
    const entities = filter.mention_user_ids.flatMap((name) => (Object.hasOwn(people, name) ? people[name] || [] : []));
    const expandedFilter = { ...filter, mention_user_ids: [...filter.mention_user_ids, ...entities] };
    return {
      ...toTag(filter.name),
      posts: posts.filter((post) => passesFilter(expandedFilter, toFilterSubject(post, ownerIds))),
    };
  });
}
