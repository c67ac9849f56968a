import { expect, test } from 'vitest';
import { post } from '../support/sites.js';
import { imported, published } from './imported.js';

const toml = (keys) => `+++\n${keys}\n+++\nWords.`;
const dated = (keys = '') => toml(`date = 2024-03-01\n${keys}`);

/** Imports a site and adds the paths that it publishes: `posts`, `unlisted`, `pages`, and `served` for public/. */
async function shown(files) {
  const site = await imported(files);
  const { posts, unlisted, pages } = await published(site);
  const pathsOf = (list) => list.map(({ path }) => path).sort();
  const served = Object.keys(site.files).filter((path) => path.startsWith('public/'));
  return { ...site, posts: pathsOf(posts), unlisted: pathsOf(unlisted), pages: pathsOf(pages), served };
}

test('what Hugo hid stays hidden, with its files', async () => {
  const site = await shown({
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
    'content/p/open/index.en.md': post({ expiryDate: '2999-01-01' }),
    'content/p/open/index.de.md': post(),
    'content/p/open/map.txt': '',
    'content/p/open/parts/aside.md': post(),
    'content/p/later/index.md': post({ publishDate: '2999-01-01' }),
    'content/p/later/secret.txt': '',
    'content/p/expired.md': post({ expiryDate: '2024-04-01' }),
    'content/p/never/index.md': post({ build: { render: 'never' } }),
    'content/p/never/secret.txt': '',
    'content/p/link.md': post({ _build: { render: 'link' } }),
    'content/p/quiet/index.md': post({ _build: { list: 'never', publishResources: false } }),
    'content/p/quiet/secret.txt': '',
    'content/p/by-config.md': post(),
    'content/p/skip-me.md': post(),
    'content/p/ignored/index.md': post(),
    'content/p/ignored/secret.txt': '',
    'content/p/ml/index.en.md': post({ draft: true }),
    'content/p/ml/secret.txt': '',
    'content/p/r.Rmd': post({ draft: true }),
    'content/p/org/index.org': post(),
    'content/p/org/secret.txt': '',
    'content/p/broken/index.md': '---\ndraft: true\n',
    'content/p/broken/secret.txt': '',
    'content/soon.md': post({ publishDate: '2999-01-01' }),
    'content/c/_index.md': post({ draft: false, cascade: { draft: true } }),
    'content/c/deep/a.md': post(),
    'content/c/own.md': post({ draft: false }),
    'content/d/_index.md': post({ draft: true }),
    'content/d/a.md': post(),
    'content/d/secret.txt': '',
    'static/.htaccess': '',
    'static/.gitignore': '',
  });
  expect(site).toMatchObject({
    posts: ['/c/own/', '/p/open/'],
    unlisted: ['/p/quiet/'],
    pages: ['/c/', '/p/'],
    served: ['public/p/open/map.txt'],
  });
  expect(site.files['content/p/later/index.md']).toContain('date: 2999-01-01');
  expect(site.files['content/pages/p/index.md']).not.toContain('quiet');
  for (const said of [
    'index.en.md: warning: This has an `expiryDate`',
    "What matches /ignored$ in the old site's ignoreFiles",
    'aside.md: warning: This is a part',
    'r.Rmd: warning: Only Markdown and HTML',
    'index.org: warning: Only Markdown and HTML',
    'd/_index.md: warning: This section is a draft',
    'static/.htaccess: warning:',
  ]) {
    expect(site.messages).toContain(said);
  }
});

test.for(['[[:digit:]]', '(?U)a+', '('])('the ignoreFiles pattern %s is refused, not misread', async (pattern) => {
  const files = { 'hugo.toml': `ignoreFiles = ['${pattern}']`, 'content/a.md': post() };
  await expect(imported(files)).rejects.toThrow('what it hid cannot be told');
});

test('what Zola hid stays hidden, with its files', async () => {
  const site = await shown({
    'config.toml':
      'base_url = "https://old.example"\nignored_content = ["*.{xlsx,tmp.md}", "**/wip"]\nignored_static = ["*.psd"]',
    'content/b/_index.md': toml('render = false'),
    'content/b/open/index.md': dated(),
    'content/b/open/map.txt': '',
    'content/b/open/secret.xlsx': '',
    'content/b/a.tmp.md': dated(),
    'content/b/wip/a.md': dated(),
    'content/b/unrendered/index.md': dated('render = false'),
    'content/b/unrendered/secret.txt': '',
    'content/d/_index.md': toml('draft = true'),
    'content/d/secret.txt': '',
    'content/d/deep/_index.md': toml(''),
    'content/d/deep/a.md': dated(),
    'static/art/secret.psd': '',
  });
  expect(site).toMatchObject({ posts: ['/b/open/'], pages: [], served: ['public/b/open/map.txt'] });
  expect(site.messages).toContain("What matches **/wip in the old site's ignored_content");
});

test('what Eleventy hid stays hidden, with its files', async () => {
  const site = await shown({
    '.eleventy.js': 'config.ignores.add("src/posts/by-code.md");\nreturn { dir: { input: "src" } };',
    '.gitignore': '# Mine\n/src/private/\n!src/posts/open.md',
    '.eleventyignore': 'open.md\n**/*.wip.md',
    'src/.eleventyignore': './posts/bundle/index.md',
    'src/posts/open.md': post(),
    'src/posts/a.wip.md': post(),
    'src/posts/by-code.md': post(),
    'src/posts/bundle/index.md': post(),
    'src/posts/bundle/secret.pdf': '',
    'src/posts/quiet.md': post({ eleventyExcludeFromCollections: true }),
    'src/private/a.md': post(),
    'src/private/secret.pdf': '',
  });
  expect(site).toMatchObject({ posts: ['/posts/open/'], unlisted: ['/posts/quiet/'], served: [] });
  expect(site.messages).toContain("What matches /src/private/ in the old site's .gitignore");
});

test('what Jekyll hid stays hidden, and what cannot be imported is reported', async () => {
  const site = await shown({
    '_config.yml': `permalink: /:title/
exclude: ["*.wip.md", secret]
collections: { notes: {}, talks: { output: true } }
defaults: [{ scope: { path: /_posts/2023, type: post }, values: { published: false } }]`,
    '_posts/2024-03-01-open.md': post(),
    '_posts/2024-03-01-a.wip.md': post(),
    '_posts/2023-03-01-default.md': post(),
    '_posts/2023-03-01-own.md': post({ published: true }),
    '_posts/no-date-in-name.md': post(),
    '_posts/_old/2024-03-01-old.md': post(),
    '_posts/2024-03-01-t.textile': post(),
    '_notes/a.md': post(),
    '_talks/_a.md': post(),
    '_talks/soon.md': post({ date: '2999-01-01' }),
    'secrets/a.txt': '',
    'js/app.js': '---\n---\nrun();',
    '.htaccess': '',
    '.ruby-version': '',
  });
  expect(site).toMatchObject({ posts: ['/open/', '/own/'], pages: [], served: [] });
  for (const said of ['t.textile: warning:', 'js/app.js: warning:', '.htaccess: warning:', 'no page of _notes/,']) {
    expect(site.messages).toContain(said);
  }
  expect(site.messages).not.toContain('.ruby-version');
});

test.for([
  [
    'a Hugo section without a page',
    { 'hugo.toml': '', 'content/p/_index.md': post({ _build: { render: 'never' } }), 'content/p/a.md': post() },
    'content/p/open.pdf',
  ],
  [
    'a Zola section without a page',
    {
      'config.toml': 'base_url = "https://old.example"',
      'content/p/_index.md': toml('render = false'),
      'content/p/a.md': dated(),
    },
    'content/p/open.pdf',
  ],
  [
    'a folder that Eleventy ignores but copies',
    { '.eleventy.js': 'config.addPassthroughCopy("./p/")', '.eleventyignore': 'p', 'posts/a.md': post() },
    'p/open.pdf',
  ],
])('the files of %s keep their addresses', async ([, files, file]) => {
  expect((await shown({ ...files, [file]: '' })).served).toEqual(['public/p/open.pdf']);
});

test("with Hugo's buildFuture, a page that is dated ahead is shown", async () => {
  const files = {
    'hugo.toml': 'buildFuture = true',
    'content/p/a.md': post(),
    'content/conf.md': post({ date: '2999-01-01' }),
  };
  expect((await shown(files)).pages).toContain('/conf/');
});

test('a post past a markup limit is reported by name, and the others are imported', async () => {
  const site = await shown({
    'hugo.toml': '',
    'content/p/a.md': post(),
    'content/p/deep.md': post({}, '>'.repeat(300)),
  });
  expect([site.posts, site.messages]).toEqual([['/p/a/'], expect.stringMatching(/deep.md:4: error/)]);
});
