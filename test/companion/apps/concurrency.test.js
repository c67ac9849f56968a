import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../../src/runtime/package.ts';
import { createRemoteAndSite } from '../../publish/server.js';
import { PASSWORD } from '../../support/companion.js';
import { createStoreEnvironment } from '../../support/databases.js';
import { findFreePort } from '../../support/ports.js';
import { startNode } from '../../support/processes.js';
import { formatPost, gitEnv, runProgram, runTestGit } from '../../support/sites.js';
import { obtainTokens, toBearerHeader } from './oauth2-client.js';

/** Starts a real git remote with its hooks, and a real `tentpost serve` on the checkout that `getRoot` returns. */
async function startBlogOnRemote(getRoot) {
  const port = String(await findFreePort());
  const url = `http://127.0.0.1:${port}/`;
  const remote = await createRemoteAndSite({}, { url, companion: { apps: true } });
  expect((await remote.push()).status).toBe(0);
  const pathFlags = ['--root', getRoot(remote), '--site', remote.live, '--data', join(remote.home, 'data')];
  const args = [packageFile('bin/tentpost.js'), 'serve', '--port', port, '--allow-private-network', ...pathFlags];
  await startNode(args, /listening at (\S+)/, {
    env: { TENTPOST_PASSWORD: PASSWORD, ...(await createStoreEnvironment()) },
  });

  const blog = { url, fetch: (path, init) => fetch(url + path, { redirect: 'manual', ...init }) };
  const headers = toBearerHeader((await obtainTokens(blog)).access_token);
  return {
    ...remote,
    url,
    /** Creates a note through Micropub, and returns its URL. */
    async write(content) {
      const response = await blog.fetch('micropub', {
        method: 'POST',
        headers,
        body: new URLSearchParams({ content }),
      });
      expect(response.status, await response.text()).toBe(202);
      return response.headers.get('location');
    },
    /** Pushes a post as the owner would: if an app has pushed first, it pulls and tries again. */
    async pushOwnPost(name) {
      remote.site.write({ [`content/${name}.md`]: formatPost({}, `By hand: ${name}`) });
      remote.site.commit();
      await expect
        .poll(
          async () => {
            await runProgram('git', ['pull', '--rebase', remote.bare, 'main'], { cwd: remote.site.root, env: gitEnv });
            return remote.push();
          },
          { timeout: 90_000 },
        )
        .toMatchObject({ status: 0 });
    },
  };
}

const fetchPage = async (url) => (await fetch(url)).text();
const POLL_OPTIONS = { timeout: 30_000, interval: 200 };

test('50 concurrent writes and a push from a clone all end up in git and on the site', async () => {
  const blog = await startBlogOnRemote(({ home, bare }) => {
    runTestGit(home, ['clone', '-q', bare, 'checkout']);
    return join(home, 'checkout');
  });
  const notes = Array.from({ length: 50 }, (_, index) => `Note ${index} of many`);
  const [, ...urls] = await Promise.all([blog.pushOwnPost('own'), ...notes.map(blog.write)]);

  expect(runTestGit(blog.bare, ['log', '--format=%s', 'main']).match(/^Add post/gm)).toHaveLength(50);
  const committedLines = runTestGit(blog.bare, ['grep', '-h', '-e', '^Note', '-e', '^By hand', 'main'])
    .trim()
    .split('\n');
  expect(committedLines.sort()).toEqual([...notes, 'By hand: own'].sort());
  await expect.poll(() => fetchPage(`${blog.url}posts/own/`), POLL_OPTIONS).toContain('By hand: own');
  for (const [index, url] of urls.entries())
    await expect.poll(() => fetchPage(url), POLL_OPTIONS).toContain(notes[index]);
});

test("a companion on the remote's own checkout accepts writes before, during and after the owner's push", async () => {
  const blog = await startBlogOnRemote(({ bare }) => join(bare, 'tentpost/site'));
  const first = await blog.write('Before the push');
  await expect.poll(() => fetchPage(first), POLL_OPTIONS).toContain('Before the push');
  const [, second] = await Promise.all([blog.pushOwnPost('own'), blog.write('Beside the push')]);
  const third = await blog.write('After the push');

  expect(runTestGit(blog.bare, ['log', '--format=%s', 'main']).match(/^Add post/gm)).toHaveLength(3);
  const pages = {
    [first]: 'Before the',
    [second]: 'Beside the',
    [third]: 'After the',
    [`${blog.url}posts/own/`]: 'By hand',
  };
  for (const [url, expectedText] of Object.entries(pages))
    await expect.poll(() => fetchPage(url), POLL_OPTIONS).toContain(expectedText);
});
