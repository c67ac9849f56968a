import { LazyBody } from '../content/body.ts';
import { digestOf } from '../model/digest.ts';
import type { Post } from '../model/post.ts';
import { everyPost, type Site } from '../model/site.ts';
import { codeStamp } from '../package.ts';

/**
 * Computes fingerprints, which are digests of the inputs of an output. An output is a pure function of its inputs, so
 * an unchanged fingerprint means that the output need not be rendered again.
 */
export class Fingerprints {
  readonly #posts = new Map<unknown, string>();
  /**
   * The digest of the inputs that every output may read implicitly: Tentpost's code, and the site's settings and
   * profile.
   */
  readonly #common: string;

  constructor(site: Site) {
    const { posts, unlisted, pages, tags, filters, deleted, undone, tallies, revision, ...settings } = site;
    // Node's version is an input, because date formats and sort order come from Node's built-in locale data.
    this.#common = digestOf(JSON.stringify([codeStamp(), process.version, settings]));
    // The reversed order puts an album's photos before the album, whose digest includes theirs.
    for (const post of everyPost(site).toReversed()) this.#posts.set(post, this.#ofPost(post));
  }

  /** Returns the fingerprint of an output that is rendered from `inputs`. */
  of(inputs: unknown): string {
    const words = [this.#common];
    this.#spell(inputs, words);
    return digestOf(words.join());
  }

  /** Digests one post without loading its text. If the post is an album, its photos must have been digested already. */
  #ofPost(post: Post): string {
    const body = post.body instanceof LazyBody ? post.body.makings : post.body;
    return digestOf(JSON.stringify({ ...post, body, photos: post.photos.map((photo) => this.#posts.get(photo)) }));
  }

  /** Appends a JSON-like form of `value` to `tokens`, with each post replaced by its digest. */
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
