import { expect, test } from 'vitest';
import { freshPost, startBlog } from '../../support/companion.js';
import { post } from '../../support/sites.js';
import { entityOf, getJson, responsesOf, tentOf, type } from './peer.js';

const start = (split) => startBlog({ split, files: { 'content/old.md': post({ id: 'old' }) } });
const overTent = (responses) => responses.filter(({ protocol }) => protocol === 'tent');

test.each([
  ['one origin', false],
  ['two origins', true],
])('two sites follow each other and exchange a post, a reply and a deletion, with %s', async (_, split) => {
  const [ann, bob] = [await start(split), await start(split)];
  const annFollowsBob = await tentOf(ann).follow(bob.siteUrl);
  expect(annFollowsBob).toMatchObject({ id: entityOf(bob), name: 'The Blog', state: 'active' });
  await tentOf(bob).follow(ann.siteUrl);
  for (const list of ['followers', 'followings'])
    expect(await getJson(ann, list)).toMatchObject([{ entity: entityOf(bob) }]);

  await ann.publish({ 'content/hello.md': freshPost({ id: 'hello' }, 'Hello, Bob') });
  expect(await responsesOf(bob, 'inbox')).toMatchObject([
    { kind: 'post', text: 'Hello, Bob', url: `${ann.siteUrl}posts/hello/` },
  ]);

  const reply = (text) => freshPost({ id: 'a/reply', reply_to: { entity: entityOf(ann), post: 'hello' } }, text);
  const thread = async () => overTent(await ann.core.responses.listApproved('hello'));
  await bob.publish({ 'content/reply.md': reply('Helo') });
  expect(await thread()).toMatchObject([{ kind: 'reply', text: 'Helo', author: { id: entityOf(bob) } }]);
  expect(await getJson(ann, 'posts/hello/mentions')).toEqual([
    { entity: entityOf(bob), post: 'a/reply', type: type('status') },
  ]);
  await bob.publish({ 'content/reply.md': reply('Hello') });
  expect(await thread()).toMatchObject([{ text: 'Hello' }]);

  await bob.publish({ 'content/reply.md': null });
  expect(await thread()).toEqual([]);
  await ann.publish({ 'content/hello.md': null, 'content/profile.md': '---\nname: Ann\nusername: me\n---\n' });
  await bob.work();
  expect(await responsesOf(bob, 'inbox')).toEqual([]);
  expect(await bob.core.followings.list()).toMatchObject([{ name: 'Ann' }]);

  await tentOf(ann).unfollow(annFollowsBob);
  await tentOf(ann).removeFollower((await ann.core.followers.list())[0]);
  await ann.work();
  for (const { core, log } of [ann, bob]) {
    expect([await core.followers.count(), await core.followings.count(), log]).toEqual([0, 0, []]);
    expect((await core.jobs.list('failed', 50)).filter(({ kind }) => kind.startsWith('tent.'))).toEqual([]);
  }
});

test("an unrelated site's reply and repost are fetched from it, and removed when it deletes them", async () => {
  const [ann, bob] = [await start(true), await start(false)];
  const target = { entity: ann.siteUrl, post: 'old' };
  await bob.publish({
    'content/reply.md': freshPost({ id: 'a/reply', reply_to: target }, 'Nice'),
    'content/share.md': freshPost({ id: 'share', repost: target }, ''),
  });
  expect(overTent(await responsesOf(ann, 'held'))).toEqual([]);
  await ann.work();
  expect(overTent(await responsesOf(ann, 'held'))).toMatchObject([{ kind: 'reply', postId: 'old', text: 'Nice' }]);
  expect(overTent(await responsesOf(ann, 'approved'))).toMatchObject([{ kind: 'repost', postId: 'old' }]);
  expect(await getJson(ann, 'posts/old/mentions/count')).toBe(1);

  await bob.publish({ 'content/reply.md': null, 'content/share.md': null });
  await ann.work();
  expect(overTent([...(await responsesOf(ann, 'held')), ...(await responsesOf(ann, 'approved'))])).toEqual([]);
});
