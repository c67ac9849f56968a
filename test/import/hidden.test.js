import { expect, test } from 'vitest';
import { formatPost } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';

const toml = (keys) => `+++\n${keys}\n+++\nWords.`;
const formatDatedToml = (keys = '') => toml(`date = 2024-03-01\n${keys}`);

/** Imports a site and adds the paths that it publishes: `posts`, `unlisted`, `pages`, and `served` for public/. */
async function importAndListPaths(files) {
  const site = await runImport(files);
  const { posts, unlisted, pages } = await prepareImportedSite(site);
  const listPaths = (list) => list.map(({ path }) => path).sort();
  // The redirects from the old tool's own lists are not files of the old site.
  const served = Object.keys(site.files).filter((path) => /^public\/(?!(categories|en)\/index\.html)/.test(path));
  return { ...site, posts: listPaths(posts), unlisted: listPaths(unlisted), pages: listPaths(pages), served };
}

test('what Hugo hid stays hidden, with its files', async () => {
  const site = await importAndListPaths({
    'hugo.toml': String.raw`ignoreFiles = ['(?i)SKIP\-me\.md\z', '/ignored$']
disableLanguages = ["de"]
[[cascade]]
draft = true
_target = { path = "/p/by-config*" }
[[cascade]]
draft = true
_target = { environment = "development" }
[languages.en]
[languages.de]`,
    'content/p/open/index.en.md': formatPost({ expiryDate: '2999-01-01' }),
    'content/p/open/index.de.md': formatPost(),
    'content/p/open/map.txt': '',
    'content/p/open/parts/aside.md': formatPost(),
    'content/p/later/index.md': formatPost({ publishDate: '2999-01-01' }),
    'content/p/later/secret.txt': '',
    'content/p/expired.md': formatPost({ expiryDate: '2024-04-01' }),
    'content/p/never/index.md': formatPost({ build: { render: 'never' } }),
    'content/p/never/secret.txt': '',
    'content/p/link.md': formatPost({ _build: { render: 'link' } }),
    'content/p/quiet/index.md': formatPost({ _build: { list: 'never', publishResources: false } }),
    'content/p/quiet/secret.txt': '',
    'content/p/by-config.md': formatPost(),
    'content/p/skip-me.md': formatPost(),
    'content/p/ignored/index.md': formatPost(),
    'content/p/ignored/secret.txt': '',
    'content/p/ml/index.en.md': formatPost({ draft: true }),
    'content/p/ml/secret.txt': '',
    'content/p/r.Rmd': formatPost({ draft: true }),
    'content/p/org/index.org': formatPost(),
    'content/p/org/secret.txt': '',
    'content/p/broken/index.md': '---\ndraft: true\n',
    'content/p/broken/secret.txt': '',
    'content/soon.md': formatPost({ publishDate: '2999-01-01' }),
    'content/c/_index.md': formatPost({ draft: false, cascade: { draft: true } }),
    'content/c/deep/a.md': formatPost(),
    'content/c/own.md': formatPost({ draft: false }),
    'content/d/_index.md': formatPost({ draft: true }),
    'content/d/a.md': formatPost(),
    'content/d/secret.txt': '',
    'static/.htaccess': '',
    'static/.gitignore': '',
  });
  expect(site).toMatchObject({
    posts: ['/c/own/', '/p/open/'],
    unlisted: ['/p/quiet/'],
    pages: [],
    served: ['public/p/open/map.txt'],
  });
  expect(site.files['content/p/later/index.md']).toContain('date: 2999-01-01');
  expect(site.files['content/p/_index.md']).not.toContain('quiet');
  for (const message of [
    "What matches /ignored$ in the old site's ignoreFiles",
    'aside.md: warning: This is a part',
    'r.Rmd: warning: Only Markdown and HTML',
    'index.org: warning: Only Markdown and HTML',
    'd/_index.md: warning: This section is a draft',
    'static/.htaccess: warning:',
  ]) {
    expect(site.messages).toContain(message);
  }
});

test.for(['[[:digit:]]', '(?U)a+', '('])('the ignoreFiles pattern %s is refused, not misread', async (pattern) => {
  const files = { 'hugo.toml': `ignoreFiles = ['${pattern}']`, 'content/a.md': formatPost() };
  await expect(runImport(files)).rejects.toThrow('what it hid cannot be told');
});

test('what Zola hid stays hidden, with its files', async () => {
  const site = await importAndListPaths({
    'config.toml':
      'base_url = "https://old.example"\nignored_content = ["*.{xlsx,tmp.md}", "**/wip"]\nignored_static = ["*.psd"]',
    'content/b/_index.md': toml('render = false'),
    'content/b/open/index.md': formatDatedToml(),
    'content/b/open/map.txt': '',
    'content/b/open/secret.xlsx': '',
    'content/b/a.tmp.md': formatDatedToml(),
    'content/b/wip/a.md': formatDatedToml(),
    'content/b/unrendered/index.md': formatDatedToml('render = false'),
    'content/b/unrendered/secret.txt': '',
    'content/d/_index.md': toml('draft = true'),
    'content/d/secret.txt': '',
    'content/d/deep/_index.md': toml(''),
    'content/d/deep/a.md': formatDatedToml(),
    'static/art/secret.psd': '',
  });
  expect(site).toMatchObject({ posts: ['/b/open/'], pages: [], served: ['public/b/open/map.txt'] });
  expect(site.messages).toContain("What matches **/wip in the old site's ignored_content");
});

test('what Eleventy hid stays hidden, with its files', async () => {
  const site = await importAndListPaths({
    '.eleventy.js': 'config.ignores.add("src/posts/by-code.md");\nreturn { dir: { input: "src" } };',
    '.gitignore': '# Mine\n/src/private/\n!src/posts/open.md',
    '.eleventyignore': 'open.md\n**/*.wip.md',
    'src/.eleventyignore': './posts/bundle/index.md',
    'src/posts/open.md': formatPost(),
    'src/posts/a.wip.md': formatPost(),
    'src/posts/by-code.md': formatPost(),
    'src/posts/bundle/index.md': formatPost(),
    'src/posts/bundle/secret.pdf': '',
    'src/posts/quiet.md': formatPost({ eleventyExcludeFromCollections: true }),
    'src/private/a.md': formatPost(),
    'src/private/secret.pdf': '',
  });
  expect(site).toMatchObject({ posts: ['/posts/open/'], unlisted: ['/posts/quiet/'], served: [] });
  expect(site.messages).toContain("What matches /src/private/ in the old site's .gitignore");
});

test('what Jekyll hid stays hidden, and what cannot be imported is reported', async () => {
  const site = await importAndListPaths({
    '_config.yml': `permalink: /:title/
exclude: ["*.wip.md", secret]
collections: { notes: {}, talks: { output: true } }
defaults: [{ scope: { path: /_posts/2023, type: post }, values: { published: false } }]`,
    '_posts/2024-03-01-open.md': formatPost(),
    '_posts/2024-03-01-a.wip.md': formatPost(),
    '_posts/2023-03-01-default.md': formatPost(),
    '_posts/2023-03-01-own.md': formatPost({ published: true }),
    '_posts/no-date-in-name.md': formatPost(),
    '_posts/_old/2024-03-01-old.md': formatPost(),
    '_posts/2024-03-01-t.textile': formatPost(),
    '_notes/a.md': formatPost(),
    '_talks/_a.md': formatPost(),
    '_talks/soon.md': formatPost({ date: '2999-01-01' }),
    'secrets/a.txt': '',
    'js/app.js': '---\n---\nrun();',
    'list.json': '---\n---\n{% for post in site.posts %}1{% endfor %}',
    '.htaccess': '',
    '.ruby-version': '',
  });
  expect(site).toMatchObject({ posts: ['/open/', '/own/'], pages: [], served: ['public/js/app.js'] });
  for (const message of ['t.textile: warning:', 'list.json: warning:', '.htaccess: warning:', 'no page of _notes/,']) {
    expect(site.messages).toContain(message);
  }
  expect(site.messages).not.toContain('.ruby-version');
});

test.for([
  [
    'a Hugo section without a page',
    {
      'hugo.toml': '',
      'content/p/_index.md': formatPost({ _build: { render: 'never' } }),
      'content/p/a.md': formatPost(),
    },
    'content/p/open.pdf',
  ],
  [
    'a Zola section without a page',
    {
      'config.toml': 'base_url = "https://old.example"',
      'content/p/_index.md': toml('render = false'),
      'content/p/a.md': formatDatedToml(),
    },
    'content/p/open.pdf',
  ],
  [
    'a folder that Eleventy ignores but copies',
    { '.eleventy.js': 'config.addPassthroughCopy("./p/")', '.eleventyignore': 'p', 'posts/a.md': formatPost() },
    'p/open.pdf',
  ],
])('the files of %s keep their addresses', async ([, files, file]) => {
  expect((await importAndListPaths({ ...files, [file]: '' })).served).toEqual(['public/p/open.pdf']);
});

test("other tools' hiding keys hide an imported post and its files, also from a cascade", async () => {
  const site = await importAndListPaths({
    'hugo.toml': 'buildExpired = true',
    'content/p/expired.md': formatPost({ expiryDate: '2024-04-01' }),
    'content/p/locked/index.md': formatPost({ password: 'x' }),
    'content/p/locked/secret.txt': '',
    'content/c/_index.md': formatPost({ cascade: { private: true } }),
    'content/c/a.md': formatPost(),
  });
  expect(site).toMatchObject({ posts: ['/p/expired/'], served: [] });
});

test('an expiry date from a cascade is written into the post', async () => {
  const { files } = await runImport({
    'hugo.toml': '',
    'content/c/_index.md': formatPost({ cascade: { expiryDate: '2999-01-01' } }),
    'content/c/a.md': formatPost(),
  });
  expect(files['content/c/a.md']).toContain('expirydate: 2999-01-01');
});

test("with Hugo's buildFuture, a page that is dated ahead is shown", async () => {
  const files = {
    'hugo.toml': 'buildFuture = true',
    'content/p/a.md': formatPost(),
    'content/conf.md': formatPost({ date: '2999-01-01', type: 'page' }),
  };
  expect((await importAndListPaths(files)).pages).toContain('/conf/');
});

test('a post past a markup limit is reported by name, and the others are imported', async () => {
  const site = await importAndListPaths({
    'hugo.toml': '',
    'content/p/a.md': formatPost(),
    'content/p/deep.md': formatPost({}, '>'.repeat(300)),
  });
  expect([site.posts, site.messages]).toEqual([['/p/a/'], expect.stringMatching(/deep.md:4: error/)]);
});
