import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { launchBrowser } from '../support/browser.js';
import { formatFreshPost, PASSWORD } from '../support/companion.js';
import { describeWithBrowser } from '../support/switches.js';
import { createPerson, receiveResponse, startBlogWithPost } from './admin-support.js';

const SECTIONS = ['responses', 'inbox', 'followers', 'following', 'blocks', 'deletions', 'deliveries'];
const PAGES = [
  'admin',
  'admin/sign-in',
  'admin/blocks/new?subject=social.example',
  ...SECTIONS.map((name) => `admin/${name}`),
];

/** Starts a blog that has something to show on every admin page. */
async function startPopulatedBlog() {
  const blog = await startBlogWithPost({
    files: { 'content/old.md': formatFreshPost({ id: 'old', title: 'Old news' }, 'Old.') },
  });
  const { followers, followings, blocks, jobs, database, settings } = blog.core;
  const [ana, bo] = [
    { ...createPerson('ana'), name: 'Ana Ribeiro' },
    createPerson('bo', `${'long'.repeat(12)}.example`),
  ];
  await receiveResponse(blog, bo, '<p>It ends badly.</p>', { contentWarning: 'Spoiler' });
  await receiveResponse(blog, ana, '<p>Pegs at an angle changed my life. More in <a href="/notes">my notes</a>.</p>');
  await receiveResponse(blog, ana, '<p>Are you coming on Friday?</p>', { isPrivate: true });
  for (const follower of [ana, bo]) await followers.save('activitypub', follower, {});
  await followings.save('tent', createPerson('cy'), {}, 'pending');
  await blocks.add('spam.example');
  await jobs.add({ kind: 'unknown', payload: null, lane: 'x', label: 'Post to https://social.example/inbox' });
  await blog.work();
  await database.query(sql`UPDATE posts SET state = 'held' WHERE id = 'old'`);
  await settings.set('sync', { ...(await blog.sync.status()), error: 'It answered 502' });
  return blog;
}

describeWithBrowser('the admin pages in Chromium', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function openSignedInPage(blog, options) {
    const context = await browser.newContext(options);
    onTestFinished(() => context.close());
    const page = await context.newPage();
    await page.goto(`${blog.url}admin/responses`);
    await page.getByLabel('Password').fill(PASSWORD);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.waitForURL('**/admin/responses');
    return page;
  }

  test('the owner signs in and approves a reply, without JavaScript', async () => {
    const blog = await startBlogWithPost();
    await receiveResponse(blog, createPerson('ana'), '<p>Well pitched.</p>');
    const page = await openSignedInPage(blog, { javaScriptEnabled: false });
    await page.getByRole('button', { name: 'Approve' }).click();
    expect(await page.getByRole('status').textContent()).toContain('Approved');
    expect(await blog.core.responses.listApproved('hello')).toHaveLength(1);
  });

  test('a script on the blog cannot read the admin pages, though it shares their origin', async () => {
    const blog = await startBlogWithPost();
    const page = await openSignedInPage(blog);
    await page.goto(blog.url);
    expect(await page.evaluate(async () => [document.cookie, (await fetch('/admin')).status])).toEqual(['', 403]);
    const popupOpened = page.context().waitForEvent('page');
    await page.evaluate(() => {
      window.popup = window.open('/admin');
    });
    await (await popupOpened).getByRole('heading', { name: 'Overview' }).waitFor();
    expect(await page.evaluate(() => window.popup.closed)).toBe(true);
  });

  test.each([
    ['light', 1100],
    ['dark', 360],
  ])(
    'every page is styled, fits and passes axe: %s, %i pixels wide',
    { timeout: 120_000 },
    async (colorScheme, width) => {
      const blog = await startPopulatedBlog();
      const page = await openSignedInPage(blog, { colorScheme, viewport: { width, height: 700 } });
      await page.addInitScript(axe.source);
      for (const path of PAGES) {
        await page.goto(blog.url + path);
        const audit = await page.evaluate(async () => ({
          violations: (await window.axe.run({ preload: false })).violations.map(
            ({ id, nodes }) => `${id}: ${nodes[0].html}`,
          ),
          fits: document.documentElement.scrollWidth <= innerWidth,
          isStyled: document.styleSheets.length === 1,
        }));
        expect.soft(audit, path).toEqual({ violations: [], fits: true, isStyled: true });
      }
    },
  );
});
