import { expect, test } from 'vitest';
import { formatPost } from '../support/sites.js';
import { runImport } from './helpers.js';

// Old addresses that depend on something outside a post: the host's redirects and habits, and a script's time zone.

test("the redirects of Netlify and Vercel follow the site's own, and other rules are reported", async () => {
  const { files, messages } = await runImport({
    'hugo.toml': 'baseURL = "https://old.example/"',
    'content/posts/a.md': formatPost(),
    'static/_redirects': '/own /posts/a/',
    'netlify.toml': `redirects = [
  { from = "/feed", to = "/index.xml" },
  { from = "/blog/*", to = "/posts/:splat", status = 302, force = true },
  { from = "/api/*", to = "https://a.example/?key=secret", status = 200 },
  { from = "/club/*", to = "/in", conditions = { Role = ["member"] } },
]`,
    'vercel.json': JSON.stringify({
      redirects: [
        { source: '/old/:path*', destination: '/posts/:path*', permanent: false },
        { source: '/p/:slug', destination: '/posts/:slug/' },
        { source: '/n/:id(\\d+)', destination: '/' },
      ],
      rewrites: [{ source: '/stats', destination: 'https://a.example/secret' }],
    }),
  });
  expect(files['public/_redirects']).toBe(
    '/own /posts/a/\n/feed /index.xml 301\n/blog/* /posts/:splat 302!\n/old/* /posts/:splat 307\n/p/:slug /posts/:slug/ 308\n',
  );
  expect(messages.match(/(?<=The rule for )\S+/g).sort()).toEqual(['/api/*', '/club/*', '/n/:id(\\d+)', '/stats']);
  expect(messages).not.toContain('secret');
});

test("a link loses a doubled slash after the site's own host", async () => {
  const body = '[a](https://old.example//posts/a/) [b](//other.example/b)';
  const { files } = await runImport({
    'hugo.toml': 'baseURL = "https://old.example/"',
    'content/posts/a.md': formatPost({}, body),
  });
  expect(files['content/posts/a.md']).toContain('[a](https://old.example/posts/a/) [b](//other.example/b)');
});

const importWithFilter = (expression, preamble = '') =>
  runImport({
    'eleventy.config.js': `import { DateTime, Settings } from "luxon"; ${preamble}
export default (config) => { config.addFilter("day", (date) => ${expression}.toFormat("yyyy/MM/dd")); };`,
    'posts/a.md': formatPost({ date: '2024-03-01T02:00:00Z', permalink: '/on/{{ page.date | day }}/' }),
  });

test.for([
  ['DateTime.fromJSDate(date).setZone("America/New_York")', '/on/2024/02/29/'],
  ['DateTime.fromJSDate(date, { zone: "UTC-3" })', '/on/2024/02/29/'],
  ['DateTime.fromJSDate(date, { zone: "America/New_York" }).toUTC()', '/on/2024/03/01/'],
  ['DateTime.fromJSDate(date, { zone: "utc" })', '/on/2024/03/01/'],
])('an Eleventy address from %s is %s', async ([expression, address]) => {
  expect((await importWithFilter(expression)).files['content/posts/a.md']).toContain(address);
});

test('a time zone that cannot be followed is reported', async () => {
  await expect(importWithFilter('DateTime.fromJSDate(date).setZone(findZone())')).rejects.toThrow('No post');
  const { messages } = await importWithFilter('DateTime.fromJSDate(date)', 'Settings.defaultZone = "Asia/Tokyo";');
  expect(messages).toContain('eleventy.config.js: warning: This script sets a time zone');
});
