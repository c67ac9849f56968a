import { expect, test } from 'vitest';
import { checkFeeds } from '../support/feed-checks.js';
import { createTempFolder } from '../support/folders.js';
import { describeWithData } from '../support/switches.js';
import { createFullSite, createSiteModel, renderAll } from './models.js';

/** Each row is a feed's path, a text to find, a replacement that breaks the feed, and the error that is expected. */
const BREAKAGES = [
  ['/feed.xml', '<generator>', '<bogus/><generator>', /jing: .*0\/feed\.xml.*"bogus"/],
  ['/feed.xml', '<title>', '<title>\x10', /1\/feed\.xml: feedparser: bozo/],
  ['/feed.xml', /<author>.*?<\/author>/, '', /2\/feed\.xml: \S+ has no author/],
  ['/feed.xml', 'Z</updated>', '</updated>', /3\/feed\.xml: \S+ is not a time with a zone/],
  ['/feed.xml', '<id>urn:uuid:', '<id>', /4\/feed\.xml: \S+ is not an IRI/],
  ['/feed.xml', 'src="https://blog.example', 'src="', /5\/feed\.xml: \S+ is not an absolute URL/],
  ['/rss.xml', '<title>', '<title>&', /6\/rss\.xml: feedparser: bozo/],
  ['/rss.xml', '"false">1234', '"true">1234', /7\/rss\.xml: "1234" is not a URL/],
  ['/rss.xml', /^.*$/s, '', /8\/rss\.xml: cannot be read/],
  ['/feed.json', '"id":"1234"', '"id":1234', /9\/feed\.json: schema: \S+ must be string/],
  ['/feed.json', '"feed_url":"https://blog.example', '"feed_url":"', /10\/feed\.json: schema: .*"uri"/],
  ['/feed.json', '"https://old.example/?p=12"', '"1234"', /11\/feed\.json: the id "1234" is used twice/],
];

describeWithData('independent validators', () => {
  test('accept every feed of a site that uses every field', () => {
    const found = checkFeeds(createTempFolder(renderAll(createFullSite())));
    expect([found.atom.length, found.rss.length, found.json.length]).toEqual([10, 8, 8]);
  });

  test('accept the feeds of a site with no posts, wherever they are', () => {
    const feeds = { limit: 20, atom: '/atom', rss: '/feed.xml', json: '/index.json' };
    const { atom, rss, json } = checkFeeds(createTempFolder(renderAll(createSiteModel([], { feeds }))));
    expect([atom[0], rss[0], json[0]]).toEqual(['atom', 'feed.xml', 'index.json']);
  });

  test('refuse broken feeds', () => {
    const files = renderAll(createFullSite());
    const broken = BREAKAGES.map(([path, from, to], index) => [index + path, files[path].replace(from, to)]);
    let report = '';
    try {
      checkFeeds(createTempFolder(Object.fromEntries(broken)));
    } catch (error) {
      report = error.message;
    }
    for (const [, , , expectedError] of BREAKAGES) expect(report).toMatch(expectedError);
  });

  test('refuse a site without feeds', () => {
    expect(() => checkFeeds(createTempFolder({ 'index.html': '' }))).toThrow('There is no atom feed.');
  });
});
