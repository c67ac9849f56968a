import type { Post } from '../model/post.ts';

/** In characters. */
const LONGEST_IN_FULL = 700;

/** Headings and footnotes have ids, which would clash with those of the next post in a list. */
const HAS_ID = /<[^>]+ id="/;

/** Whether a list shows the post's whole text, and not just its excerpt. */
export function isShownInFull({ type, title, summary, body }: Post): boolean {
  if (type === 'essay' && (title || summary)) return false;
  return !HAS_ID.test(body.html) && (type === 'status' || body.text.length <= LONGEST_IN_FULL);
}
