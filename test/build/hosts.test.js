import { join } from 'node:path';
import { parseAllHeaders } from '@netlify/headers-parser';
import { parseAllRedirects } from '@netlify/redirect-parser';
import { expect, test } from 'vitest';
import { createJpeg } from '../support/pictures.js';
import { buildSite, formatPost } from '../support/sites.js';

/** Parses `_headers` with Netlify's own parser. Returns a function that lists the headers that apply to a path. */
async function parseHeadersFile(site) {
  const { headers, errors } = await parseAllHeaders({ headersFiles: [join(site.outDir, '_headers')], minimal: false });
  expect(errors).toEqual([]);
  expect(new Set(headers.map((rule) => rule.for)).size).toBe(headers.length);
  expect(headers.length).toBeLessThan(40);
  return (path) =>
    headers.filter(({ forRegExp }) => forRegExp.test(path)).flatMap(({ values }) => Object.entries(values));
}

test('media types, CORS and caching are right for every file, with few rules', async () => {
  const tags = Array.from({ length: 40 }, (_, number) => `t${number}`);
  const site = await buildSite(
    { 'content/a.md': formatPost({ tags, photo: 'a.jpg' }), 'content/a.jpg': await createJpeg() },
    { url: 'https://x.example/blog/' },
  );
  const findHeaders = await parseHeadersFile(site);
  const types = [
    [/feed\.xml$/, 'application/atom+xml'],
    [/rss\.xml$/, 'application/rss+xml'],
    [/feed\.json$/, 'application/feed+json'],
    [/^outbox/, 'application/activity+json'],
    [/^tent\//, 'application/vnd.tent.v0+json'],
    [/\.json$/, 'application/json'],
    [/\.xml$/, 'application/xml'],
  ];
  const cors = ['Access-Control-Allow-Origin', '*'];
  for (const file of site.files()) {
    const type = types.find(([pattern]) => pattern.test(file))?.[1];
    const expectedHeader = /^(media|theme)\//.test(file)
      ? ['Cache-Control', 'public, max-age=31536000, immutable']
      : type && ['Content-Type', type];
    expect(findHeaders(`/blog/${file}`), file).toEqual(expectedHeader ? [expectedHeader, cors] : []);
  }
  expect(findHeaders('/blog/')).toEqual([
    ['Link', '<https://x.example/blog/tent/profile>; rel="https://tent.io/rels/profile"'],
  ]);
});

test("the user's own headers are kept and take precedence, and their files get no generated headers", async () => {
  const site = await buildSite({
    'public/_headers': '# Mine\r\n/*\r\n  X-Frame-Options: DENY\r\n\r\n/feed.xml\r\n  content-type: text/xml\r\n',
    'public/media/2024/logo.txt': 'Changes now and then',
    'content/a.md': formatPost({ permalink: '/outbox/mine/' }),
  });
  const findHeaders = await parseHeadersFile(site);
  const frame = ['X-Frame-Options', 'DENY'];
  expect(findHeaders('/feed.xml')).toEqual([frame, ['content-type', 'text/xml'], ['Access-Control-Allow-Origin', '*']]);
  expect([findHeaders('/media/2024/logo.txt'), findHeaders('/outbox/mine/')]).toEqual([[frame], [frame]]);
  expect(findHeaders('/outbox/1.json')).toContainEqual(['Content-Type', 'application/activity+json']);
});

test("alias redirects take precedence over the user's patterns, but not over the user's exact paths", async () => {
  const site = await buildSite({
    'content/é.md': formatPost({ aliases: ['/old one/', '/:a*', '/mine/', '/tags/'] }),
    'public/_redirects': '/mine https://elsewhere.example/ 302\n/* /404.html 404\n',
  });
  const { redirects, errors } = await parseAllRedirects({
    redirectsFiles: [join(site.outDir, '_redirects')],
    minimal: true,
  });
  expect(errors).toEqual([]);
  const aliasRedirects = (force) =>
    ['/old%20one/', '/%3Aa%2A'].map((from) => ({ from, to: '/posts/%C3%A9/', status: 301, force }));
  expect(redirects).toMatchObject([
    ...aliasRedirects(true),
    ...aliasRedirects(false),
    { from: '/mine', status: 302 },
    { from: '/*' },
  ]);
});
