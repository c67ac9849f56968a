import { LazyBody } from '../content/body.ts';
import { digestOf } from '../model/digest.ts';
import type { Post } from '../model/post.ts';
import { everyPost, type Site } from '../model/site.ts';
import { codeStamp } from '../package.ts';

/** Digests what outputs are made from. An output is a pure function of that, so the same digest means the same bytes. */
export class Fingerprints {
  readonly #posts = new Map<unknown, string>();
  /** What any output may read without saying so: the code, and the site's settings and profile. */
  readonly #common: string;

  constructor(site: Site) {
    const { posts, unlisted, pages, tags, filters, deleted, undone, tallies, revision, ...settings } = site;
    // Dates and sorting come from Node's own data.
    this.#common = digestOf(JSON.stringify([codeStamp(), process.version, settings]));
    for (const post of everyPost(site).toReversed()) this.#posts.set(post, this.#ofPost(post));
  }

  of(inputs: unknown): string {
    const words = [this.#common];
    this.#spell(inputs, words);
    return digestOf(words.join());
  }

  /** An album's photos have their digests already. */
  #ofPost(post: Post): string {
    const body = post.body instanceof LazyBody ? post.body.makings : post.body;
    return digestOf(JSON.stringify({ ...post, body, photos: post.photos.map((photo) => this.#posts.get(photo)) }));
  }

  /** Like JSON, with each post's digest in its place. */
  #spell(value: unknown, words: string[]): void {
    if (typeof value !== 'object' || value === null) {
      words.push(JSON.stringify(value) ?? '');
      return;
    }
    const known = this.#posts.get(value) ?? (value instanceof LazyBody && JSON.stringify(value.makings));
    if (known) {
      words.push(known);
      return;
    }
    words.push('{');
    if (Array.isArray(value)) {
      for (const member of value) this.#spell(member, words);
    } else {
      for (const key in value) {
        words.push(key);
        this.#spell(value[key as keyof object], words);
      }
    }
    words.push('}');
  }
}
