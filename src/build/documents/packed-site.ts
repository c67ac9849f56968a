import { LazyBody, type PackedBody } from '../../content/links/lazy-body.ts';
import { readPackedMarkup } from '../../content/texts/packs.ts';
import type { Post } from '../../model/post.ts';
import type { Site } from '../../model/site.ts';
import type { CompiledMarkup } from '../../tfm/markup.ts';

/**
 * A copy of the site that is cheap to send to a worker thread. The posts' bodies are left out, and the worker reads
 * them from the cache on demand.
 */
export interface PackedSite {
  site: Site;
  /** The cache reference and resolved links of each body that was left out, by the post's copy in `site`. */
  bodies: Map<Post, PackedBody>;
}

/** Copies the site for a worker thread, replacing each lazily loaded body with a reference to the cache. */
export function packSite(site: Site): PackedSite {
  const bodies = new Map<Post, PackedBody>();
  const copies = new Map<Post, Post>();
  for (const post of [...site.posts, ...site.unlisted]) {
    if (!(post.body instanceof LazyBody)) continue;
    // The bio is only a placeholder of the right type. `unpackSite` replaces it with the real body.
    const copy = { ...post, body: site.profile.bio };
    copies.set(post, copy);
    bodies.set(copy, post.body.packed);
  }
  const toCopies = (posts: Post[]): Post[] => posts.map((post) => copies.get(post) ?? post);
  const tags = site.tags.map((tag) => ({ ...tag, posts: toCopies(tag.posts) }));
  const filters = site.filters.map((filter) => ({ ...filter, posts: toCopies(filter.posts) }));
  const structure = site.structure && {
    ...site.structure,
    // No feed or JSON object needs the reading order of a series.
    groups: site.structure.groups.map((group) => ({ ...group, posts: toCopies(group.posts), readingOrder: undefined })),
  };
  const lists = { posts: toCopies(site.posts), unlisted: toCopies(site.unlisted), tags, filters, structure };
  return { site: { ...site, ...lists }, bodies };
}

/**
 * Restores the bodies of a packed site in place. Each reads its text on first use from `packsFolder`, the cache folder
 * that holds the posts' compiled text.
 */
export function unpackSite({ site, bodies }: PackedSite, packsFolder: string): Site {
  // `key` and `slice` locate the compiled text in the cache. `references` are its placeholders for links and images,
  // and `slotValues` is the HTML that fills them.
  for (const [post, { key, slice, references, slotValues, images }] of bodies) {
    const readMarkup = (): CompiledMarkup => {
      const markup = readPackedMarkup(packsFolder, key, slice);
      if (!markup) throw new Error(`The cache has lost the text of ${post.file}.`);
      return markup;
    };
    post.body = new LazyBody({ key, slice, references, readMarkup }, slotValues, images);
  }
  return site;
}
