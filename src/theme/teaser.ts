import type { Post } from '../model/post.ts';

/** The limit is in characters of plain text. It does not apply to a status, which is a short post without a title. */
const MAX_FULL_TEXT_LENGTH = 700;

/** Matches an element with an id, such as a heading or footnote. In a list, the id could clash with another post's. */
const HAS_ID = /<[^>]+ id="/;

/** Returns whether a timeline shows the post's whole text, rather than its excerpt. */
export function isShownInFull({ type, title, summary, body }: Post): boolean {
  if (type === 'essay' && (title || summary)) return false;
  if (HAS_ID.test(body.html)) return false;
  return type === 'status' || body.text.length <= MAX_FULL_TEXT_LENGTH;
}
