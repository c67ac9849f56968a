import { expect, test } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { formatFreshPost, startBlog } from '../support/companion.js';
import { createPerson, receiveResponse, signInAsOwner, startBlogWithPost } from './admin-support.js';

/** Replaces the blog's protocols with stubs, and returns the list in which they record their calls. */
function stubProtocols(blog, followHandlers = {}) {
  const calls = [];
  const createStub = (name) => ({
    name,
    async follow(address) {
      calls.push(`${name} follow`);
      return followHandlers[name]?.(address);
    },
    removeFollower: async (contact) => void calls.push(`${name} removeFollower ${contact.name}`),
    unfollow: async (contact) => void calls.push(`${name} unfollow ${contact.name}`),
  });
  blog.protocols.splice(0, Infinity, createStub('activitypub'), createStub('tent'));
  return calls;
}

test('a reply is approved only in the version that the owner read, and can be taken down', async () => {
  const blog = await startBlogWithPost();
  const owner = await signInAsOwner(blog);
  const author = { ...createPerson('ana'), name: '<i>Ana</i>' };
  const source = `${author.id}/1`;
  const listApprovedTexts = async () => (await blog.core.responses.listApproved('hello')).map(({ text }) => text);
  await receiveResponse(blog, author, '<p>Nice<script>x()</script></p>', { source });
  const queue = await owner.read('/admin/responses');
  expect(queue).toMatch(/&lt;i&gt;Ana.*Pitching a tent.*<p>Nice<\/p>/s);
  expect(queue).not.toContain('<script');

  const staleForm = await owner.form('/admin/responses', 'Approve');
  await receiveResponse(blog, author, 'Edited', { source });
  expect(await owner.submit(staleForm)).toContain('has edited that response');
  const formBeforeRename = await owner.form('/admin/responses', 'Approve');
  await receiveResponse(blog, { ...author, name: 'Buy pills' }, 'Edited', { source });
  expect(await owner.submit(formBeforeRename)).toContain('has edited that response');
  expect(await listApprovedTexts()).toEqual([]);

  expect(await owner.press('/admin/responses', 'Approve')).toContain('Approved. It now shows');
  expect(await owner.read('/admin/responses')).not.toContain('Approved. It now shows');
  expect(await listApprovedTexts()).toEqual(['Edited']);
  await owner.press('/admin/responses?show=approved', 'Take down');
  expect(await listApprovedTexts()).toEqual([]);
  expect(await owner.read('/admin/responses?show=rejected')).toContain('Edited');
});

test('a block lists the contacts that it affects, then removes only those', async () => {
  const blog = await startBlogWithPost();
  const { followers, followings, responses, blocks } = blog.core;
  const calls = stubProtocols(blog);
  const owner = await signInAsOwner(blog);
  const [ana, bo, cy] = [
    createPerson('ana', 'a.spam.example'),
    createPerson('bo', 'spam.example'),
    createPerson('cy', 'notspam.example'),
  ];
  for (const contact of [ana, cy]) await followers.save('activitypub', contact, {});
  await followings.save('tent', bo, {});
  for (const contact of [ana, bo, cy]) await receiveResponse(blog, contact, 'Hi');

  const confirmationPath = '/admin/blocks/new?subject=Spam.Example';
  expect(await owner.read(confirmationPath)).toMatch(/1 follower<.*1 account that you follow/s);
  expect(await blocks.list()).toEqual([]);
  expect(await owner.press(confirmationPath, 'Block')).toContain('spam.example is blocked');
  expect(calls).toEqual(['activitypub removeFollower ana', 'tent unfollow bo']);
  expect([await followers.count(), await followings.count()]).toEqual([1, 0]);
  expect((await responses.list('held', 9)).map(({ author }) => author.name)).toEqual(['cy']);
  expect(await owner.press('/admin/following', 'Follow', { address: '@bo@spam.example' })).toContain('Lift the block');

  await owner.press('/admin/blocks', 'Unblock');
  expect(await blocks.list()).toEqual([]);
  expect(await owner.read('/admin/blocks/new?subject=two+words')).toContain('neither an account nor a domain');

  const link = /href="(\/admin\/blocks\/new.*?)"/.exec(await owner.read('/admin/responses'))[1];
  expect(await owner.press(link.replaceAll('&amp;', '&'), 'Block')).toContain('Nothing is waiting');
  expect(await blocks.isBlocked(cy)).toBe(true);
});

test('followers are paged, and can be removed', async () => {
  const blog = await startBlog();
  const calls = stubProtocols(blog);
  const owner = await signInAsOwner(blog);
  for (let n = 0; n < 51; n++) await blog.core.followers.save('tent', createPerson(`p${n}`), {});
  const countRows = async (query) => (await owner.read(`/admin/followers${query}`)).match(/<li>/g)?.length ?? 0;
  expect([
    await countRows(''),
    await countRows('?page=2'),
    await countRows('?page=3'),
    await countRows('?page=-1'),
  ]).toEqual([50, 1, 0, 50]);
  expect(await owner.read('/admin/followers')).toContain('rel="next" href="?page=2"');
  await owner.press('/admin/followers?page=2', 'Remove');
  expect([calls.length, await blog.core.followers.count()]).toEqual([1, 50]);
});

test('the follow form asks each protocol, Tent first for a URL, and shows what went wrong', async () => {
  const blog = await startBlog();
  const calls = stubProtocols(blog, {
    activitypub: (address) =>
      address.includes('ana') && blog.core.followings.save('activitypub', createPerson('ana'), {}, 'pending'),
    tent(address) {
      if (address.includes('closed')) throw new UserError('It takes no followers.', 'Use its feed.');
    },
  });
  const owner = await signInAsOwner(blog);
  const follow = (address) => owner.press('/admin/following', 'Follow', { address });

  expect(await follow('@ana@social.example')).toMatch(/You asked to follow ana.*Not yet accepted/s);
  expect(calls.splice(0)).toEqual(['activitypub follow']);
  await follow('https://social.example/users/ana');
  expect(calls.splice(0)).toEqual(['tent follow', 'activitypub follow']);
  expect(await follow('https://closed.example')).toMatch(
    /It takes no followers.*Use its feed.*value="https:\/\/closed/s,
  );
  expect(await follow('nobody')).toContain('No fediverse account or Tent entity');
  expect(await owner.press('/admin/following', 'Unfollow')).toContain('You follow nobody');
  expect(calls.at(-1)).toBe('activitypub unfollow ana');
});

test('the inbox marks private messages, and has a tab for each show filter', async () => {
  const blog = await startBlogWithPost({
    config: { filters: [{ name: 'Camping', type: 'show', hashtags: ['tents'] }] },
  });
  const owner = await signInAsOwner(blog);
  await receiveResponse(blog, createPerson('ana'), 'On #tents', { kind: 'post', postId: undefined });
  await receiveResponse(blog, createPerson('bo'), 'A secret', { isPrivate: true });

  expect((await owner.read('/admin/inbox')).match(/tag error">Private/g)).toHaveLength(1);
  const camping = await owner.read('/admin/inbox?show=filter-Camping');
  expect([camping.includes('On #tents'), camping.includes('A secret')]).toEqual([true, false]);
  await owner.press('/admin/inbox?show=private', 'Remove');
  expect((await blog.core.responses.list('inbox', 9)).map(({ text }) => text)).toEqual(['On #tents']);
});

test('held deletions wait for the owner, who confirms only the list that was shown', async () => {
  const names = Array.from({ length: 7 }, (_, n) => `content/p${n}.md`);
  const blog = await startBlogWithPost({
    files: Object.fromEntries(names.map((name) => [name, formatFreshPost({}, name)])),
  });
  const owner = await signInAsOwner(blog);
  await blog.publish(Object.fromEntries(names.map((name) => [name, null])));

  const staleForm = await owner.form('/admin/deletions', 'Delete 7 posts');
  const firstPostForm = await owner.form('/admin/deletions', 'Delete');
  expect(await owner.submit(firstPostForm)).toContain('Deleted 1 post.');
  expect(await owner.submit(firstPostForm)).toContain('The list has changed');
  expect(await owner.submit(staleForm)).toContain('The list has changed');
  expect(await owner.press('/admin/deletions', 'Delete 6 posts')).toContain('No deletion is waiting');
  expect(await blog.core.posts.count('deleted')).toBe(7);
});

test('a delivery shows its error and next attempt, and can be retried', async () => {
  const blog = await startBlog();
  const owner = await signInAsOwner(blog);
  await blog.core.jobs.add({ kind: 'unknown', payload: null, lane: 'x', label: 'Post to social.example' });
  await blog.work();
  expect(await owner.read('/admin/deliveries')).toMatch(
    /Post to social.*1 attempt.*Next try.*in \d+ seconds.*Nothing here can/s,
  );
  await owner.press('/admin/deliveries?show=pending', 'Retry');
  await blog.work();
  expect(await owner.read('/admin/deliveries')).toContain('2 attempts');
});

test('the overview shows the handle and the last sync, and the owner can accept an older manifest', async () => {
  const blog = await startBlogWithPost();
  const owner = await signInAsOwner(blog);
  const healthy = await owner.read('/admin');
  expect(healthy).toContain(`@me@${new URL(blog.url).host}`);
  expect(healthy).not.toContain('older manifest');

  await blog.core.settings.set('sync', { ...(await blog.sync.status()), revision: '2999-01-01T00:00:00Z' });
  await owner.press('/admin', 'Sync now');
  await blog.work();
  expect(await owner.read('/admin')).toContain('The last sync failed');
  await owner.press('/admin', 'Accept the older manifest');
  await blog.work();
  expect(await owner.read('/admin')).not.toContain('The last sync failed');
});

test('the form follows another blog, by its URL over Tent and by its handle over ActivityPub', async () => {
  const [blog, other] = [await startBlog(), await startBlog()];
  const owner = await signInAsOwner(blog);
  async function pressAndListFollowers(label, typedFields) {
    await owner.press('/admin/following', label, typedFields);
    for (const side of [blog, other, blog]) await side.work();
    return (await other.core.followers.list()).map(({ protocol }) => protocol);
  }
  expect(await pressAndListFollowers('Follow', { address: other.url })).toEqual(['tent']);
  expect(await pressAndListFollowers('Unfollow')).toEqual([]);
  expect(await pressAndListFollowers('Follow', { address: `@me@${new URL(other.url).host}` })).toEqual(['activitypub']);
  expect(await pressAndListFollowers('Unfollow')).toEqual([]);
});
