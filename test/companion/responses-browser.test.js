import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { serveHandler } from '../support/companion.js';
import { describeWithBrowser } from '../support/switches.js';
import { fillThread, startBlogWithPost } from './responses-support.js';

describeWithBrowser('responses in Chromium', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function openPost(blog, options) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    const seen = { origins: new Set(), errors: [] };
    page.on('request', (request) => seen.origins.add(new URL('/', request.url()).href));
    page.on('pageerror', (error) => seen.errors.push(error));
    await page.goto(`${blog.siteUrl}posts/hello/`);
    return { page, seen };
  }

  async function expectThread(page) {
    await page.locator('.response-thread').waitFor();
    const listAuthors = (list) => page.locator(`${list} > li > article .response-author`).allInnerTexts();
    expect(await listAuthors('.response-thread > ol')).toEqual(['Ada', 'Eve', 'Dara']);
    expect(await listAuthors('.response-thread ol ol')).toEqual(['Brian', 'Chiyo']);
    expect(await listAuthors('.response-thread ol ol ol')).toEqual(['Chiyo']);
    expect(await page.locator('.response-tally summary span').allInnerTexts()).toEqual(['2 likes', '⛺ 3', '1 repost']);
    expect(await page.getByText('From Chiyo').isVisible()).toBe(false);
    await page.getByText('wet socks').click();
    expect(await page.getByText('From Chiyo').isVisible()).toBe(true);
  }

  async function findAccessibilityProblems(page) {
    await page.evaluate(axe.source);
    return page.evaluate(async () => {
      for (const details of document.querySelectorAll('details')) details.open = true;
      const { violations } = await window.axe.run();
      const problems = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
      return document.documentElement.scrollWidth > innerWidth ? [...problems, 'too wide'] : problems;
    });
  }

  describe.each([
    ['one origin', false],
    ['two origins', true],
  ])('with %s', (_, split) => {
    async function startBlogWithThread() {
      const blog = await startBlogWithPost({ split, companion: { moderation: 'open' } });
      await fillThread(blog);
      return blog;
    }

    test('the script puts the thread under the post, and nothing in it loads or runs', async () => {
      const blog = await startBlogWithThread();
      const { page, seen } = await openPost(blog);
      await expectThread(page);
      await page.getByText('harmless').click();
      expect(await page.locator('.thread-link').count()).toBe(0);
      expect(await page.evaluate(() => window.ran)).toBeUndefined();
      expect(seen).toEqual({ origins: new Set([blog.siteUrl, blog.url]), errors: [] });
    });

    test('without JavaScript a link leads to the thread and back, and the forms work', async () => {
      const blog = await startBlogWithThread();
      const readerServer = await serveHandler(() => new Response('Welcome home'));
      const { page } = await openPost(blog, { javaScriptEnabled: false });
      await page.getByRole('link', { name: 'Read the replies' }).click();
      await expectThread(page);
      await page.getByRole('link', { name: 'Back to the post' }).click();

      await page.getByText('Reply from your own server').click();
      await page.getByRole('textbox', { name: 'your account' }).fill(`@reader@${new URL(readerServer.url).host}`);
      await page.getByRole('button', { name: 'Go and reply' }).click();
      await page.waitForURL(
        `${readerServer.url}authorize_interaction?uri=${encodeURIComponent(`${blog.url}ap/posts/hello/0`)}`,
      );
    });
  });

  test('the link stays, without an error, when the companion is down', async () => {
    const blog = await startBlogWithPost({ split: true });
    blog.server.close();
    const { page, seen } = await openPost(blog);
    await page.waitForLoadState('networkidle');
    expect(seen).toEqual({ origins: new Set([blog.siteUrl, blog.url]), errors: [] });
    expect(await page.locator('.thread-link').isVisible()).toBe(true);
  });

  test.each(['light', 'dark'])('axe finds no violation at phone width in %s mode', async (colorScheme) => {
    const blog = await startBlogWithPost({ companion: { moderation: 'open' } });
    await fillThread(blog);
    const { page } = await openPost(blog, { colorScheme, viewport: { width: 320, height: 640 } });
    await page.locator('.response-thread').waitFor();
    expect(await findAccessibilityProblems(page)).toEqual([]);
    for (const path of ['', 'responses/hello']) {
      await page.goto(blog.url + path);
      expect(await findAccessibilityProblems(page)).toEqual([]);
    }
  });
});
