// The comments that a site keeps in its own files, as an import brings them. Responses that reach the companion server
// are not among them.

import type { PostDate } from './post.ts';

export interface ReaderComment {
  /** The id, which is unique among the comments of one post or page. */
  id: string;
  /** The author's name, as plain text. Empty for an anonymous comment. */
  author: string;
  /** The author's website, as an `http:` or `https:` URL. */
  url?: string;
  published?: PostDate;
  /** The text, as sanitized HTML. */
  html: string;
  replies: ReaderComment[];
}
