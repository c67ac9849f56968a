import { type Change, compareText, inOrderOfArrival, laterOf, type Post } from './post.ts';
import type { Deletion, Site } from './site.ts';

/** Something that the author did, in no format yet. A post is always given as it is now, never as it was. */
export type Activity = Change &
  ({ verb: 'post' | 'update'; post: Post } | { verb: 'delete'; deletion: Deletion } | { verb: 'update-profile' });

/** In the order in which readers could learn of them, so a new one always comes last. */
export function activitiesOf(site: Site, deletions = site.deleted): Activity[] {
  const posts = site.posts.toSorted(inOrderOfArrival);
  // The sort is stable, which keeps a post ahead of its edits.
  return [
    ...deletions.map(deletionActivity),
    ...posts.map(postActivity),
    ...posts.flatMap((post) => post.edits.map((edit) => updateActivity(post, edit))),
    ...site.profile.edits.map(profileActivity),
  ].sort((a, b) => compareText(a.arrived, b.arrived));
}

export function postActivity(post: Post): Activity {
  return {
    verb: 'post',
    key: `post/${post.id}/${post.relistings}`,
    at: post.published.utc,
    arrived: post.arrived,
    post,
  };
}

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
