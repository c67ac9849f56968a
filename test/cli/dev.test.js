import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { launchBrowser } from '../support/browser.js';
import { createJpeg } from '../support/pictures.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, runTentpost } from '../support/sites.js';
import { describeWithBrowser } from '../support/switches.js';

const POLL_OPTIONS = { timeout: 30_000 };
const startDev = ({ root }) =>
  startNode([packageFile('bin/tentpost.js'), 'dev', '--port', '0', '--root', root], /Previewing at (\S+)/);
const fetchText = async (url) => (await fetch(url)).text();

test('dev serves drafts under the base path, follows changes, and writes no site', async () => {
  const files = {
    'content/a.md': formatPost({ draft: true }, 'Unfinished'),
    'content/private.txt': 'No',
    'public/a b.txt': '0123456789',
  };
  const site = createTestSite(files, { url: 'https://x.example/blog/' });
  const dev = await startDev(site);
  expect(dev.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/blog\/$/);
  expect((await fetch(new URL('/', dev.url))).url).toBe(dev.url);
  expect(await fetchText(`${dev.url}posts/a/`)).toContain('Unfinished');
  expect((await fetch(`${dev.url}feed.xml`)).headers.get('content-type')).toMatch(/^application\/atom\+xml/);
  expect(await (await fetch(`${dev.url}a%20b.txt`, { headers: { range: 'bytes=2-4' } })).text()).toBe('234');
  for (const path of ['private.txt', '..%2Ftentpost.config.mjs', '%'])
    expect((await fetch(dev.url + path)).status).toBe(404);

  rmSync(join(site.root, 'content/a.md'));
  site.write({ 'content/new/b.md': formatPost({}, 'Fresh') });
  await expect.poll(() => fetchText(`${dev.url}posts/b/`), POLL_OPTIONS).toContain('Fresh');
  await expect.poll(async () => (await fetch(`${dev.url}posts/a/`)).status, POLL_OPTIONS).toBe(404);

  const second = await runTentpost(['dev', '--root', site.root, '--port', new URL(dev.url).port]);
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('another --port') });
  expect(await dev.stop()).toBe(0);
  expect(site.has('.')).toBe(false);
});

test('dev follows an edit behind a symbolic link', async () => {
  const site = createTestSite({ 'notes/a.md': formatPost({}, 'First') });
  symlinkSync('../notes/a.md', join(site.root, 'content/a.md'));
  const dev = await startDev(site);
  site.write({ 'notes/a.md': formatPost({}, 'Second') });
  await expect.poll(() => fetchText(`${dev.url}posts/a/`), POLL_OPTIONS).toContain('Second');
});

test('a picture that is overwritten while serving gets new pixels and a new URL', async () => {
  const site = createTestSite({
    'content/a.md': formatPost({}, '![](a.jpg)'),
    'content/a.jpg': await createJpeg({ color: 'red' }),
  });
  const dev = await startDev(site);
  const fetchImageSrc = async () => /<img [^>]*src="([^"]+)"/.exec(await fetchText(`${dev.url}posts/a/`))[1];
  const before = await fetchImageSrc();
  site.write({ 'content/a.jpg': await createJpeg({ color: 'blue' }) });
  await expect.poll(fetchImageSrc, POLL_OPTIONS).not.toBe(before);
  const { dominant } = await sharp(await (await fetch(new URL(await fetchImageSrc(), dev.url))).arrayBuffer()).stats();
  expect(dominant.b - dominant.r).toBeGreaterThan(200);
});

describeWithBrowser('dev in a browser', () => {
  test('an open page reloads after a change to its text, image or config, an error, and its fix', async () => {
    const text = (words) => ({ 'content/a.md': formatPost({}, `${words} ![x](a.jpg)`) });
    const site = createTestSite({
      ...text('First words'),
      'content/a.jpg': await createJpeg({ width: 300, height: 100 }),
    });
    const [dev, browser] = [await startDev(site), await launchBrowser()];
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(`${dev.url}posts/a/`);

    site.write(text('Second words'));
    await page.locator('.e-content', { hasText: 'Second words' }).waitFor();
    site.write({ 'content/a.jpg': await createJpeg({ width: 200, height: 100 }) });
    await page.locator('img[width="200"]').waitFor();
    site.configure({ title: 'A new name' });
    await page.getByRole('link', { name: 'A new name' }).first().waitFor();
    site.write({ 'content/a.md': formatPost({ date: 'soon' }) });
    await page.getByText('content/a.md:2: error').waitFor();
    site.write(text('Mended'));
    await page.locator('.e-content', { hasText: 'Mended' }).waitFor();
    expect(await page.title()).toContain('A new name');
  });
});
