import type { TentPost } from '../../feeds/tent.ts';
import { baseOfType } from '../../model/tent.ts';
import type { FollowerDetails } from './peers.ts';

/** Whether a type that somebody asked for, in whatever version and view, is this one. */
export function coversType(asked: string, type: string): boolean {
  const base = baseOfType(asked.replace(/#.*/, ''));
  return base === 'all' || base === baseOfType(type);
}

/** The site's posts define no views of their own, so every view but `meta` is the full one. */
export function inView<Post extends Pick<TentPost, 'content' | 'attachments'>>(
  post: Post,
  view: string | undefined,
): Post {
  return view === 'meta' ? { ...post, content: {}, attachments: [] } : post;
}

/** The post as the follower asked for it, or undefined if it did not. */
export function asSubscribed({ types, licenses }: FollowerDetails, post: TentPost): TentPost | undefined {
  const isLicensed =
    licenses.length === 0 || post.licenses.length === 0 || post.licenses.some((ours) => isAmong(licenses, ours));
  const views = types.filter((asked) => coversType(asked, post.type)).map((asked) => asked.split('#')[1]);
  if (!isLicensed || views.length === 0) return undefined;
  return inView(post, views.every((view) => view === 'meta') ? 'meta' : 'full');
}

/** Licences are written with either scheme, and with or without their last slash. */
function isAmong(licenses: string[], license: string): boolean {
  const bare = (url: string): string => url.replace(/^https?:|\/$/g, '');
  return licenses.some((one) => bare(one) === bare(license));
}
