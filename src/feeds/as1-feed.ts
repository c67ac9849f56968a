import type { Activity } from '../model/activity.ts';
import { urlOf } from '../model/paths.ts';
import type { ActivityCounts, Site } from '../model/site.ts';
import { toAs1Activity, toAs1Person } from './as1.ts';
import { createJsonDocument, type FeedDocument } from './document.ts';
import { paginateActivities } from './paging.ts';

/** The Activity Streams 1.0 (AS1) feeds. `name` is the folder of a feed's pages, and `kinds` selects its activities. */
const FEEDS: { name: string; path: string; title: string; kinds: (keyof ActivityCounts)[] }[] = [
  { name: 'all', path: '/activity.json', title: 'Activities', kinds: ['major', 'minor'] },
  { name: 'major', path: '/activity/major.json', title: 'New posts', kinds: ['major'] },
  { name: 'minor', path: '/activity/minor.json', title: 'Edits and deletions', kinds: ['minor'] },
];

/** The newest page may be nearly empty, so the head document includes the one before it as well. */
const PAGES_IN_HEAD = 2;

/** Classes a new post as major and every other activity as minor. A reply is major too, as on MediaGoblin. */
function classifyActivity({ verb }: Activity): keyof ActivityCounts {
  return verb === 'post' ? 'major' : 'minor';
}

/**
 * Lists the files of each feed: the head document, which holds the items of the two newest pages, and the numbered
 * pages. As on pump.io, the `next` link leads to older items.
 */
export function listAs1Documents(site: Site, activities: Activity[]): FeedDocument[] {
  return FEEDS.flatMap(({ name, path: headPath, title, kinds }) => {
    const feedActivities = activities.filter((activity) => kinds.includes(classifyActivity(activity)));
    // `site.tallies` counts the activities of each kind that were ever published, which keeps page boundaries fixed.
    const countInFeed = (counts: ActivityCounts): number => kinds.reduce((sum, kind) => sum + counts[kind], 0);
    const pages = paginateActivities(feedActivities, site.tallies, countInFeed);
    const pagePath = (number: number): string => `/activity/${name}/${number}.json`;
    const toPageLink = (number?: number): object | undefined =>
      number ? { href: urlOf(site, pagePath(number)) } : undefined;

    const buildCollection = (path: string, items: Activity[], links: object): object => ({
      displayName: `${title} of ${site.title}`,
      url: urlOf(site, path),
      objectTypes: ['activity'],
      // Only the head has the total. Otherwise every page would change with every new post.
      totalItems: path === headPath ? feedActivities.length : undefined,
      author: toAs1Person(site),
      links: { self: { href: urlOf(site, path) }, first: { href: urlOf(site, headPath) }, ...links },
      items: items.map((activity) => toAs1Activity(site, activity)),
    });

    const headPages = pages.slice(-PAGES_IN_HEAD).reverse();
    return [
      createJsonDocument(headPath, () =>
        buildCollection(
          headPath,
          headPages.flatMap(({ items }) => items),
          { next: toPageLink(headPages.at(-1)?.older) },
        ),
      ),
      ...pages.map(({ number, items, older, newer }) => ({
        ...createJsonDocument(pagePath(number), () =>
          buildCollection(pagePath(number), items, { next: toPageLink(older), prev: toPageLink(newer) }),
        ),
        // The build renders a page again only if these values change.
        inputs: [items, newer],
      })),
    ];
  });
}
