import { type Change, compareText, inOrderOfArrival, laterOf, type Post } from './post.ts';
import type { Deletion, Site } from './site.ts';

/**
 * Something that the author did, independent of any wire format. An activity holds its post as the post is now, never
 * as it was at the time.
 */
export type Activity = Change &
  ({ verb: 'post' | 'update'; post: Post } | { verb: 'delete'; deletion: Deletion } | { verb: 'update-profile' });

/** Lists the site's activities in the order in which readers could first see them, so a new one always comes last. */
export function activitiesOf(site: Site, deletions = site.deleted): Activity[] {
  const posts = site.posts.toSorted(inOrderOfArrival);
  // The sort is stable, so a post stays ahead of an edit that arrived in the same second.
  return [
    ...deletions.map(deletionActivity),
    ...posts.map(postActivity),
    ...posts.flatMap((post) => post.edits.map((edit) => updateActivity(post, edit))),
    ...site.profile.edits.map(profileActivity),
  ].sort((a, b) => compareText(a.arrived, b.arrived));
}

/** Returns the activity for a post's entry into the lists. A post that is listed again gets a new key. */
export function postActivity(post: Post): Activity {
  return {
    verb: 'post',
    key: `post/${post.id}/${post.relistings}`,
    at: post.published.utc,
    arrived: post.arrived,
    post,
  };
}

/** Returns the activity for one edit of a post. The edit never arrives before the post does. */
export function updateActivity(post: Post, { key, at, arrived }: Change): Activity {
  return { verb: 'update', key: `update/${post.id}/${key}`, at, arrived: laterOf(arrived, post.arrived), post };
}

export function deletionActivity(deletion: Deletion): Activity {
  const { id, returns, at, arrived } = deletion;
  return { verb: 'delete', key: `delete/${id}/${returns}`, at, arrived, deletion };
}

export function profileActivity(change: Change): Activity {
  return { ...change, verb: 'update-profile', key: `profile/${change.key}` };
}
