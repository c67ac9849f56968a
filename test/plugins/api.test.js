import { readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listConfigImports } from '../../src/config/import-config.ts';
import { HOOK_KINDS } from '../../src/plugins/hooks.ts';
import { pluginSchema } from '../../src/plugins/schema.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { SLOT_NAMES } from '../../src/theme/views.ts';
import { runCommand } from '../support/commands.js';
import { startBlog } from '../support/companion.js';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, runTentpost } from '../support/sites.js';

const MANUAL = readFileSync(packageFile('docs/plugins.md'), 'utf8');
const readSection = (title) => MANUAL.split(`\n## ${title}\n`)[1].split('\n## ')[0];

/** Creates a site with one post. `plugins` and `extraConfig` are JavaScript source for its config file. */
function createSiteWithPlugins(plugins, files = {}, extraConfig = '') {
  const config = `export default { url: 'https://x.example/blog/', ${extraConfig} plugins: [${plugins}] };`;
  return createTestSite({
    'content/a.md': formatPost({ title: 'Hello', tags: ['t'] }),
    'tentpost.config.mjs': config,
    ...files,
  });
}

async function buildSiteWithPlugins(...args) {
  const site = createSiteWithPlugins(...args);
  await site.build();
  return site;
}

describe('the manual', () => {
  test('lists every hook with its kind, every slot and every key', () => {
    const rows = (text) => [...text.matchAll(/^\| `([\w:-]+)` \| (\w+)/gm)];
    expect(Object.fromEntries(rows(readSection('Hooks')).map(([, name, kind]) => [name, kind]))).toEqual(HOOK_KINDS);
    expect(rows(readSection('Slots')).map(([, name]) => name)).toEqual(SLOT_NAMES);
    for (const key of Object.keys(pluginSchema.shape)) expect(MANUAL.split('\n## ')[0]).toContain(`\`${key}\``);
  });

  test('has a first example that works as written', async () => {
    const site = createTestSite({
      'content/a.md': formatPost({ title: 'Hello' }),
      'tentpost.config.mjs': /```js\n(.*?)```/s.exec(MANUAL)[1],
    });
    await site.build();
    expect(site.read('posts/a/index.html')).toMatch(/HELLO.*<p>Thanks for reading.<\/p>/s);
    expect([site.read('count.txt'), site.json('feed.json').items[0].title]).toEqual(['1', 'HELLO']);
  });
});

test('every context hook is called for its pages, in order, and every slot is on a page', async () => {
  const names = Object.keys(HOOK_KINDS).filter((name) => name.startsWith('context:'));
  const hooks = names.map((name) => `'${name}': async (data) => ({ trail: [...(data.trail ?? []), '${name}'] })`);
  const slots = SLOT_NAMES.map(
    (name) => `'${name}': ({ data, view }) => '<!--${name} ' + view.kind + ' ' + data.trail + '-->'`,
  );
  const plugin = `{ name: 'p', hooks: { ${hooks} }, slots: { ${slots} } }`;
  const site = await buildSiteWithPlugins(
    plugin,
    { 'content/pages/b.md': 'B', 'content/c.md': formatPost({ series: 'S' }) },
    "filters: [{ name: 'f', type: 'block' }],",
  );
  const marks = [
    ...Object.values(readFiles(site.outDir))
      .join()
      .matchAll(/<!--(\S+) (\S+) (context\S+)-->/g),
  ];
  for (const [, , kind, trail] of marks) expect(trail).toBe(`context:global,context:${kind},context:render`);
  expect(new Set(marks.map(([, slot]) => slot))).toEqual(new Set(SLOT_NAMES));
  expect(new Set(marks.flatMap(([, , , trail]) => trail.split(',')))).toEqual(new Set(names));
});

test('chained hooks run in the order of the config', async () => {
  const appendingPlugin = (name) =>
    `{ name: '${name}', hooks: { 'post:transform': (post) => ({ ...post, title: post.title + '${name}' }) } }`;
  expect((await buildSiteWithPlugins(`${appendingPlugin('1')}, ${appendingPlugin('2')}`)).model.posts[0].title).toBe(
    'Hello12',
  );
});

test('options have defaults and paths from the site, and routes give text, bytes and pages', async () => {
  const plugin = `[{
    name: 'p',
    schema: ({ z, path }) => z.strictObject({ n: z.int().default(3), m: z.int(), file: path.prefault('words.txt') }),
    routes: async (site) => ({
      '/options.json': (_, { options }) => JSON.stringify(options),
      [site.posts[0].path + 'x.bin']: () => new Uint8Array([255]),
      '/stats/': (_, { href }) => ({ title: 'Stats', html: '<a href="' + href('/tags/') + '">All</a>' }),
    }),
  }, { m: 1 }]`;
  const site = await buildSiteWithPlugins(plugin);
  expect(site.json('options.json')).toEqual({ n: 3, m: 1, file: join(site.root, 'words.txt') });
  expect(readFiles(site.outDir)['posts/a/x.bin']).toBe('\xff');
  expect(site.read('stats/index.html')).toMatch(/<title>Stats.*<a href="\/blog\/tags\/">All/s);
});

test.each([
  ['', '/blog'],
  ["assetsUrl: 'https://cdn.example/',", 'https://cdn.example'],
])('an asset is linked by its content, with %j', async (extraConfig, prefix) => {
  const plugin = `{ name: 'p', assets: { 'a.js': 'own/a.js' }, slots: { head: (_, { asset }) => '<!--' + asset('a.js') + '-->' } }`;
  const site = await buildSiteWithPlugins(plugin, { 'own/a.js': 'one' }, extraConfig);
  const readLinkedAsset = () =>
    site.read(new RegExp(`<!--${prefix}(/media/\\w+/a.js)-->`).exec(site.read('index.html'))[1]);
  expect(readLinkedAsset()).toBe('one');
  site.write({ 'own/a.js': 'two' });
  await site.build();
  expect(readLinkedAsset()).toBe('two');
});

test('fields and post types are checked, with their lines', async () => {
  const plugin = `{ name: 'p', ${/```js\n(.*?)```/s.exec(readSection('Front matter'))[1]} }`;
  const site = await buildSiteWithPlugins(plugin, {
    'content/r.md': formatPost({ date: '2024-05-01', type: 'recipe', serves: 4, mood: 'cross' }),
  });
  expect(site.model.posts).toMatchObject([
    {
      type: 'custom',
      custom: { type: 'https://types.example/recipe/v0.1.0', content: { serves: 4 } },
      extra: { mood: 'cross' },
    },
    { extra: { mood: 'calm' } },
  ]);
  site.write({ 'content/r.md': formatPost({ type: 'recipe', serves: 'many', mood: 'odd' }) });
  await site.tryBuild();
  expect(site.messages).toMatch(/r.md:4: error: `serves` must be a number.*r.md:5: error: `mood` must be one of/s);
});

test("the preview follows edits to a plugin's file, and remark plugins may be async", async () => {
  const plugin = (word) => `export default { name: 'p',
    remarkPlugins: [() => async (tree) => { tree.children.push({ type: 'paragraph', children: [{ type: 'text', value: '${word}' }] }); }],
    rehypePlugins: ({ options }) => [() => (tree) => { tree.children.push({ type: 'raw', value: '<a href="a.md">' + options + '</a>' }); }] };`;
  const config = (option) => `import p from './own/p.mjs';\nexport default { plugins: [[p, '${option}']] };`;
  const site = createSiteWithPlugins('', { 'own/p.mjs': plugin('first'), 'tentpost.config.mjs': config('one') });
  const { url } = await startNode(
    [packageFile('bin/tentpost.js'), 'dev', '--port', '0', '--root', site.root],
    /Previewing at (\S+)/,
  );
  const pollPage = () => expect.poll(async () => (await fetch(`${url}posts/a/`)).text());
  await pollPage().toMatch(/<p>first<\/p>\s*<a href="\/posts\/a\/">one<\/a>/);
  site.write({ 'own/p.mjs': plugin('second') });
  await pollPage().toContain('<p>second</p>');
  site.write({ 'tentpost.config.mjs': config('two') });
  await pollPage().toContain('>two</a>');
});

test('a change to a module that a plugin requires reaches the next process, even after a build with the old code', async () => {
  const site = createSiteWithPlugins('', {
    'own/word.cjs': "module.exports = 'first';",
    'own/p.cjs': `const value = require('./word.cjs');
      module.exports = { name: 'p', remarkPlugins: [() => (tree) => void tree.children.push({ type: 'text', value })] };`,
    'tentpost.config.mjs': "import p from './own/p.cjs';\nexport default { plugins: [p] };",
  });
  await site.build();
  site.write({ 'own/word.cjs': "module.exports = 'second';" });
  await site.build();
  expect(site.read('posts/a/index.html')).toContain('first');
  for (const word of ['second', 'third']) {
    site.write({ 'own/word.cjs': `module.exports = '${word}';` });
    await runTentpost(['build', '--root', site.root]);
    expect(site.read('posts/a/index.html')).toContain(word);
  }
});

test('a module that the config imports is picked up when created or edited, through a symlinked root', async () => {
  const site = createSiteWithPlugins('', {
    'tentpost.config.mjs': `import value from './word.mjs';
      export default { plugins: [{ name: 'p', remarkPlugins: [() => (tree) => void tree.children.push({ type: 'text', value })] }] };`,
  });
  const root = join(createTempFolder(), 'link');
  symlinkSync(site.root, root);
  await site.tryBuild({ root });
  expect(site.messages).toContain('word.mjs');
  expect(listConfigImports(join(root, 'tentpost.config.mjs'))).toContain(join(realpathSync(root), 'word.mjs'));
  for (const word of ['first', 'second']) {
    site.write({ 'word.mjs': `export default '${word}';` });
    await site.build({ root });
    expect(site.read('posts/a/index.html')).toContain(word);
  }
});

test("a plugin's cache lasts until its options change", async () => {
  const plugin = `{ name: 'p', routes: { '/runs.txt': async (_, { cacheDir }) => {
    const fs = await import('node:fs');
    fs.appendFileSync(cacheDir + '/runs', 'x');
    return fs.readFileSync(cacheDir + '/runs');
  } } }`;
  const site = await buildSiteWithPlugins(`[${plugin}, 1]`);
  await site.build();
  expect(site.read('runs.txt')).toBe('xx');
  site.write({
    'tentpost.config.mjs': readFileSync(join(site.root, 'tentpost.config.mjs'), 'utf8').replace(', 1]', ', 2]'),
  });
  await site.build();
  expect(site.read('runs.txt')).toBe('x');
});

test('options may refer to themselves', async () => {
  const plugin = "{ name: 'p', routes: { '/n.txt': (_, { options }) => options.self.n } }";
  const site = await buildSiteWithPlugins(`[${plugin}, { n: 'one', get self() { return this; } }]`);
  expect(site.read('n.txt')).toBe('one');
});

const THROWS = "() => { throw new Error('Oops'); }";

test.each([
  [
    `hooks: { 'post:transform': ${THROWS} }`,
    /^content\/a.md: error: The plugin "p" failed in post:transform: Oops\n.*config.mjs:1\)/,
  ],
  ["hooks: { 'post:transform': () => {} }", /^content\/a.md: .*post:transform: It gave undefined/],
  ["hooks: { 'post:transform': () => ({ title: 'T' }) }", /^content\/a.md: .*post:transform: .* without `id`/],
  ["slots: { 'post:footer': () => ({ html: 'Hi' }) }", /^content\/a.md: .*the slot post:footer: It gave object/],
  [`hooks: { 'context:post': ${THROWS} }`, /^content\/a.md: error: The plugin "p" failed in context:post: Oops/],
  [`slots: { 'post:footer': ${THROWS} }`, /^content\/a.md: error: The plugin "p" failed in the slot post:footer: Oops/],
  [`remarkPlugins: [() => ${THROWS}]`, /^content\/a.md:\d: error: The plugin "p" failed in remarkPlugins: Oops/],
  [`rehypePlugins: [${THROWS}]`, /error: The plugin "p" failed in rehypePlugins: Oops/],
  ["routes: { '/x/': () => ({ html: 'No title' }) }", /the route \/x\/: It gave object/],
  ["routes: { '/x.txt': () => 1 }", /The plugin "p" failed in the route \/x.txt: It gave number/],
  ["routes: () => ({ '/../x.txt': () => '' })", /The plugin "p" failed in routes: \/..\/x.txt is not a path inside/],
  ["routes: { '/feed.xml': () => '' }", /the plugin "p".*error: The address \/feed.xml is also used/],
  ["assets: { 'a.js': 'gone.js' }", /The plugin "p" failed in assets: ENOENT/],
  ["hooks: { 'post:trasform': (post) => post }", /In the plugin "p": `hooks.post:trasform` is not a known key/],
  ['schema: ({ z }) => z.object({ n: z.int() })', /In the options of the plugin "p": `n` is missing/],
])('a plugin with %s is named, and nothing is written', async (part, message) => {
  const site = createSiteWithPlugins(`{ name: 'p', ${part} }`);
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toMatch(message);
  expect(site.has('index.html')).toBe(false);
});

test('a plugin can provide the storage, the first one provided wins, and every plugin is notified of the deploy', async () => {
  const [live, notes] = [createTempFolder(), createTempFolder()];
  const storage = `async ({ options }) => new (await import('${packageFile('lib/src/storage/folder.js')}')).FolderStorage(options.to)`;
  const note = `async (news) => (await import('node:fs')).writeFileSync('${notes}/news', JSON.stringify(news.added))`;
  const plugins = `
    { name: 'shy', hooks: { 'storage:open': () => undefined, 'publish:done': ${THROWS} } },
    { name: 'own', hooks: { 'storage:open': ${storage}, 'publish:done': ${note} } },
    { name: 'late', hooks: { 'storage:open': ${THROWS} } }`;
  const site = createSiteWithPlugins(plugins, {}, `deploy: { type: 'plugin', options: { to: '${live}' } },`);
  const { status, stderr } = await runCommand(['publish', '--root', site.root]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('warning: The plugin "shy" failed in publish:done')]);
  expect(listFiles(live)).toContain('posts/a/index.html');
  expect(readFiles(notes)).toEqual({ news: '["https://x.example/blog/posts/a/"]' });
});

test('in the companion, a plugin has routes and is notified of responses', async () => {
  const received = [];
  const plugins = [
    {
      name: 'p',
      companionRoutes: { 'GET /hello': (_, site) => new Response(site.title) },
      hooks: { 'response:received': (response) => received.push(response) },
    },
  ];
  const blog = await startBlog({ files: { 'content/a.md': formatPost({ id: 'a' }) }, plugins });
  expect(await (await blog.fetch('hello')).text()).toBe('The Blog');
  const author = { id: 'https://ana.example/', name: 'Ana', url: 'https://ana.example/' };
  await blog.core.responses.receive({ protocol: 'test', source: '1', kind: 'reply', postId: 'a', author, html: 'Hi' });
  await blog.work();
  expect(received).toMatchObject([{ kind: 'reply', state: 'held', postId: 'a', text: 'Hi' }]);
});
