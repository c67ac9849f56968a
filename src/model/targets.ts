import { FIELD_LIST, type FieldName, type POST_FIELDS } from './fields.ts';
import type { FieldValues, PostTarget } from './post.ts';

/** What a post does to somebody else's post: `reply`, `repost`, `like` or `bookmark`. */
export type TargetRelation = Extract<(typeof POST_FIELDS)[FieldName], { relation: string }>['relation'];

/** The fields that point at somebody else's post, such as `reply_to`. */
export const TARGET_FIELDS = FIELD_LIST.filter(({ kind }) => kind === 'target');

/**
 * Lists the other people's posts that this post answers, shares, likes or bookmarks, in that order. `property` is the
 * link's microformats2 name.
 */
export function listPostTargets(
  post: FieldValues,
): { relation: TargetRelation; target: PostTarget; property?: string }[] {
  // A field's name in the Micropub posting API (`micropub`), such as `in-reply-to`, is also its microformats2 name.
  return TARGET_FIELDS.flatMap(({ name, relation, micropub }) =>
    post[name] ? { relation: relation as TargetRelation, target: post[name] as PostTarget, property: micropub } : [],
  );
}
