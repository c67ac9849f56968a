import type { Activity } from '../model/activity.ts';
import { compareNewestFirst } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { AtomPage } from './atom.ts';
import { paginateActivities } from './paging.ts';

// Splits the main Atom feed into an archived feed (RFC 5005, section 4). Readers fetch an archive page only once, so
// the archive is a log: a page is written only when it is full, it links only to older pages, and an edit or a deletion
// is a new item.

/**
 * Returns the archive pages and the subscription document, which is the feed that readers poll. The subscription
 * document has the newest posts and every activity that is not yet on an archive page.
 */
export function buildAtomPages(site: Site, activities: Activity[]): { subscription: AtomPage; archive: AtomPage[] } {
  // The pages come oldest first. `site.tallies` counts the activities that were ever published, including those of
  // posts deleted since, so that a deletion leaves a gap on its page instead of moving the page boundaries.
  const pages = paginateActivities(
    activities.filter(({ verb }) => verb !== 'update-profile'),
    site.tallies,
  );
  // `paginateActivities` starts a new, empty page as soon as one fills up, so the last page is always still growing.
  // Its items therefore go into the subscription document instead of the archive.
  const unarchived = collectPageContents(pages.pop()?.items ?? []);
  return {
    subscription: {
      path: site.feeds.atom,
      posts: [...new Set([...site.posts.slice(0, site.feeds.limit), ...unarchived.posts])].sort(compareNewestFirst),
      deleted: unarchived.deleted,
      previous: pages.length > 0 ? archivePath(pages.length) : undefined,
    },
    archive: pages.map(({ number, items, older }) => ({
      path: archivePath(number),
      ...collectPageContents(items),
      isArchive: true,
      previous: older ? archivePath(older) : undefined,
    })),
  };
}

function collectPageContents(activities: Activity[]): Required<Pick<AtomPage, 'posts' | 'deleted'>> {
  const posts = new Set(activities.flatMap((activity) => ('post' in activity ? activity.post : [])));
  return {
    posts: [...posts].sort(compareNewestFirst),
    deleted: activities.flatMap((activity) => (activity.verb === 'delete' ? activity.deletion : [])),
  };
}

function archivePath(number: number): string {
  return `/feed/archive/${number}.xml`;
}
