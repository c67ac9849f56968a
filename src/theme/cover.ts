import { escapeHtml } from '../model/escape.ts';
import type { Post } from '../model/post.ts';

// Decides whether a page shows its cover.

/** Returns whether a post or page has a cover that is neither hidden nor among the pictures of its text. */
export function isCoverShown({ cover, body }: Pick<Post, 'cover' | 'body'>): boolean {
  if (!cover || cover.hidden) return false;
  if (cover.url) return !body.html.includes(` src="${escapeHtml(cover.url)}"`);
  return !body.images.some(({ image }) => image.digest === cover.image?.digest);
}
