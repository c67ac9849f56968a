import type { Post, Target } from './post.ts';

/** How a post relates to the post of somebody else that it refers to. */
export type Relation = 'reply' | 'repost' | 'like' | 'bookmark';

/** Lists the posts that a post replies to, reposts, likes or bookmarks. */
export function targetsOf(post: Post): { relation: Relation; target: Target }[] {
  const targets: [Relation, Target | undefined][] = [
    ['reply', post.replyTo],
    ['repost', post.repost],
    ['like', post.likeOf],
    ['bookmark', post.bookmarkOf],
  ];
  return targets.flatMap(([relation, target]) => (target ? [{ relation, target }] : []));
}
