import { filterPath, tagPath, typePath } from './paths.ts';
import { POST_TYPES, type Post, type PostType } from './post.ts';
import type { Site } from './site.ts';
import type { PostGroup } from './structure.ts';
import type { Tag } from './tag.ts';

// A listing is a selection of posts that has list pages and feeds. The pages, the feeds and the sitemap are all made
// from `listListings`.

/** What selects the posts of a listing. */
export type ListingSubject =
  | { kind: 'tag'; tag: Tag }
  | { kind: 'filter'; name: string }
  | { kind: 'type'; type: PostType }
  | { kind: 'group'; group: PostGroup };

export interface Listing {
  subject: ListingSubject;
  /** The site path of the first list page, such as `/tags/tea/`. */
  path: string;
  /** The posts, newest first. */
  posts: Post[];
}

/**
 * Lists the site's tags, filters, post types and groups. An unused post type is included, so that a reader can
 * subscribe before its first post.
 */
export function listListings(site: Pick<Site, 'posts' | 'tags' | 'filters' | 'structure'>): Listing[] {
  return [
    ...site.tags.map(({ posts, ...tag }): Listing => ({ subject: { kind: 'tag', tag }, path: tagPath(tag), posts })),
    ...site.filters.map(
      ({ posts, ...filter }): Listing => ({
        subject: { kind: 'filter', name: filter.name },
        path: filterPath(filter),
        posts,
      }),
    ),
    ...POST_TYPES.map(
      (type): Listing => ({
        subject: { kind: 'type', type },
        path: typePath(type),
        posts: site.posts.filter((post) => post.type === type),
      }),
    ),
    ...(site.structure?.groups ?? []).map(
      (group): Listing => ({ subject: { kind: 'group', group }, path: group.path, posts: group.posts }),
    ),
  ];
}
