import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import axe from 'axe-core';
import mime from 'mime';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { describeWithBrowser } from '../support/switches.js';
import { createDemoSite } from './pages.js';

/** The path of one page of each kind. */
const PATHS = [
  '',
  'about/',
  'archive/',
  'photos/',
  'tags/',
  'tags/drawings/',
  '404.html',
  'search/',
  'search/?q=tent',
  'posts/how-tall-a-pole/',
  ...['hello', 'pitching-a-blog', 'field-guide', 'drawing-mountains', 'still-water', 'one-day', 'one-day/2-morning']
    .concat('passing-it-on', 'a-like', 'how-it-ends', 'chime', 'half-packed', 'off-the-trail')
    .map((slug) => `posts/${slug}/`),
];

describeWithBrowser('the demo in Chromium', () => {
  const site = createDemoSite();
  /** The output folder that is served at each base. */
  const folders = {};
  const server = createServer(async (request, response) => {
    const base = request.url.startsWith('/blog/') ? '/blog/' : '/';
    const file = decodeURIComponent(request.url.split('?')[0].slice(base.length - 1)).replace(/\/$/, '/index.html');
    const content = await readFile(join(folders[base], file)).catch(() => undefined);
    response.writeHead(content ? 200 : 404, { 'content-type': mime.getType(file) ?? 'text/plain' }).end(content);
  });
  let origin;
  let browser;

  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    origin = `http://127.0.0.1:${server.address().port}`;
    for (const [base, name] of Object.entries({ '/': 'at-root', '/blog/': 'at-base' })) {
      folders[base] = join(site.root, name);
      await site.build({ outDir: folders[base], url: origin + base, drafts: true });
    }
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  /** Opens a page that records its errors, its failed requests and any request outside `home`. */
  async function openWatchedPage(home, options) {
    const page = await browser.newPage(options);
    const faults = [];
    const note = (problem) => faults.push(`${page.url()}: ${problem}`);
    page.on('console', (message) => message.type() === 'error' && note(message.text()));
    page.on('pageerror', note);
    page.on(
      'request',
      (request) => /^http/.test(request.url()) && !request.url().startsWith(home) && note(request.url()),
    );
    page.on('response', (response) => !response.ok() && note(`${response.status()} ${response.url()}`));
    // A media player aborts its request once it has read enough, which is not a failure.
    page.on('requestfailed', (request) => request.resourceType() !== 'media' && note(`failed ${request.url()}`));
    return { page, faults, note };
  }

  async function showEverything() {
    for (const details of document.querySelectorAll('details')) details.open = true;
    for (const image of document.images) image.loading = 'eager';
    await Promise.all([...document.images].map((image) => image.decode()));
    await document.fonts.ready;
  }

  test.each([
    ['light', 1280, '/'],
    ['dark', 1280, '/blog/'],
    ['light', 390, '/blog/'],
    ['dark', 390, '/'],
  ])(
    '%s, %i wide, at %s: accessible, whole and self-contained',
    async (colorScheme, width, base) => {
      const { page, faults, note } = await openWatchedPage(origin + base, {
        colorScheme,
        viewport: { width, height: 800 },
      });
      await page.addInitScript(axe.source);
      for (const path of PATHS) {
        await page.goto(origin + base + path);
        if (path.includes('?q=')) await page.locator('.search li').first().waitFor();
        await page.evaluate(showEverything);
        const { violations } = await page.evaluate(() =>
          window.axe.run({ resultTypes: ['violations'], preload: false }),
        );
        for (const { id, nodes } of violations) note(`${id} at ${nodes.map((node) => node.target).join(', ')}`);
        if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) note('scrolls sideways');

        const links = await page.evaluate(() => [...document.links].map((link) => link.href));
        const strays = links.filter((link) => link.startsWith(origin) && !link.startsWith(origin + base));
        if (strays.length > 0) note(`leaves the base: ${strays}`);
      }
      await page.close();
      expect(faults).toEqual([]);
    },
    300_000,
  );

  test('the fonts load under a base path, and only the scripts in use', async () => {
    const page = await browser.newPage();
    await page.goto(`${origin}/blog/posts/hello/`);
    const loaded = await page.evaluate(async () =>
      [...(await document.fonts.ready)].filter((font) => font.status === 'loaded').map((font) => font.family),
    );
    expect(loaded.sort()).toEqual(['Instrument Sans Variable', 'Literata Variable']);
  });

  test('a content warning opens by keyboard, without JavaScript', async () => {
    const page = await browser.newPage({ javaScriptEnabled: false });
    await page.goto(`${origin}/posts/how-it-ends/`);
    const text = page.getByText('nothing behind the last ridge');
    expect(await text.isVisible()).toBe(false);
    await page.locator('summary').press('Enter');
    expect(await text.isVisible()).toBe(true);
  });

  test('a dark screen still prints black on white, without the navigation', async () => {
    const page = await browser.newPage({ colorScheme: 'dark' });
    await page.goto(`${origin}/posts/field-guide/`);
    await page.emulateMedia({ media: 'print' });
    expect(await page.evaluate(() => getComputedStyle(document.body).color)).toBe('rgb(0, 0, 0)');
    expect(await page.locator('nav:visible').count()).toBe(0);
  });
});
