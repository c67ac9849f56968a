import type { Post } from '../model/post.ts';

/** The limit is in characters of plain text. It does not apply to a status. */
const LONGEST_IN_FULL = 700;

/** Matches an element with an id, such as a heading or footnote. In a list, the id could clash with another post's. */
const HAS_ID = /<[^>]+ id="/;

/** Returns whether a timeline shows the post's whole text, rather than its excerpt. */
export function isShownInFull({ type, title, summary, body }: Post): boolean {
  if (type === 'essay' && (title || summary)) return false;
  return !HAS_ID.test(body.html) && (type === 'status' || body.text.length <= LONGEST_IN_FULL);
}
