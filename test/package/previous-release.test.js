import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { startFediverseServer } from '../companion/activitypub/mock.js';
import { formatFreshPost } from '../support/companion.js';
import { readFiles } from '../support/folders.js';
import { findFreePort } from '../support/ports.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, runProgram } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { describeWith } from '../support/switches.js';

// When the site and the companion are on separate origins, they are upgraded separately. Each must therefore work with
// the other's previous release.

const EXECUTABLES = { previous: process.env.TENTPOST_TEST_RELEASE, current: packageFile('bin/tentpost.js') };

/** Puts a site with a post of each type on a static host. Returns functions to build and serve it by either release. */
async function createDeployment() {
  const site = createTestSite();
  cpSync(packageFile('test/fixtures/format-1/site/content'), join(site.root, 'content'), { recursive: true });
  const port = await findFreePort();
  const url = `http://127.0.0.1:${port}/`;
  const siteUrl = await serveFolder(site.outDir);
  site.configure({ url: siteUrl, companion: { url } });
  // The fixtures' own reply and repost point at servers that are not running.
  const target = `${siteUrl}posts/essay/`;
  site.write({
    'content/reply.md': formatPost({ reply_to: target }),
    'content/repost.md': formatPost({ repost: target }),
  });
  const getJson = async (path) =>
    (await fetch(url + path, { headers: { accept: 'application/activity+json' } })).json();
  let companion;

  return {
    site,
    url,
    getJson,
    async build(release) {
      const { status, stderr } = await runProgram(process.execPath, [EXECUTABLES[release], 'build'], {
        cwd: site.root,
      });
      expect(status, stderr).toBe(0);
    },
    async serve(release) {
      await companion?.stop();
      const args = [EXECUTABLES[release], 'serve', '--port', String(port), '--allow-private-network'];
      companion = await startNode(args, /(http:\/\/127\.0\.0\.1:\d+)/, { cwd: site.root });
    },
    /** Waits until the companion has finished a sync that began after this call. `synced` counts in whole seconds. */
    async sync() {
      const start = Date.now();
      const isSynced = async () => {
        await fetch(`${url}sync`, { method: 'POST' });
        return Date.parse((await getJson('healthz')).synced) > start + 1000;
      };
      await expect.poll(isSynced, { interval: 250 }).toBe(true);
      expect((await getJson('healthz')).syncError).toBeUndefined();
    },
  };
}

describeWith('TENTPOST_TEST_RELEASE', "the path of the previous release's executable")('one release apart', () => {
  test.for([
    { siteRelease: 'current', companionRelease: 'previous' },
    { siteRelease: 'previous', companionRelease: 'current' },
  ])('a $siteRelease site and a $companionRelease companion follow, post, edit and delete', async (releases) => {
    const { site, url, build, serve, sync } = await createDeployment();
    site.commit();
    await build(releases.siteRelease);
    await serve(releases.companionRelease);
    await sync();
    const peer = await startFediverseServer({ url });
    const takeNext = async () => {
      await expect.poll(() => peer.received).toHaveLength(1);
      return peer.received.pop();
    };
    const publish = async (text) => {
      if (text) site.write({ 'content/new.md': formatFreshPost({ id: 'new' }, text) });
      else rmSync(join(site.root, 'content/new.md'));
      site.commit();
      await build(releases.siteRelease);
      await sync();
      return takeNext();
    };

    expect(await peer.actor('ann').follow()).toBe(202);
    expect(await takeNext()).toMatchObject({ type: 'Accept' });
    const id = `${url}ap/posts/new/0`;
    expect(await publish('First')).toMatchObject({ type: 'Create', object: { id, content: '<p>First</p>' } });
    expect(await publish('Second')).toMatchObject({ type: 'Update', object: { id, content: '<p>Second</p>' } });
    expect(await publish()).toMatchObject({ type: 'Delete', object: { id } });
  });

  test.for(['site', 'companion'])('an upgrade, the %s first, announces nothing and changes no id', async (first) => {
    const { site, url, getJson, build, serve, sync } = await createDeployment();
    const publish = async (name, release) => {
      site.write({ [`content/${name}.md`]: formatFreshPost({ id: name }, name) });
      site.commit();
      await build(release);
    };
    await publish('old', 'previous');
    await serve('previous');
    await sync();
    const peer = await startFediverseServer({ url });
    await peer.actor('ann').follow();
    await expect.poll(() => peer.received).toHaveLength(1);
    await publish('announced', 'previous');
    await sync();
    await expect.poll(() => peer.received).toHaveLength(2);
    peer.received.length = 0;

    async function readIdentities() {
      const files = readFiles(site.outDir);
      return {
        manifest: files['tentpost.json'],
        feedIds: [files['feed.xml'].match(/<id>.*?</g), files['rss.xml'].match(/<guid.*?<\//g)],
        tentPosts: (await getJson('tent/posts')).map(({ id, version }) => [id, version]),
        note: await getJson('ap/posts/announced/0'),
      };
    }
    const before = await readIdentities();
    expect(before.feedIds.flat().length).toBeGreaterThan(10);
    const upgrades = [() => build('current'), () => serve('current')];
    for (const upgrade of first === 'site' ? upgrades : upgrades.toReversed()) {
      await upgrade();
      await sync();
      expect(await readIdentities()).toEqual(before);
    }

    // Deliveries to one inbox keep their order, so anything that the upgrade had sent would arrive before this post.
    await publish('later', 'current');
    await sync();
    await expect.poll(() => peer.received.at(-1)?.object.content).toBe('<p>later</p>');
    expect(peer.takeTypes()).toEqual(['Create']);
  });
});
