import { expect, test } from 'vitest';
import { formatFreshPost, startBlog } from '../../support/companion.js';
import { formatPost } from '../../support/sites.js';
import { getEntity, getJson, getTentProtocol, listResponses, postTypeUri } from './peer.js';

const startSite = (split) => startBlog({ split, files: { 'content/old.md': formatPost({ id: 'old' }) } });
const filterTentResponses = (responses) => responses.filter(({ protocol }) => protocol === 'tent');

test.each([
  ['one origin', false],
  ['two origins', true],
])('two sites follow each other and exchange a post, a reply and a deletion, with %s', async (_, split) => {
  const [ann, bob] = [await startSite(split), await startSite(split)];
  const annFollowsBob = await getTentProtocol(ann).follow(bob.siteUrl);
  expect(annFollowsBob).toMatchObject({ id: getEntity(bob), name: 'The Blog', state: 'active' });
  await getTentProtocol(bob).follow(ann.siteUrl);
  for (const list of ['followers', 'followings'])
    expect(await getJson(ann, list)).toMatchObject([{ entity: getEntity(bob) }]);

  await ann.publish({ 'content/hello.md': formatFreshPost({ id: 'hello' }, 'Hello, Bob') });
  expect(await listResponses(bob, 'inbox')).toMatchObject([
    { kind: 'post', text: 'Hello, Bob', url: `${ann.siteUrl}posts/hello/` },
  ]);

  const formatReply = (text) =>
    formatFreshPost({ id: 'a/reply', reply_to: { entity: getEntity(ann), post: 'hello' } }, text);
  const listApprovedResponses = async () => filterTentResponses(await ann.core.responses.listApproved('hello'));
  await bob.publish({ 'content/reply.md': formatReply('Helo') });
  expect(await listApprovedResponses()).toMatchObject([
    { kind: 'reply', text: 'Helo', author: { id: getEntity(bob) } },
  ]);
  expect(await getJson(ann, 'posts/hello/mentions')).toEqual([
    { entity: getEntity(bob), post: 'a/reply', type: postTypeUri('status') },
  ]);
  await bob.publish({ 'content/reply.md': formatReply('Hello') });
  expect(await listApprovedResponses()).toMatchObject([{ text: 'Hello' }]);

  await bob.publish({ 'content/reply.md': null });
  expect(await listApprovedResponses()).toEqual([]);
  await ann.publish({ 'content/hello.md': null, 'content/profile.md': '---\nname: Ann\nusername: me\n---\n' });
  await bob.work();
  expect(await listResponses(bob, 'inbox')).toEqual([]);
  expect(await bob.core.followings.list()).toMatchObject([{ name: 'Ann' }]);

  await getTentProtocol(ann).unfollow(annFollowsBob);
  await getTentProtocol(ann).removeFollower((await ann.core.followers.list())[0]);
  await ann.work();
  for (const { core, log } of [ann, bob]) {
    expect([await core.followers.count(), await core.followings.count(), log]).toEqual([0, 0, []]);
    expect((await core.jobs.list('failed', 50)).filter(({ kind }) => kind.startsWith('tent.'))).toEqual([]);
  }
});

test("an unrelated site's reply and repost are fetched from it, and removed when it deletes them", async () => {
  const [ann, bob] = [await startSite(true), await startSite(false)];
  const target = { entity: ann.siteUrl, post: 'old' };
  await bob.publish({
    'content/reply.md': formatFreshPost({ id: 'a/reply', reply_to: target }, 'Nice'),
    'content/share.md': formatFreshPost({ id: 'share', repost: target }, ''),
  });
  expect(filterTentResponses(await listResponses(ann, 'held'))).toEqual([]);
  await ann.work();
  expect(filterTentResponses(await listResponses(ann, 'held'))).toMatchObject([
    { kind: 'reply', postId: 'old', text: 'Nice' },
  ]);
  expect(filterTentResponses(await listResponses(ann, 'approved'))).toMatchObject([{ kind: 'repost', postId: 'old' }]);
  expect(await getJson(ann, 'posts/old/mentions/count')).toBe(1);

  await bob.publish({ 'content/reply.md': null, 'content/share.md': null });
  await ann.work();
  expect(
    filterTentResponses([...(await listResponses(ann, 'held')), ...(await listResponses(ann, 'approved'))]),
  ).toEqual([]);
});
