import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTestSite, formatPost, runTestGit } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { As1Peer, As2Peer, AtomPeer, TentPeer } from './peers.js';

/**
 * Publishes a blog with one peer for each format, and returns functions to change it. The default size gives every
 * format several pages. A post's words are wrapped in `w-` and `-w`, so that they can be found in any format.
 */
async function publishBlog(size = 43) {
  const site = createTestSite({ 'content/profile.md': '---\nname: First\n---\n' });
  const url = await serveFolder(site.outDir);
  site.configure({ url });
  const peers = [As1Peer, As2Peer, AtomPeer, TentPeer].map((PeerClass) => new PeerClass(url));
  const live = new Map();
  let day = 0;
  const advanceOneDay = () => new Date(Date.UTC(2024, 0, ++day)).toISOString();

  const actions = {
    site,
    write(name, words, front) {
      site.write({ [`content/${name}.md`]: formatPost({ date: '2020-01-01', ...front }, `w-${words}-w`) });
      if (front?.draft) live.delete(name);
      else live.set(name, words);
    },
    remove(name) {
      rmSync(join(site.root, `content/${name}.md`), { force: true });
      live.delete(name);
    },
    commit: () => site.commit(advanceOneDay()),
    merge: (branch, message) =>
      runTestGit(site.root, ['merge', '-q', '--no-ff', '-m', message, branch], advanceOneDay()),
    /** Builds the site, then expects each existing peer and some new ones to hold exactly the live posts. */
    async publishAndCompare() {
      await site.build();
      const expected = [...live].map(([name, words]) => `${url}posts/${name}/ ${words}`).sort();
      for (const peer of [...peers, new As1Peer(url), new As2Peer(url), new AtomPeer(url)]) {
        await peer.poll();
        const held = [...peer.mirror.values()].map(({ url, text }) => `${url} ${/w-(.*)-w/.exec(text)[1]}`);
        expect(held.sort(), peer.constructor.name).toEqual(expected);
      }
    },
  };
  for (let number = 0; number < size; number++)
    actions.write(`p${number}`, 'first', { date: `${1970 + number}-01-01` });
  actions.commit();
  await actions.publishAndCompare();
  return actions;
}

test('peers that only GET follow posts, edits, renames and deletions', async () => {
  const { site, write, remove, commit, publishAndCompare } = await publishBlog();
  const findPostId = (name) => site.model.posts.find(({ path }) => path === `/posts/${name}/`).id;
  const steps = [
    () => write('new', 'fresh', { title: 'An essay' }),
    () => write('share', 'look', { repost: 'https://a.example/1' }),
    () => write('p0', 'edited', { date: '1970-01-01' }),
    () => write('share', 'look again', { repost: 'https://a.example/1' }),
    () => {
      write('moved', 'first', { date: '1971-01-01', id: findPostId('p1') });
      remove('p1');
    },
    () => site.write({ 'content/profile.md': '---\nname: Second\n---\n' }),
    () => remove('p2'),
    () => remove('share'),
    () => write('p3', 'hidden', { draft: true }),
    () => write('p3', 'back'),
    () => remove('p3'),
  ];
  for (const step of steps) {
    step();
    commit();
    await publishAndCompare();
  }
  expect(site.messages).toBe('');
  expect(site.json('tentpost.json').deleted).toHaveLength(3);
});

test('a deletion moves nothing onto a page that a peer has finished with', async () => {
  const { write, remove, commit, publishAndCompare } = await publishBlog(40);
  for (const name of ['p0', 'p1', 'p2']) remove(name);
  write('new', 'fresh');
  commit();
  await publishAndCompare();
});

test('peers follow a post that is deleted and restored, or edited while unlisted, between two polls', async () => {
  const { write, remove, commit, publishAndCompare } = await publishBlog(3);
  for (const step of [
    () => remove('p0'),
    () => write('p0', 'back'),
    () => write('p1', 'x', { unlisted: true }),
    () => write('p1', 'y'),
  ]) {
    step();
    commit();
  }
  await publishAndCompare();
});

test('peers follow a branch that is merged later, and never see a post that was added and deleted on it', async () => {
  const { site, write, remove, commit, merge, publishAndCompare } = await publishBlog(3);
  site.git('switch', '-qc', 'side');
  site.write({ 'content/secret.md': formatPost({ id: 'secret' }) });
  commit();
  site.git('rm', '-q', 'content/secret.md', 'content/p0.md');
  site.write({ 'content/x.md': formatPost({ date: '2020-01-01' }, 'w-side-w') });
  commit();
  site.git('switch', '-q', 'main');
  write('y', 'main');
  commit();
  await publishAndCompare();

  merge('side', "Merge branch 'side'");
  write('x', 'side');
  remove('p0');
  await publishAndCompare();
  expect(site.read('tentpost.json')).not.toContain('secret');
});

test('peers follow changes that are published before they are committed', async () => {
  const { write, remove, commit, publishAndCompare } = await publishBlog();
  for (const step of [() => write('p0', 'second'), () => write('p0', 'third'), commit, () => remove('p1'), commit]) {
    step();
    await publishAndCompare();
  }
});

test('peers follow a random history with many changes between polls', async () => {
  const step = fc.tuple(fc.constantFrom('write', 'write', 'draft', 'remove'), fc.nat(50), fc.nat(3));
  const rounds = fc.array(fc.array(step, { minLength: 1, maxLength: 8, size: 'max' }), { minLength: 6, maxLength: 6 });
  const [history] = await fc.sample(rounds, { seed: 7, numRuns: 1 });
  const { write, remove, commit, publishAndCompare } = await publishBlog();
  for (const round of history) {
    for (const [action, number, words] of round) {
      if (action === 'remove') remove(`p${number}`);
      else write(`p${number}`, `v${words}`, { draft: action === 'draft' });
      commit();
    }
    await publishAndCompare();
  }
});
