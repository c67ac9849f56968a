import type { Activity } from '../model/activity.ts';
import { newestFirst } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { AtomPage } from './atom.ts';
import { pagesOf } from './paging.ts';

// Readers fetch an archive page once and never again (RFC 5005). So the archive is a log: a page is written only when
// full and links only backwards, and an edit or a deletion is a new item in it.

/** The feed that readers poll, which has the newest posts and all that is in no page yet, and the pages. */
export function atomPagesOf(site: Site, activities: Activity[]): { subscription: AtomPage; archive: AtomPage[] } {
  const pages = pagesOf(
    activities.filter(({ verb }) => verb !== 'update-profile'),
    site.tallies,
  );
  const open = contentsOf(pages.pop()?.items ?? []);
  return {
    subscription: {
      path: site.feeds.atom,
      posts: [...new Set([...site.posts.slice(0, site.feeds.limit), ...open.posts])].sort(newestFirst),
      deleted: open.deleted,
      previous: pages.length > 0 ? archivePath(pages.length) : undefined,
    },
    archive: pages.map(({ number, items, older }) => ({
      path: archivePath(number),
      ...contentsOf(items),
      isArchive: true,
      previous: older ? archivePath(older) : undefined,
    })),
  };
}

function contentsOf(activities: Activity[]): Required<Pick<AtomPage, 'posts' | 'deleted'>> {
  const posts = new Set(activities.flatMap((activity) => ('post' in activity ? activity.post : [])));
  return {
    posts: [...posts].sort(newestFirst),
    deleted: activities.flatMap((activity) => (activity.verb === 'delete' ? activity.deletion : [])),
  };
}

function archivePath(number: number): string {
  return `/feed/archive/${number}.xml`;
}
