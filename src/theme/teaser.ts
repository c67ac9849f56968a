import type { Body } from '../model/body.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { PageView } from './views.ts';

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

/** Lists the texts that a page shows in full. */
export function listShownBodies({ profile }: Site, view: PageView): Body[] {
  if (view.kind === 'post') return [view.post.body];
  if (view.kind === 'page') return [view.page.body];
  const listText = 'text' in view && view.text ? [view.text.body] : [];
  // Only a view that lists posts has a `listPath`, and the list of photos shows no text.
  if (!('listPath' in view) || view.kind === 'photos') return listText;
  const bodies = view.posts.filter(isShownInFull).map((post) => post.body);
  return view.kind === 'home' ? [profile.bio, ...bodies] : [...listText, ...bodies];
}
