import type { Image } from './media.ts';

/** The rendered text of a post, a page or the profile's bio. */
export interface Body {
  /**
   * The HTML for this site's pages: URLs start at the host's root, headings have anchor links, and the first image is
   * not lazy.
   */
  html: string;
  /** The HTML for feeds and other servers: every URL is absolute, and there are no anchor links. */
  portableHtml: string;
  /** The plain text, which the positions in `entities` refer to. */
  text: string;
  entities: Entities;
  /** The images of this site that the text shows, in order. */
  images: { image: Image; alt: string }[];
}

/**
 * The mentions, hashtags and links in a text, in the shape of App.net's "entities". Their spans never overlap.
 *
 * @example
 * ```ts
 * import { type Entities, renderTfm } from 'tentpost/tfm';
 *
 * const entities: Entities = renderTfm('Off to #Lisbon').entities;
 * entities.hashtags.map(({ name }) => name); // ['lisbon']
 * ```
 */
export interface Entities {
  mentions: MentionEntity[];
  hashtags: HashtagEntity[];
  links: LinkEntity[];
}

/** A range of the plain text, counted in Unicode code points. `pos` is its start and `len` its length. */
export interface Span {
  pos: number;
  len: number;
  /** The positions of the first and the last character: `[pos, pos + len - 1]`. */
  indices: [number, number];
}

/**
 * A mention of somebody in a text.
 *
 * @example
 * ```js
 * import { renderTfm } from 'tentpost/tfm';
 *
 * const [mention] = renderTfm('Hi @ana@example.org').entities.mentions;
 * // { name: 'ana', id: 'acct:ana@example.org', pos: 3, len: 16, indices: [3, 18] }
 * ```
 */
export interface MentionEntity extends Span {
  /** The name without its `@` or host. */
  name: string;
  /** Who is mentioned: a Tent entity URL or an `acct:` URI. */
  id: string;
}

/**
 * A hashtag in a text.
 *
 * @example
 * ```js
 * import { renderTfm } from 'tentpost/tfm';
 *
 * const [hashtag] = renderTfm('Off to #Lisbon').entities.hashtags;
 * // { name: 'lisbon', pos: 7, len: 7, indices: [7, 13] }
 * ```
 */
export interface HashtagEntity extends Span {
  /** The tag in lower case, without the `#`. */
  name: string;
}

/**
 * A link in a text.
 *
 * @example
 * ```js
 * import { renderTfm } from 'tentpost/tfm';
 *
 * const [link] = renderTfm('See [this](https://example.org/)').entities.links;
 * // { text: 'this', url: 'https://example.org/', pos: 4, len: 4, indices: [4, 7] }
 * ```
 */
export interface LinkEntity extends Span {
  text: string;
  url: string;
}
