import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseXml } from '../support/xml.js';
import { createDailyPosts, createPost, createSiteModel, parseFeeds, renderAll, toDayTimestamp } from './models.js';

const listEntryIds = (feed) => feed.all('entry').map((entry) => entry.textOf('id'));
const selectArchivePages = (files) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => path.includes('/archive/')));

/** Returns the ids of all entries that a reader finds by following `prev-archive` links from the feed. */
function collectArchivedIds(files, path = '/feed.xml') {
  const feed = parseXml(files[path]);
  const [previous] = feed.links('prev-archive');
  return [...listEntryIds(feed), ...(previous ? collectArchivedIds(files, new URL(previous.href).pathname) : [])];
}

test('only full archive pages are written', () => {
  const paths = (count) => Object.keys(selectArchivePages(renderAll(createSiteModel(createDailyPosts(count)))));
  expect(paths(19)).toEqual([]);
  expect(paths(20)).toEqual(['/feed/archive/1.xml']);
  expect(paths(59)).toEqual(['/feed/archive/1.xml', '/feed/archive/2.xml']);
});

test('a page is marked as an archive of the same feed, and links only backwards', () => {
  const files = renderAll(createSiteModel(createDailyPosts(45)));
  const [feed, first, second] = ['/feed.xml', '/feed/archive/1.xml', '/feed/archive/2.xml'].map((path) =>
    parseXml(files[path]),
  );
  const listLinks = (page) =>
    page.all('link').map(({ attributes: { rel, href } }) => `${rel} ${new URL(href).pathname}`);
  expect(listLinks(feed)).toEqual(['alternate /', 'self /feed.xml', 'prev-archive /feed/archive/2.xml']);
  expect(listLinks(first)).toEqual(['alternate /', 'self /feed/archive/1.xml', 'current /feed.xml']);
  expect(listLinks(second)).toContain('prev-archive /feed/archive/1.xml');
  expect(first.one('fh:archive').namespace).toBe('http://purl.org/syndication/history/1.0');
  expect(feed.one('fh:archive')).toBeUndefined();
  expect(first.textOf('id')).toBe(feed.textOf('id'));
  expect(listEntryIds(feed)).toHaveLength(20);
});

test('a backdated post stays in the Atom feed until a page holds it', () => {
  const late = createPost('late', { date: '1999-01-01T00:00:00Z', arrived: toDayTimestamp(100) });
  const { atom, rss } = parseFeeds(renderAll(createSiteModel([...createDailyPosts(25), late])));
  expect(listEntryIds(atom)).toHaveLength(21);
  expect(listEntryIds(atom).at(-1)).toBe(late.guid);
  expect(rss.all('item')).toHaveLength(20);
});

test('whatever is added, old pages keep their bytes and a reader finds every post', async () => {
  const commit = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 25, size: 'max' });
  const commits = fc.array(commit, { minLength: 4, maxLength: 6 });
  const property = fc.property(commits, fc.integer({ min: 1, max: 30 }), (daysByCommit, limit) => {
    const posts = [];
    let before = {};
    for (const [number, days] of daysByCommit.entries()) {
      const arrived = toDayTimestamp(100 + number);
      for (const day of days) posts.push(createPost(`p${posts.length}`, { date: toDayTimestamp(day), arrived }));
      const files = renderAll(createSiteModel(posts, { limit, revision: arrived }));
      expect(files).toMatchObject(before);
      expect(new Set(collectArchivedIds(files))).toEqual(new Set(posts.map((post) => post.guid)));
      before = selectArchivePages(files);
      expect(Object.keys(before)).toHaveLength(Math.floor(posts.length / 20));
    }
  });
  await fc.assert(property, { seed: 5005, numRuns: 20 });
});
