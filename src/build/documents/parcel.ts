import { LazyBody, type PackedBody } from '../../content/body.ts';
import { packedMarkup } from '../../content/texts/packs.ts';
import type { Post } from '../../model/post.ts';
import type { Site } from '../../model/site.ts';
import type { Markup } from '../../tfm/markup.ts';

/**
 * A copy of the site that is cheap to send to a worker thread. The posts' bodies are left out, and the worker reads
 * them from the cache on demand.
 */
export interface Parcel {
  site: Site;
  /** The cache reference and resolved links of each body that was left out, by the post's copy in `site`. */
  bodies: Map<Post, PackedBody>;
}

/** Copies the site for a worker thread, replacing each lazily loaded body with a reference to the cache. */
export function pack(site: Site): Parcel {
  const bodies = new Map<Post, PackedBody>();
  const standIns = new Map<Post, Post>();
  for (const post of [...site.posts, ...site.unlisted]) {
    if (!(post.body instanceof LazyBody)) continue;
    // The bio is only a placeholder of the right type. `unpackSite` replaces it with the real body.
    const standIn = { ...post, body: site.profile.bio };
    standIns.set(post, standIn);
    bodies.set(standIn, post.body.packed);
  }
  const swapped = (posts: Post[]): Post[] => posts.map((post) => standIns.get(post) ?? post);
  const [tags = [], filters = []] = [site.tags, site.filters].map((lists) =>
    lists.map((list) => ({ ...list, posts: swapped(list.posts) })),
  );
  return { site: { ...site, posts: swapped(site.posts), unlisted: swapped(site.unlisted), tags, filters }, bodies };
}

/** Restores the bodies of a packed site in place, as lazy bodies that read their text from `packsFolder`. */
export function unpack({ site, bodies }: Parcel, packsFolder: string): Site {
  for (const [post, { key, slice, references, fillings, images }] of bodies) {
    const whole = (): Markup => {
      const markup = packedMarkup(packsFolder, key, slice);
      if (!markup) throw new Error(`The cache has lost the text of ${post.file}.`);
      return markup;
    };
    post.body = new LazyBody({ key, slice, references, whole }, fillings, images);
  }
  return site;
}
