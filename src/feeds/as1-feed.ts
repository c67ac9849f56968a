import type { Activity } from '../model/activity.ts';
import { urlOf } from '../model/paths.ts';
import type { Site, Tally } from '../model/site.ts';
import { as1Activity, as1Person } from './as1.ts';
import { type Document, jsonDocument } from './document.ts';
import { pagesOf } from './paging.ts';

/** The Activity Streams 1.0 (AS1) feeds. `name` is the folder of a feed's pages, and `kinds` selects its activities. */
const FEEDS: { name: string; path: string; title: string; kinds: (keyof Tally)[] }[] = [
  { name: 'all', path: '/activity.json', title: 'Activities', kinds: ['major', 'minor'] },
  { name: 'major', path: '/activity/major.json', title: 'New posts', kinds: ['major'] },
  { name: 'minor', path: '/activity/minor.json', title: 'Edits and deletions', kinds: ['minor'] },
];

/** Classes a new post as major and every other activity as minor. A reply is major too, as on MediaGoblin. */
function kindOf({ verb }: Activity): keyof Tally {
  return verb === 'post' ? 'major' : 'minor';
}

/**
 * Lists the files of each feed: the head document, which holds the items of the two newest pages, and the numbered
 * pages. As on pump.io, the `next` link leads to older items.
 */
export function as1Documents(site: Site, activities: Activity[]): Document[] {
  return FEEDS.flatMap(({ name, path: head, title, kinds }) => {
    const taken = activities.filter((activity) => kinds.includes(kindOf(activity)));
    const pages = pagesOf(taken, site.tallies, (tally) => kinds.reduce((sum, kind) => sum + tally[kind], 0));
    const pathOf = (number: number): string => `/activity/${name}/${number}.json`;
    const link = (number?: number): object | undefined => (number ? { href: urlOf(site, pathOf(number)) } : undefined);

    const collection = (path: string, items: Activity[], links: object): object => ({
      displayName: `${title} of ${site.title}`,
      url: urlOf(site, path),
      objectTypes: ['activity'],
      // Only the head has the total. Otherwise every page would change with every new post.
      totalItems: path === head ? taken.length : undefined,
      author: as1Person(site),
      links: { self: { href: urlOf(site, path) }, first: { href: urlOf(site, head) }, ...links },
      items: items.map((activity) => as1Activity(site, activity)),
    });

    const newest = pages.slice(-2).reverse();
    return [
      jsonDocument(head, () =>
        collection(
          head,
          newest.flatMap(({ items }) => items),
          { next: link(newest.at(-1)?.older) },
        ),
      ),
      ...pages.map(({ number, items, older, newer }) => ({
        ...jsonDocument(pathOf(number), () =>
          collection(pathOf(number), items, { next: link(older), prev: link(newer) }),
        ),
        inputs: [items, newer],
      })),
    ];
  });
}
