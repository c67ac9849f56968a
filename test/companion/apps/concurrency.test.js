import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../../src/runtime/package.ts';
import { serverAndSite } from '../../publish/server.js';
import { PASSWORD } from '../../support/companion.js';
import { storeEnvironment } from '../../support/databases.js';
import { freePort } from '../../support/ports.js';
import { startNode } from '../../support/processes.js';
import { git, gitEnv, post, run } from '../../support/sites.js';
import { bearer, tokensFrom } from './oauth2-client.js';

/** Starts a real git remote with its hooks, and a real `tentpost serve` on the checkout that `getRoot` returns. */
async function blogOnRemote(rootOf) {
  const port = String(await freePort());
  const url = `http://127.0.0.1:${port}/`;
  const remote = await serverAndSite({}, { url, companion: { apps: true } });
  expect((await remote.push()).status).toBe(0);
  const places = ['--root', rootOf(remote), '--site', remote.live, '--data', join(remote.home, 'data')];
  const args = [packageFile('bin/tentpost.js'), 'serve', '--port', port, '--allow-private-network', ...places];
  await startNode(args, /listening at (\S+)/, { env: { TENTPOST_PASSWORD: PASSWORD, ...(await storeEnvironment()) } });

  const blog = { url, fetch: (path, init) => fetch(url + path, { redirect: 'manual', ...init }) };
  const headers = bearer((await tokensFrom(blog)).access_token);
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
      remote.site.write({ [`content/${name}.md`]: post({}, `By hand: ${name}`) });
      remote.site.commit();
      await expect
        .poll(
          async () => {
            await run('git', ['pull', '--rebase', remote.bare, 'main'], { cwd: remote.site.root, env: gitEnv });
            return remote.push();
          },
          { timeout: 90_000 },
        )
        .toMatchObject({ status: 0 });
    },
  };
}

const pageAt = async (url) => (await fetch(url)).text();
const PATIENT = { timeout: 30_000, interval: 200 };

test('50 concurrent writes and a push from a clone all end up in git and on the site', async () => {
  const blog = await blogOnRemote(({ home, bare }) => {
    git(home, ['clone', '-q', bare, 'checkout']);
    return join(home, 'checkout');
  });
  const notes = Array.from({ length: 50 }, (_, index) => `Note ${index} of many`);
  const [, ...urls] = await Promise.all([blog.pushOwnPost('own'), ...notes.map(blog.write)]);

  expect(git(blog.bare, ['log', '--format=%s', 'main']).match(/^Add post/gm)).toHaveLength(50);
  const inGit = git(blog.bare, ['grep', '-h', '-e', '^Note', '-e', '^By hand', 'main']).trim().split('\n');
  expect(inGit.sort()).toEqual([...notes, 'By hand: own'].sort());
  await expect.poll(() => pageAt(`${blog.url}posts/own/`), PATIENT).toContain('By hand: own');
  for (const [index, url] of urls.entries()) await expect.poll(() => pageAt(url), PATIENT).toContain(notes[index]);
});

test("a companion on the remote's own checkout accepts writes before, during and after the owner's push", async () => {
  const blog = await blogOnRemote(({ bare }) => join(bare, 'tentpost/site'));
  const first = await blog.write('Before the push');
  await expect.poll(() => pageAt(first), PATIENT).toContain('Before the push');
  const [, second] = await Promise.all([blog.pushOwnPost('own'), blog.write('Beside the push')]);
  const third = await blog.write('After the push');

  expect(git(blog.bare, ['log', '--format=%s', 'main']).match(/^Add post/gm)).toHaveLength(3);
  const pages = {
    [first]: 'Before the',
    [second]: 'Beside the',
    [third]: 'After the',
    [`${blog.url}posts/own/`]: 'By hand',
  };
  for (const [url, words] of Object.entries(pages)) await expect.poll(() => pageAt(url), PATIENT).toContain(words);
});
