import { LazyBody } from '../content/links/lazy-body.ts';
import { digestOf } from '../model/digest.ts';
import type { Post } from '../model/post.ts';
import { listAllPosts, type Site } from '../model/site.ts';
import { packageDigest } from '../runtime/package.ts';

/**
 * Computes fingerprints, which are digests of the inputs of an output. An output is a pure function of its inputs, so
 * an unchanged fingerprint means that the output need not be rendered again.
 */
export class Fingerprinter {
  readonly #postDigests = new Map<unknown, string>();
  /**
   * The digest of the inputs that every output may read implicitly: Tentpost's code, and the site's settings and
   * profile.
   */
  readonly #commonDigest: string;

  constructor(site: Site) {
    // The fields that change with the content are named here only to leave them out of `settings`. `deleted`, `undone`,
    // `tallies` and `revision` come from the git history, which any commit may change.
    const { posts, unlisted, pages, tags, filters, structure, deleted, undone, tallies, revision, ...settings } = site;
    // Node's version is an input, because date formats and sort order come from Node's built-in locale data.
    this.#commonDigest = digestOf(JSON.stringify([packageDigest(), process.version, settings]));
    // The reversed order puts an album's photos before the album, whose digest includes theirs.
    for (const post of listAllPosts(site).toReversed()) this.#postDigests.set(post, this.#digestPost(post));
  }

  /** Returns the fingerprint of an output that is rendered from `inputs`. */
  digest(inputs: unknown): string {
    const tokens = [this.#commonDigest];
    this.#serialize(inputs, tokens);
    return digestOf(tokens.join());
  }

  /** Digests one post without loading its text. If the post is an album, its photos must have been digested already. */
  #digestPost(post: Post): string {
    // A `LazyBody` loads its text on first use. Its `inputs` identify that text without loading it.
    const body = post.body instanceof LazyBody ? post.body.inputs : post.body;
    const photos = post.photos.map((photo) => this.#postDigests.get(photo));
    return digestOf(JSON.stringify({ ...post, body, photos }));
  }

  /** Appends a JSON-like form of `value` to `tokens`, with a digest for each post and `inputs` for each lazy body. */
  #serialize(value: unknown, tokens: string[]): void {
    if (typeof value !== 'object' || value === null) {
      tokens.push(JSON.stringify(value) ?? '');
      return;
    }
    const shortForm = this.#postDigests.get(value) ?? (value instanceof LazyBody && JSON.stringify(value.inputs));
    if (shortForm) {
      tokens.push(shortForm);
      return;
    }
    tokens.push('{');
    if (Array.isArray(value)) {
      for (const member of value) this.#serialize(member, tokens);
    } else {
      for (const key in value) {
        tokens.push(key);
        this.#serialize(value[key as keyof object], tokens);
      }
    }
    tokens.push('}');
  }
}
