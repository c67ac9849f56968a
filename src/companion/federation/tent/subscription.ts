import type { TentPost } from '../../../feeds/tent.ts';
import { stripTypeVersion } from '../../../model/tent.ts';
import type { TentFollowerDetails } from './peers.ts';

// Matches Tent posts against what a reader asked for. A type URI has the form `base/vX.Y.Z#view`, where the optional
// view says how much of the post to send.

/** Returns whether a requested type URI matches `type`, ignoring versions and views. `all` matches every type. */
export function coversType(requested: string, type: string): boolean {
  const base = stripTypeVersion(requested.replace(/#.*/, ''));
  return base === 'all' || base === stripTypeVersion(type);
}

/**
 * Returns the post in a view. The `meta` view omits content and attachments, and any other view is the full post.
 */
export function applyView<Post extends Pick<TentPost, 'content' | 'attachments'>>(
  post: Post,
  view: string | undefined,
): Post {
  return view === 'meta' ? { ...post, content: {}, attachments: [] } : post;
}

/**
 * Returns the post in the view that a follower subscribed to, or undefined if its type or license is not subscribed.
 */
export function applySubscription({ types, licenses }: TentFollowerDetails, post: TentPost): TentPost | undefined {
  const isLicensed =
    licenses.length === 0 ||
    post.licenses.length === 0 ||
    post.licenses.some((license) => includesLicense(licenses, license));
  // There is one view, the part after `#`, for each subscribed type URI that matches the post.
  const views = types
    .filter((requested) => coversType(requested, post.type))
    .map((requested) => requested.split('#')[1]);
  if (!isLicensed || views.length === 0) return undefined;
  return applyView(post, views.every((view) => view === 'meta') ? 'meta' : 'full');
}

/** Compares license URLs, ignoring the scheme and a trailing slash, because they are written in all of those forms. */
function includesLicense(licenses: string[], license: string): boolean {
  const normalize = (url: string): string => url.replace(/^https?:|\/$/g, '');
  return licenses.some((candidate) => normalize(candidate) === normalize(license));
}
