import type { Post, Target } from './post.ts';

/** What a post does to somebody else's. */
export type Relation = 'reply' | 'repost' | 'like' | 'bookmark';

export function targetsOf(post: Post): { relation: Relation; target: Target }[] {
  const targets: [Relation, Target | undefined][] = [
    ['reply', post.replyTo],
    ['repost', post.repost],
    ['like', post.likeOf],
    ['bookmark', post.bookmarkOf],
  ];
  return targets.flatMap(([relation, target]) => (target ? [{ relation, target }] : []));
}
