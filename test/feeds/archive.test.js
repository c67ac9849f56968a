import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseXml } from '../support/xml.js';
import { dailyPosts, dayOf, feedsIn, postOf, renderAll, siteOf } from './models.js';

const idsIn = (feed) => feed.all('entry').map((entry) => entry.textOf('id'));
const archiveIn = (files) => Object.fromEntries(Object.entries(files).filter(([path]) => path.includes('/archive/')));

/** Returns the ids of all entries that a reader finds by following `prev-archive` links from the feed. */
function history(files, path = '/feed.xml') {
  const feed = parseXml(files[path]);
  const [previous] = feed.links('prev-archive');
  return [...idsIn(feed), ...(previous ? history(files, new URL(previous.href).pathname) : [])];
}

test('only full archive pages are written', () => {
  const paths = (count) => Object.keys(archiveIn(renderAll(siteOf(dailyPosts(count)))));
  expect(paths(19)).toEqual([]);
  expect(paths(20)).toEqual(['/feed/archive/1.xml']);
  expect(paths(59)).toEqual(['/feed/archive/1.xml', '/feed/archive/2.xml']);
});

test('a page is marked as an archive of the same feed, and links only backwards', () => {
  const files = renderAll(siteOf(dailyPosts(45)));
  const [feed, first, second] = ['/feed.xml', '/feed/archive/1.xml', '/feed/archive/2.xml'].map((path) =>
    parseXml(files[path]),
  );
  const linksOf = (page) => page.all('link').map(({ attributes: { rel, href } }) => `${rel} ${new URL(href).pathname}`);
  expect(linksOf(feed)).toEqual(['alternate /', 'self /feed.xml', 'prev-archive /feed/archive/2.xml']);
  expect(linksOf(first)).toEqual(['alternate /', 'self /feed/archive/1.xml', 'current /feed.xml']);
  expect(linksOf(second)).toContain('prev-archive /feed/archive/1.xml');
  expect(first.one('fh:archive').namespace).toBe('http://purl.org/syndication/history/1.0');
  expect(feed.one('fh:archive')).toBeUndefined();
  expect(first.textOf('id')).toBe(feed.textOf('id'));
  expect(idsIn(feed)).toHaveLength(20);
});

test('a backdated post stays in the Atom feed until a page holds it', () => {
  const late = postOf('late', { date: '1999-01-01T00:00:00Z', arrived: dayOf(100) });
  const { atom, rss } = feedsIn(renderAll(siteOf([...dailyPosts(25), late])));
  expect(idsIn(atom)).toHaveLength(21);
  expect(idsIn(atom).at(-1)).toBe(late.guid);
  expect(rss.all('item')).toHaveLength(20);
});

test('whatever is added, old pages keep their bytes and a reader finds every post', async () => {
  const commit = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 25, size: 'max' });
  const commits = fc.array(commit, { minLength: 4, maxLength: 6 });
  const property = fc.property(commits, fc.integer({ min: 1, max: 30 }), (daysByCommit, limit) => {
    const posts = [];
    let before = {};
    for (const [number, days] of daysByCommit.entries()) {
      const arrived = dayOf(100 + number);
      for (const day of days) posts.push(postOf(`p${posts.length}`, { date: dayOf(day), arrived }));
      const files = renderAll(siteOf(posts, { limit, revision: arrived }));
      expect(files).toMatchObject(before);
      expect(new Set(history(files))).toEqual(new Set(posts.map((post) => post.guid)));
      before = archiveIn(files);
      expect(Object.keys(before)).toHaveLength(Math.floor(posts.length / 20));
    }
  });
  await fc.assert(property, { seed: 5005, numRuns: 20 });
});
