import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

test('a folder with only content/ builds, with a warning to set `url`', async () => {
  const site = createTestSite({ 'content/a.md': formatPost() });
  rmSync(join(site.root, 'tentpost.config.mjs'));
  await site.build();
  expect(site.json('feed.json').home_page_url).toBe('http://localhost:4321/');
  expect(site.problems).toMatchObject([{ severity: 'warning', cause: expect.stringContaining('no `url`') }]);
});

test('a url needs no slash at its end', async () => {
  expect((await buildSite({}, { url: 'https://X.example/blog' })).model.url).toBe('https://x.example/blog/');
});

test('every wrong key is named with its line', async () => {
  const site = createTestSite();
  site.configure({
    url: 'blog.example',
    titel: 'Mine',
    timezone: 'Lisbon',
    permalink: '/:title/',
    feeds: { limit: 'many', atom: '/../x.xml' },
    images: { widths: [] },
  });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages.replace(/ The keys are .*/, '')).toMatchInlineSnapshot(`
    "tentpost.config.mjs:2: error: \`url\` must be a full URL, such as "https://example.org/"; it is "blog.example".
      Correct the value.
    tentpost.config.mjs:3: error: \`titel\` is not a known key.
      Correct its spelling or remove it.
    tentpost.config.mjs:4: error: \`timezone\` must be an IANA time zone, such as "Europe/Lisbon"; it is "Lisbon".
      Correct the value.
    tentpost.config.mjs:5: error: \`permalink\` can only have the placeholders :slug, :year, :month and :day; it is "/:title/".
      Correct the value.
    tentpost.config.mjs:5: error: \`permalink\` must contain :slug, as in "/:year/:month/:slug/"; it is "/:title/".
      Correct the value.
    tentpost.config.mjs:7: error: \`feeds.limit\` must be a number; it is "many".
      Correct the value.
    tentpost.config.mjs:8: error: \`feeds.atom\` must stay inside the site: take out "." and ".."; it is "/../x.xml".
      Correct the value.
    tentpost.config.mjs:11: error: \`images.widths\` must not be empty.
      Correct the value."
  `);
});

test.each([
  ["export default {\n  title: 'a'\n  lang: 'en',\n};", /^tentpost.config.mjs:3: error: The config cannot be loaded/],
  ['\nexport default { title: missing };', /^tentpost.config.mjs:2: error: .*missing is not defined/],
  ["import 'not-installed';", /^tentpost.config.mjs: error: .*not-installed.*\n.*npm install/],
  ['export const title = 1;', /^tentpost.config.mjs: error: The config has no object as its default export/],
])('%j is reported', async (source, message) => {
  const site = createTestSite({ 'tentpost.config.mjs': source });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toMatch(message);
});
