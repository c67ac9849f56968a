import type { Image } from './media.ts';

/** A post's or page's text, rendered. */
export interface Body {
  /** For this site's pages: URLs start at the host's root, headings have anchor links, the first image is not lazy. */
  html: string;
  /** For feeds and peers: every URL is absolute, and there are no anchor links. */
  portableHtml: string;
  text: string;
  entities: Entities;
  /** The pictures of this site that the text shows, in order. */
  images: { image: Image; alt: string }[];
}

/** App.net's entities. Spans never overlap. */
export interface Entities {
  mentions: MentionEntity[];
  hashtags: HashtagEntity[];
  links: LinkEntity[];
}

/** A stretch of `text`, counted in code points. */
export interface Span {
  pos: number;
  len: number;
  /** `[pos, pos + len - 1]` */
  indices: [number, number];
}

export interface MentionEntity extends Span {
  /** Without the `@`. */
  name: string;
  /** An entity URL or an `acct:` URI. */
  id: string;
}

export interface HashtagEntity extends Span {
  /** In lower case, without the `#`. */
  name: string;
}

export interface LinkEntity extends Span {
  text: string;
  url: string;
}
