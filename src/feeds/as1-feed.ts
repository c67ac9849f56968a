import type { Activity } from '../model/activity.ts';
import { urlOf } from '../model/paths.ts';
import type { Site, Tally } from '../model/site.ts';
import { as1Activity, as1Person } from './as1.ts';
import { type Document, jsonDocument } from './document.ts';
import { pagesOf } from './paging.ts';

const FEEDS: { name: string; path: string; title: string; kinds: (keyof Tally)[] }[] = [
  { name: 'all', path: '/activity.json', title: 'Activities', kinds: ['major', 'minor'] },
  { name: 'major', path: '/activity/major.json', title: 'New posts', kinds: ['major'] },
  { name: 'minor', path: '/activity/minor.json', title: 'Edits and deletions', kinds: ['minor'] },
];

/** As on MediaGoblin, where a comment is major too. */
function kindOf({ verb }: Activity): keyof Tally {
  return verb === 'post' ? 'major' : 'minor';
}

/** Each feed's head, which holds its last two pages, and its numbered pages. `next` is older, as on pump.io. */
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
      // Only in the head, or every page would change with every post.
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
