import { cpSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder, writeFiles } from '../support/folders.js';
import { formatPost, runProgram, runTestGit } from '../support/sites.js';
import { describeWith } from '../support/switches.js';

const oldNode = process.env.TENTPOST_TEST_NODE_20;

/** The most that a blog's node_modules may take on disk. */
const MAX_INSTALL_MEGABYTES = 250;

/**
 * Runs a command as in a user's shell, and expects it to succeed. Node 20 is first on the PATH, and nothing is
 * inherited from this checkout or from the npm that runs the tests.
 */
async function runInShell(cwd, line) {
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const npmVariables = Object.keys(process.env).filter((name) => /^npm_|^NODE$/.test(name));
  const env = {
    ...Object.fromEntries(npmVariables.map((name) => [name, undefined])),
    PATH: [dirname(oldNode), ...path].join(delimiter),
  };
  const result = await runProgram('sh', ['-c', line], { cwd, env });
  expect(result.status, `${line}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

async function packTarball() {
  const folder = createTempFolder();
  const { stdout } = await runInShell(
    packageFile('.'),
    `npm pack --ignore-scripts --silent --pack-destination ${folder}`,
  );
  return join(folder, stdout.trim());
}

/**
 * Commits a copy of the working tree to a new repository and returns its URL, so uncommitted changes are tested too.
 */
function createRepositoryCopy() {
  const folder = createTempFolder();
  const files = runTestGit(packageFile('.'), ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split(
    '\0',
  );
  for (const file of files.filter((name) => name && existsSync(packageFile(name))))
    cpSync(packageFile(file), join(folder, file));
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    ['commit', '-qm', 'Copy'],
  ])
    runTestGit(folder, args);
  return `git+file://${folder}`;
}

const USES_EXPORTS = `
  import { defineConfig } from 'tentpost';
  import { renderTfm } from 'tentpost/tfm';
  console.log(renderTfm('*' + defineConfig({ title: 'bold' }).title + '*').html);`;

const EXTENDED = {
  'tentpost.config.mjs': `
    import remarkDeflist from 'remark-deflist';
    export default {
      theme: { components: { SiteFooter: './Footer.astro' } },
      plugins: [{
        name: 'shout',
        hooks: { 'post:transform': (post) => ({ ...post, title: post.title?.toUpperCase() }) },
        routes: { '/count.txt': (site) => String(site.posts.length) },
        slots: { 'post:footer': ({ post }) => '<p>Thanks for reading.</p>' },
      }, { name: 'definitions', remarkPlugins: [remarkDeflist] }],
    };`,
  'Footer.astro': `---
import Original from 'tentpost/components/SiteFooter.astro';
---
<Original /><p>{Astro.locals.tentpost.site.posts.length} posts so far</p><style>p { order: 7 }</style>`,
  'content/terms.md': formatPost({ title: 'Some terms' }, 'Tent\n: A house to carry'),
};

async function expectExtensible(site) {
  writeFiles(site, EXTENDED);
  await runInShell(site, 'npx tentpost build');
  const read = (file) => readFileSync(join(site, 'dist', file), 'utf8');
  const page = read('posts/terms/index.html');
  expect(page).toContain('SOME TERMS');
  expect(page).toContain('<p>Thanks for reading.</p>');
  expect(read('count.txt')).toBe('2');
  expect(page).toMatch(/<dt>Tent<\/dt>\s*<dd>A house to carry/);
  expect(page).toMatch(/class="site-footer".*2 posts so far/s);
  expect(read([...page.matchAll(/rel="stylesheet" href="([^"]+)"/g)].at(-1)[1])).toContain('order:7');
}

describeWith('TENTPOST_TEST_NODE_20', 'the npm registry and the path of a Node 20')('installed on Node 20', () => {
  test.for([
    ['a tarball', packTarball],
    ['a git URL', createRepositoryCopy],
  ])('from %s, init and build give a site', { timeout: 600_000 }, async ([, source]) => {
    const site = createTempFolder({ 'package.json': '{}', 'uses-exports.mjs': USES_EXPORTS });
    expect((await runInShell(site, 'node --version')).stdout).toMatch(/^v20\./);
    await runInShell(site, `npm install --prefer-offline ${await source()} remark-deflist@^1.0.0`);

    const { stderr } = await runInShell(site, 'npx tentpost init && npx tentpost build');
    expect(stderr).toMatch(/^tentpost: Node 20\S+ is too old/);
    expect(readFileSync(join(site, 'dist/posts/hello/index.html'), 'utf8')).toContain('class="token');
    expect((await runInShell(site, 'npx --yes node@24 uses-exports.mjs')).stdout).toContain('<strong>bold</strong>');
    if (source === packTarball) await expectExtensible(site);
  });

  // This install is separate from those above, whose plugin brings old versions of the Markdown packages with it.
  test(`a blog's node_modules is under ${MAX_INSTALL_MEGABYTES} MB`, { timeout: 600_000 }, async () => {
    const site = createTempFolder({ 'package.json': '{}' });
    await runInShell(site, `npm install --prefer-offline ${await packTarball()}`);
    const megabytes = Number.parseInt((await runInShell(site, 'du -sm node_modules')).stdout, 10);
    expect(megabytes).toBeLessThan(MAX_INSTALL_MEGABYTES);
  });
});
