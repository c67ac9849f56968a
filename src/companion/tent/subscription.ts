import type { TentPost } from '../../feeds/tent.ts';
import { baseOfType } from '../../model/tent.ts';
import type { FollowerDetails } from './peers.ts';

// Matches Tent posts against what a reader asked for. A type URI has the form `base/vX.Y.Z#view`, where the optional
// view says how much of the post to send.

/** Returns whether a requested type URI matches `type`, ignoring versions and views. `all` matches every type. */
export function coversType(asked: string, type: string): boolean {
  const base = baseOfType(asked.replace(/#.*/, ''));
  return base === 'all' || base === baseOfType(type);
}

/**
 * Returns the post in a view: `meta` omits content and attachments. The site defines no other, so the rest are full.
 */
export function inView<Post extends Pick<TentPost, 'content' | 'attachments'>>(
  post: Post,
  view: string | undefined,
): Post {
  return view === 'meta' ? { ...post, content: {}, attachments: [] } : post;
}

/**
 * Returns the post in the view that a follower subscribed to, or undefined if its type or license is not subscribed.
 */
export function asSubscribed({ types, licenses }: FollowerDetails, post: TentPost): TentPost | undefined {
  const isLicensed =
    licenses.length === 0 || post.licenses.length === 0 || post.licenses.some((ours) => isAmong(licenses, ours));
  const views = types.filter((asked) => coversType(asked, post.type)).map((asked) => asked.split('#')[1]);
  if (!isLicensed || views.length === 0) return undefined;
  return inView(post, views.every((view) => view === 'meta') ? 'meta' : 'full');
}

/** Compares license URLs, ignoring the scheme and a trailing slash, because they are written in all of those forms. */
function isAmong(licenses: string[], license: string): boolean {
  const bare = (url: string): string => url.replace(/^https?:|\/$/g, '');
  return licenses.some((one) => bare(one) === bare(license));
}
