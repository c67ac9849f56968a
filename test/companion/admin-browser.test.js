import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { launchBrowser } from '../support/browser.js';
import { freshPost, PASSWORD } from '../support/companion.js';
import { describeWithBrowser } from '../support/switches.js';
import { blogWithPost, person, receive } from './admin-support.js';

const SECTIONS = ['responses', 'inbox', 'followers', 'following', 'blocks', 'deletions', 'deliveries'];
const PAGES = [
  'admin',
  'admin/sign-in',
  'admin/blocks/new?subject=social.example',
  ...SECTIONS.map((name) => `admin/${name}`),
];

/** Starts a blog that has something to show on every admin page. */
async function busyBlog() {
  const blog = await blogWithPost({ files: { 'content/old.md': freshPost({ id: 'old', title: 'Old news' }, 'Old.') } });
  const { followers, followings, blocks, jobs, database, settings } = blog.core;
  const [ana, bo] = [{ ...person('ana'), name: 'Ana Ribeiro' }, person('bo', `${'long'.repeat(12)}.example`)];
  await receive(blog, bo, '<p>It ends badly.</p>', { contentWarning: 'Spoiler' });
  await receive(blog, ana, '<p>Pegs at an angle changed my life. More in <a href="/notes">my notes</a>.</p>');
  await receive(blog, ana, '<p>Are you coming on Friday?</p>', { isPrivate: true });
  for (const one of [ana, bo]) await followers.save('activitypub', one, {});
  await followings.save('tent', person('cy'), {}, 'pending');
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

  async function signedIn(blog, options) {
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
    const blog = await blogWithPost();
    await receive(blog, person('ana'), '<p>Well pitched.</p>');
    const page = await signedIn(blog, { javaScriptEnabled: false });
    await page.getByRole('button', { name: 'Approve' }).click();
    expect(await page.getByRole('status').textContent()).toContain('Approved');
    expect(await blog.core.responses.listApproved('hello')).toHaveLength(1);
  });

  test('a script on the blog cannot read the admin pages, though it shares their origin', async () => {
    const blog = await blogWithPost();
    const page = await signedIn(blog);
    await page.goto(blog.url);
    expect(await page.evaluate(async () => [document.cookie, (await fetch('/admin')).status])).toEqual(['', 403]);
    const opened = page.context().waitForEvent('page');
    await page.evaluate(() => {
      window.popup = window.open('/admin');
    });
    await (await opened).getByRole('heading', { name: 'Overview' }).waitFor();
    expect(await page.evaluate(() => window.popup.closed)).toBe(true);
  });

  test.each([
    ['light', 1100],
    ['dark', 360],
  ])(
    'every page is styled, fits and passes axe: %s, %i pixels wide',
    { timeout: 120_000 },
    async (colorScheme, width) => {
      const blog = await busyBlog();
      const page = await signedIn(blog, { colorScheme, viewport: { width, height: 700 } });
      await page.addInitScript(axe.source);
      for (const path of PAGES) {
        await page.goto(blog.url + path);
        const seen = await page.evaluate(async () => ({
          violations: (await window.axe.run({ preload: false })).violations.map(
            ({ id, nodes }) => `${id}: ${nodes[0].html}`,
          ),
          fits: document.documentElement.scrollWidth <= innerWidth,
          isStyled: document.styleSheets.length === 1,
        }));
        expect.soft(seen, path).toEqual({ violations: [], fits: true, isStyled: true });
      }
    },
  );
});
