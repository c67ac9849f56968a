import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkFeeds } from '../support/feed-checks.js';
import { listFiles } from '../support/folders.js';
import { run, siteWith, tentpost } from '../support/sites.js';
import { dataDir, describeWithData } from '../support/switches.js';

describeWithData('real blogs, unedited', () => {
  test.for([
    ['haacked', '/archive/:year/:month/:day/:slug/', '/archive/2019/01/07/haacked-llc/'],
    ['v8', '/blog/:slug', '/blog/trash-talk'],
    ['rust', undefined, '/2025/06/26/Rust-1.88.0/'],
  ])('%s builds with every post, and its feeds are valid', { timeout: 600_000 }, async ([name, permalink, known]) => {
    const site = siteWith({}, { flavor: 'gfm', permalink });
    const source = join(dataDir, 'blogs', name);
    cpSync(source, join(site.root, 'content'), { recursive: true });
    await run('chmod', ['-R', 'u+w', site.root]);

    // A process of its own, so that it has Node's default heap to itself.
    const { status, stderr } = await tentpost(['build', '--root', site.root], { env: { NODE_OPTIONS: '' } });
    expect(status, stderr).toBe(0);

    const urls = site.json('tentpost.json').posts.map(({ url }) => url);
    const written = listFiles(source).filter((file) => /\.(md|markdown)$/.test(file) && !file.endsWith('_index.md'));
    expect(new Set(urls).size).toBe(written.length);
    expect(urls).toContain(`https://blog.example${known}`);
    for (const url of urls)
      expect(site.has(join(decodeURIComponent(new URL(url).pathname), 'index.html')), url).toBe(true);
    expect((await checkFeeds(site.outDir)).atom.length).toBeGreaterThan(written.length / 20);
  });
});
