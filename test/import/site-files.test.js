import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildSampleContent, buildSetupFiles } from '../../src/authoring/starter.ts';
import { command } from '../../src/cli/import.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { createTempFolder } from '../support/folders.js';
import { formatPost } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';

// What an import writes for the site as a whole, whatever the old tool: the config, the profile and the summary.

const OLD = {
  'hugo.toml': 'baseURL = "https://old.example/"\ntitle = "Old"\n[params]\nauthor = "Ana"',
  'content/posts/a.md': formatPost({ title: 'A' }, '{{< map >}}'),
  'content/about.md': formatPost({ title: 'About Ana' }),
};
const STARTER = {
  ...buildSetupFiles('Asia/Tokyo'),
  ...buildSampleContent('Asia/Tokyo', new Date('2024-05-06T20:00Z')),
};

test("the untouched files from init give way to the old site's, and the site keeps its id", async () => {
  const site = await runImport(OLD, { root: createTempFolder(STARTER) });
  const { config, posts, pages } = await prepareImportedSite(site);
  expect(config).toMatchObject({ title: 'Old', timezone: 'UTC', plugins: ['search'], feeds: { rss: '/index.xml' } });
  expect(STARTER['tentpost.config.mjs']).toContain(config.id);
  expect([...posts, ...pages].map(({ title }) => title)).toEqual(['A', 'About Ana']);
  expect(site.files['content/profile.md']).toContain('name: Ana');
});

test('the files from init that were edited stay, and the missing settings are listed', async () => {
  const edited = Object.fromEntries(Object.entries(STARTER).map(([path, text]) => [path, `${text}// Mine.\n`]));
  const site = await runImport(OLD, { root: createTempFolder(edited) });
  expect(site.files).toMatchObject(edited);
  expect(site.missingConfigLines.join('\n')).toMatch(/title: 'Old'[\s\S]*index\.xml[\s\S]*import shortcodes from/);
  expect(site.messages).toContain('content/profile.md is already there');
});

test('a page at an address that Tentpost fills keeps its words', async () => {
  const site = await runImport({
    ...OLD,
    'content/search.md': formatPost({ title: 'My search' }, 'How I looked for a tent.'),
    'content/photos.md': formatPost({ title: 'Photos', date: undefined }, 'Of tents.'),
  });
  const { pages } = await prepareImportedSite(site);
  expect(Object.fromEntries(pages.map(({ path, body }) => [path, body.text]))).toMatchObject({
    '/search/': 'How I looked for a tent.',
    '/photos-2/': 'Of tents.',
  });
  expect(site.messages).toContain('Tentpost makes /photos/ itself, so this is now at /photos-2/');
});

test('the command gives one message for each cause, and writes all of them to a file', async () => {
  const others = Array.from({ length: 30 }, (_, index) => [`content/posts/${index}.org`, '']);
  const source = createTempFolder({ ...OLD, ...Object.fromEntries(others), 'content/posts/b.md': '---\n: [\n---\n' });
  const root = createTempFolder();
  const problems = new Problems();
  const text = await command.run({ root, operands: [source], values: {}, switches: new Set(), problems });
  const messages = problems.list().map(formatProblem);
  expect(messages).toHaveLength(3);
  expect(messages.join()).toContain('so this is left out. (content/posts/0.org and 29 more)');
  expect(problems.hasErrors).toBe(true);
  expect(text).toMatch(/All 32 messages are in .*import-report\.txt/);
  expect(readFileSync(join(root, '.tentpost-cache/import-report.txt'), 'utf8')).toContain('posts/29.org: warning');
  expect(readFileSync(join(root, '.tentpost-cache/.gitignore'), 'utf8')).toBe('*\n');
});

test('the words on a search page are reported, since the search plugin replaces it', async () => {
  const { messages } = await runImport({
    'hugo.toml': 'baseURL = "https://old.example/"',
    'content/posts/a.md': formatPost(),
    'content/search.md': '---\ntitle: S\n---\nSearch finds only what I wrote after the move to Lisbon.\n\n<input>',
  });
  expect(messages).toMatch(/search.md: warning: .*its words are left out/);
});
