import { LazyBody, type PackedBody } from '../../content/body.ts';
import { packedMarkup } from '../../content/texts/packs.ts';
import type { Post } from '../../model/post.ts';
import type { Site } from '../../model/site.ts';
import type { Markup } from '../../tfm/markup.ts';

/** A site on its way to another thread, without the texts, which that thread can read from the cache. */
export interface Parcel {
  site: Site;
  bodies: Map<Post, PackedBody>;
}

export function pack(site: Site): Parcel {
  const bodies = new Map<Post, PackedBody>();
  const standIns = new Map<Post, Post>();
  for (const post of [...site.posts, ...site.unlisted]) {
    if (!(post.body instanceof LazyBody)) continue;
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
