import { cpSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { checkLinks } from '../../src/build/links.ts';
import { importSite } from '../../src/import/import.ts';
import { Problems } from '../../src/model/problem.ts';
import { checkFeeds } from '../support/feed-checks.js';
import { listFiles } from '../support/folders.js';
import { createTestSite, runProgram, runTentpost } from '../support/sites.js';
import { dataDir, describeWithData } from '../support/switches.js';

/** For each blog, computes the address that its original generator gave a post, independently of the importer. */
const ORIGINAL_ADDRESS = {
  haacked(file) {
    const [, year, month, day, name] = /^(\d+)-(\d+)-(\d+)-(.*)\.\w+$/.exec(basename(file));
    // Jekyll collapses a run of spaces and hyphens into one hyphen.
    return `/archive/${year}/${month}/${day}/${name.split(/[ -]+/).filter(Boolean).join('-')}/`;
  },
  v8: (file) => `/blog/${basename(file, '.md')}`,
  rust: (file, { path = file.replace('.md', '') }) => join('/', path, '/'),
};

/** For each blog, the number of links to pages, files and headings that its folder does not contain. */
const BROKEN_LINKS = { haacked: 33, v8: 133, rust: 30 };

function readOriginalPosts(name, source) {
  const files = listFiles(source).filter((file) => /\.(md|markdown)$/.test(file) && !file.endsWith('_index.md'));
  return files.map((file) => {
    const [, head] = readFileSync(join(source, file), 'utf8').split(/^(?:---|\+\+\+)\s*$/m);
    const data = name === 'rust' ? parseToml(head) : parseYaml(head);
    const aliases = [data.aliases ?? data.redirect_from ?? []].flat();
    return { file, address: ORIGINAL_ADDRESS[name](file, data), aliases: aliases.map((alias) => join('/', alias)) };
  });
}

function toOutputFile(address) {
  return join(decodeURIComponent(address), /\.html?$/.test(address) ? '' : 'index.html');
}

/** For each blog, the number of aliases that differ only in case from another address of their post. */
const CASE_ONLY_ALIASES = { haacked: 9, v8: 0, rust: 0 };

/** Uses one width, since encoding every image at three would take most of the time. Every image is still decoded. */
const images = { widths: [320] };
const caches = new Map();

describeWithData('real blogs, unedited', () => {
  test.for([
    ['haacked', '/archive/:year/:month/:day/:slug/', '/archive/2019/01/07/haacked-llc/'],
    ['v8', '/blog/:slug', '/blog/trash-talk'],
    ['rust', undefined, '/2025/06/26/Rust-1.88.0/'],
  ])('%s builds with every post, and its feeds are valid', { timeout: 600_000 }, async ([name, permalink, known]) => {
    const site = createTestSite({}, { flavor: 'gfm', permalink, images });
    const source = join(dataDir, 'blogs', name);
    cpSync(source, join(site.root, 'content'), { recursive: true });
    await runProgram('chmod', ['-R', 'u+w', site.root]);

    // The build runs in its own process, so that it has Node's default heap to itself.
    const { status, stderr } = await runTentpost(['build', '--root', site.root], { env: { NODE_OPTIONS: '' } });
    expect(status, stderr).toBe(0);
    caches.set(name, join(site.root, '.tentpost-cache'));

    const urls = site.json('tentpost.json').posts.map(({ url }) => url);
    const written = listFiles(source).filter((file) => /\.(md|markdown)$/.test(file) && !file.endsWith('_index.md'));
    expect(new Set(urls).size).toBe(written.length);
    expect(urls).toContain(`https://blog.example${known}`);
    for (const url of urls)
      expect(site.has(join(decodeURIComponent(new URL(url).pathname), 'index.html')), url).toBe(true);
    expect((await checkFeeds(site.outDir)).atom.length).toBeGreaterThan(written.length / 20);
  });
});

describeWithData('real blogs, imported', () => {
  test.for([
    ['haacked', '/archive/:year/:month/:day/:slug/', 1958],
    ['v8', '/blog/:slug', 0],
    ['rust', undefined, 726],
  ])('%s keeps every address, alias and link', { timeout: 600_000 }, async ([name, permalink, aliasCount]) => {
    const site = createTestSite({}, { images });
    const source = join(dataDir, 'blogs', name);
    // Reuses the cache of the suite above, so that no image is encoded twice.
    if (caches.has(name)) cpSync(caches.get(name), join(site.root, '.tentpost-cache'), { recursive: true });
    const problems = new Problems();
    const { missingConfigLines } = await importSite({ source, root: site.root, permalink }, problems);
    expect(problems.hasErrors).toBe(false);
    // The import leaves this site's config alone, so the line for its sections is added as the owner would add it.
    const groupsLine = missingConfigLines.find((line) => line.startsWith('  groups:')) ?? '';
    const config = readFileSync(join(site.root, 'tentpost.config.mjs'), 'utf8');
    site.write({ 'tentpost.config.mjs': config.replace('{', () => `{${groupsLine}`) });
    const { content, outputs } = await site.build();

    const old = readOriginalPosts(name, source);
    const { posts, pages, structure } = content.site;
    const sectionLists = structure.groups.filter(({ text }) => text);
    const sections = listFiles(source)
      .filter((file) => file.endsWith('/_index.md'))
      .map((file) => `/${dirname(file)}/`);
    const addresses = [...old.map(({ address }) => address), ...sections];
    expect([...posts, ...pages, ...sectionLists].map(({ path }) => path).sort()).toEqual(addresses.toSorted());
    for (const address of addresses)
      expect(site.read(toOutputFile(address)), address).not.toContain('http-equiv="refresh"');

    const moved = old.flatMap(({ address, aliases }) => aliases.map((alias) => [alias, address]));
    const redirects = moved.filter(([alias, address]) => join(alias, '/') !== join(address, '/'));
    expect(redirects.length).toBe(aliasCount);
    expect(redirects.filter(([alias]) => !site.has(toOutputFile(alias))).length).toBe(CASE_ONLY_ALIASES[name]);
    const rules = decodeURIComponent(site.read('_redirects'));
    for (const [alias, address] of redirects) {
      if (!site.has(toOutputFile(alias))) expect(rules).toContain(`\n${alias} ${address} 301\n`);
      else
        expect(decodeURIComponent(/content="0; url=(.*?)"/.exec(site.read(toOutputFile(alias)))[1]), alias).toBe(
          address,
        );
    }

    const checked = new Problems();
    checkLinks(content, outputs, checked);
    const broken = checked.list();
    const served = new Set(
      [...addresses, ...moved.map(([alias]) => alias), ...listFiles(source)].map((path) => join('/', path, '/')),
    );
    const missing = broken.flatMap(({ cause }) => /the site has no (.*)\.$/.exec(cause)?.[1] ?? []);
    expect(missing.filter((path) => served.has(join(path, '/')))).toEqual([]);
    expect(broken.length).toBe(BROKEN_LINKS[name]);
  });
});
