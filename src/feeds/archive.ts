import { inOrderOfArrival, newestFirst } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { AtomPage } from './atom.ts';

// Readers fetch an archive page once and never again (RFC 5005), so a new post must change none. Hence a page is
// written only when full, takes posts as they arrived rather than by date, and links only backwards.

/** Not the feed's limit: a change to that would move posts onto pages that readers have already fetched. */
const PAGE_SIZE = 20;

/** Oldest first. */
export function archivePagesOf(site: Site): AtomPage[] {
  const arrivals = site.posts.toSorted(inOrderOfArrival);
  return Array.from({ length: Math.floor(arrivals.length / PAGE_SIZE) }, (_, index) => ({
    path: archivePath(index + 1),
    posts: arrivals.slice(index * PAGE_SIZE, (index + 1) * PAGE_SIZE).sort(newestFirst),
    isArchive: true,
    previous: index > 0 ? archivePath(index) : undefined,
  }));
}

/** The feed that readers poll: the newest posts, and any that the archive does not hold yet. */
export function subscriptionOf(site: Site, archive: AtomPage[]): AtomPage {
  const archived = new Set(archive.flatMap((page) => page.posts));
  return {
    path: site.feeds.atom,
    posts: site.posts.filter((post, index) => index < site.feeds.limit || !archived.has(post)),
    previous: archive.at(-1)?.path,
  };
}

function archivePath(number: number): string {
  return `/feed/archive/${number}.xml`;
}
