import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { packageFile } from '../../../src/runtime/package.ts';
import demoConfig from '../../../tentpost.config.mjs';
import { launchBrowser } from '../../support/browser.js';
import { formatFreshPost, PASSWORD, startBlog } from '../../support/companion.js';
import { listFiles } from '../../support/folders.js';
import { findFreePort } from '../../support/ports.js';
import { createDatabase, startPostgres } from '../../support/postgres.js';
import { startNode } from '../../support/processes.js';
import { describeWith, describeWithBrowser } from '../../support/switches.js';
import { OFFLINE_OPTIONS } from './mock.js';

const describeWithPeer = describeWith('TENTPOST_TEST_PEER', 'PostgreSQL and the packages of test/peer');
const ANSWER = 'What a fine place for a tent.';
const POLL_OPTIONS = { timeout: 40_000, interval: 200 };

/**
 * Starts a blog with this repository's demo content. With `split`, the site and the companion have separate origins.
 */
function startDemo(split) {
  const paths = ['content', 'public'].flatMap((folder) =>
    listFiles(packageFile(folder)).map((file) => `${folder}/${file}`),
  );
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(packageFile(path))]));
  const { url: _, ...config } = demoConfig;
  return startBlog({ files, config, split, ...OFFLINE_OPTIONS });
}

describeWithPeer('@evanp/activitypub-bot', () => {
  describeWithBrowser('and the demo blog', () => {
    let postgres;
    let browser;
    beforeAll(async () => {
      postgres = await startPostgres();
      browser = await launchBrowser();
    });
    afterAll(() => Promise.all([browser?.close(), postgres?.stop()]));

    test.each([
      ['one origin', false],
      ['two origins', true],
    ])('follows, receives a post, and its reply appears once approved, with %s', async (_, split) => {
      const blog = await startDemo(split);
      blog.start();
      const env = {
        PORT: await findFreePort(),
        DATABASE_URL: await createDatabase(postgres.url),
        ACTOR_URL: `${blog.url}ap/actor`,
        ANSWER,
      };
      const peer = await startNode(['-r', './library.cjs', 'serve.js'], /Following from (\S+)/, {
        cwd: packageFile('test/peer'),
        env,
      });
      await expect.poll(() => peer.output, POLL_OPTIONS).toContain('Got Accept');
      const countPeerFollowings = async () =>
        (
          await (
            await fetch(`${peer.url}/user/reader/following`, { headers: { accept: 'application/activity+json' } })
          ).json()
        ).totalItems;
      await expect.poll(countPeerFollowings, POLL_OPTIONS).toBe(1);

      await blog.publish({ 'content/posts/news.md': formatFreshPost({ id: 'news', title: 'News from the ridge' }) });
      await expect.poll(() => peer.output, POLL_OPTIONS).toContain(`Got Create of ${blog.url}ap/posts/news/0`);
      const { responses } = blog.core;
      await expect.poll(() => responses.list('held', 9), POLL_OPTIONS).toMatchObject([{ kind: 'reply', text: ANSWER }]);
      await expect.poll(() => responses.listApproved('news'), POLL_OPTIONS).toMatchObject([{ kind: 'like' }]);

      const context = await browser.newContext();
      onTestFinished(() => context.close());
      const [reader, owner] = [await context.newPage(), await context.newPage()];
      const section = reader.locator('#tentpost-responses');
      await reader.goto(`${blog.siteUrl}posts/news/`);
      await section.scrollIntoViewIfNeeded();
      await section.locator(`a[href^="${peer.url}"]`).first().waitFor({ state: 'attached' });
      expect(await section.textContent()).not.toContain(ANSWER);

      await owner.goto(`${blog.url}admin/responses`);
      await owner.locator('input[type=password]').fill(PASSWORD);
      await owner.keyboard.press('Enter');
      await owner.getByRole('button', { name: 'Approve' }).click();
      await owner.getByText('It now shows under the post').waitFor();

      await reader.reload();
      await section.scrollIntoViewIfNeeded();
      await section.getByText(ANSWER).waitFor();
      expect(await blog.core.jobs.list('failed', 9)).toEqual([]);
    });
  });
});
