import { type ContentChange, compareByArrival, compareText, laterTimestamp, type Post } from './post.ts';
import type { Deletion, Site } from './site.ts';

/**
 * Something that the author did, independent of any wire format. An activity holds its post as the post is now, never
 * as it was at the time. `at` is when the author did it, and `arrived` when readers could first see it. `key` identifies
 * the activity across builds.
 */
export type Activity = ContentChange &
  ({ verb: 'post' | 'update'; post: Post } | { verb: 'delete'; deletion: Deletion } | { verb: 'update-profile' });

/** Lists the site's activities in the order in which readers could first see them, so a new one always comes last. */
export function listActivities(site: Site, deletions = site.deleted): Activity[] {
  const posts = site.posts.toSorted(compareByArrival);
  // The sort is stable, so a post stays ahead of an edit that arrived in the same second.
  return [
    ...deletions.map(toDeleteActivity),
    ...posts.map(toPostActivity),
    ...posts.flatMap((post) => post.edits.map((edit) => toUpdateActivity(post, edit))),
    ...site.profile.edits.map(toProfileActivity),
  ].sort((a, b) => compareText(a.arrived, b.arrived));
}

/**
 * Returns the activity for a post's entry into the site's lists and feeds. A post that is listed again gets a new key.
 */
export function toPostActivity(post: Post): Activity {
  return {
    verb: 'post',
    // `relistings` counts the earlier times that the post entered the lists.
    key: `post/${post.id}/${post.relistings}`,
    at: post.published.utc,
    arrived: post.arrived,
    post,
  };
}

/** Returns the activity for one edit of a post. The edit never arrives before the post does. */
export function toUpdateActivity(post: Post, { key, at, arrived }: ContentChange): Activity {
  return { verb: 'update', key: `update/${post.id}/${key}`, at, arrived: laterTimestamp(arrived, post.arrived), post };
}

/** Converts a deletion to an activity. Its key includes the number of the post's earlier deletions, so each is new. */
export function toDeleteActivity(deletion: Deletion): Activity {
  const { id, returns: earlierDeletions, at, arrived } = deletion;
  return { verb: 'delete', key: `delete/${id}/${earlierDeletions}`, at, arrived, deletion };
}

export function toProfileActivity(change: ContentChange): Activity {
  return { ...change, verb: 'update-profile', key: `profile/${change.key}` };
}
