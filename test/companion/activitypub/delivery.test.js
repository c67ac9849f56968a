import { expect, test } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { formatFreshPost, startBlog } from '../../support/companion.js';
import { formatPost } from '../../support/sites.js';
import { OFFLINE_OPTIONS, startFederatedBlog, startFediverseServer } from './mock.js';

const formatProfile = (front) => `---\nname: The Blog\nusername: me\n${front}\n---\nAbout tents.`;

/** Starts a blog that `ann` follows, with her Accept already delivered and cleared from `server.received`. */
async function startBlogWithFollower() {
  const fixture = await startFederatedBlog();
  await fixture.ann.follow();
  await fixture.blog.work();
  expect(fixture.server.takeTypes()).toEqual(['Accept']);
  return fixture;
}

test('a post, its edits, its deletion and its republication reach each inbox once', async () => {
  const { blog, server, get } = await startFederatedBlog();
  for (const name of ['bob', 'cy'])
    await server.actor(name, { endpoints: { sharedInbox: `${server.url}inbox` } }).follow();
  await blog.work();
  expect(
    server.received
      .splice(0)
      .map(({ inbox }) => inbox)
      .sort(),
  ).toEqual(['/users/bob/inbox', '/users/cy/inbox']);

  const id = `${blog.url}ap/posts/b/0`;
  const started = Date.now() - 1000;
  for (const body of ['One', 'Two', 'Three']) await blog.publish({ 'content/b.md': formatPost({ id: 'b' }, body) });
  const [created, edited, editedAgain] = server.received;
  expect(await get(id)).toMatchObject(editedAgain.object);
  expect(Date.parse(created.object.published)).toBeGreaterThan(started);
  expect(created.object.updated).toBeUndefined();
  expect(editedAgain.object.updated > edited.object.updated).toBe(true);

  await blog.publish({ 'content/b.md': null });
  await blog.publish({ 'content/b.md': formatFreshPost({ id: 'b' }) });
  expect(server.received.map(({ inbox, type, object }) => [inbox, type, object.id])).toEqual([
    ...['Create', 'Update', 'Update', 'Delete'].map((type) => ['/inbox', type, id]),
    ['/inbox', 'Create', `${blog.url}ap/posts/b/1`],
  ]);
  expect(new Set(server.received.map((activity) => activity.id)).size).toBe(5);
});

test('a Delete waits for its Create, which is retried with the same id', async () => {
  const { blog, core, server } = await startBlogWithFollower();
  const refusedIds = [];
  server.answer = (_, { id }) => refusedIds.push(id) && 503;
  await blog.publish({ 'content/b.md': formatFreshPost() });
  server.answer = undefined;
  await blog.publish({ 'content/b.md': null });
  expect(server.received).toEqual([]);
  expect((await core.jobs.list('pending', 9)).map(({ label }) => label)).toContain(
    `Create ${blog.url}posts/b/ to ${server.url}users/ann/inbox`,
  );
  await blog.retry();
  expect([server.received[0].id]).toEqual(refusedIds);
  expect(server.takeTypes()).toEqual(['Create', 'Delete']);
});

test('a Create is delayed only for a server whose Accept is still pending', async () => {
  const { blog, core, server } = await startBlogWithFollower();
  const other = await startFediverseServer(blog);
  await other.actor('bob', { endpoints: { sharedInbox: `${other.url}inbox` } }).follow();
  await blog.publish({ 'content/b.md': formatFreshPost() });
  expect(server.takeTypes()).toEqual(['Create']);
  const [delayedJob] = (await core.jobs.list(undefined, 9)).filter(({ label }) => label.endsWith(`${other.url}inbox`));
  expect(delayedJob.due - delayedJob.created).toBeGreaterThanOrEqual(10_000);
  await blog.retry();
  expect(other.takeTypes()).toEqual(['Accept', 'Create']);
});

test('followers that are gone are pruned, but not for one 404 from a shared inbox', async () => {
  const { blog, core, server } = await startBlogWithFollower();
  for (const status of [404, 410]) {
    await server.actor(`own${status}`).follow();
    await server.actor(`shared${status}`, { endpoints: { sharedInbox: `${server.url}${status}` } }).follow();
  }
  await blog.work();
  server.answer = (path) => Number(/404|410/.exec(path)?.[0] ?? 202);
  const listFollowerNames = async () => (await core.followers.list()).map(({ name }) => name).sort();
  await blog.publish({ 'content/b.md': formatFreshPost() });
  expect(await listFollowerNames()).toEqual(['ann', 'shared404']);
  await core.database.query(sql`UPDATE activitypub_failing SET since = ${Date.now() - 31 * 86_400_000}`);
  await blog.publish({ 'content/c.md': formatFreshPost() });
  expect(await listFollowerNames()).toEqual(['ann']);
});

test('a reply reaches its author and those it mentions, and so does its deletion', async () => {
  const { blog, server, ann, get } = await startFederatedBlog();
  const [bob, cy, dee] = ['bob', 'cy', 'dee'].map((name) => server.actor(name));
  const note = ann.note();
  for (const [document, path] of [
    [note, '@ann/1'],
    [cy.document, '@cy'],
  ])
    server.serve(document, server.url + path);
  server.serve(note);
  const formatReply = (...mentions) => formatFreshPost({ id: 'b', reply_to: `${server.url}@ann/1`, mentions });
  const mentioned = [`@bob@${server.host}`, `${server.url}@cy`];
  await blog.publish({ 'content/b.md': formatReply(...mentioned) });

  // Returns and clears the deliveries so far, each as its type and the NAME in /users/NAME/inbox.
  const takeDeliveries = () =>
    server.received
      .splice(0)
      .map(({ type, inbox }) => `${type} ${inbox.split('/')[2]}`)
      .sort();
  const [{ object }] = server.received;
  expect(object.inReplyTo).toBe(note.id);
  expect(object.cc).toEqual([`${blog.url}ap/followers`, ann.id, bob.id, cy.id]);
  expect(object.tag).toEqual(
    [ann, bob, cy].map(({ id, document }) => ({
      type: 'Mention',
      href: id,
      name: `@${document.preferredUsername}@${server.host}`,
    })),
  );
  expect(await get(object.id)).toMatchObject(object);
  expect(takeDeliveries()).toEqual(['Create ann', 'Create bob', 'Create cy']);

  await blog.publish({ 'content/b.md': formatReply(mentioned[0], dee.id) });
  expect(takeDeliveries()).toEqual(['Create dee', 'Update ann', 'Update bob', 'Update cy']);
  await blog.publish({ 'content/b.md': null });
  expect(takeDeliveries()).toEqual(['Delete ann', 'Delete bob', 'Delete cy', 'Delete dee']);
});

test('a mentioned actor whose server is down delays no follower, and is reached by a retry', async () => {
  const { blog, server } = await startBlogWithFollower();
  const other = await startFediverseServer(blog);
  const bob = other.actor('bob');
  other.isDown = true;
  await blog.publish({ 'content/b.md': formatFreshPost({ mentions: [`@bob@${other.host}`] }) });
  expect(server.takeTypes()).toEqual(['Create']);
  other.isDown = false;
  await blog.retry();
  expect(other.received).toMatchObject([{ type: 'Create', object: { tag: [{ href: bob.id }] } }]);
});

test('a repost is sent as an Announce, its deletion as an Undo, and a self-reply has inReplyTo', async () => {
  const { blog, server, ann, postId } = await startFederatedBlog();
  const note = ann.note();
  server.serve(note);
  await blog.publish({ 'content/b.md': formatFreshPost({ repost: note.id }, '') });
  await blog.publish({ 'content/b.md': null });
  const [announce, undo, ...rest] = server.received.splice(0);
  expect(announce).toMatchObject({ type: 'Announce', object: note.id, cc: expect.arrayContaining([ann.id]) });
  expect([undo, rest]).toMatchObject([
    { type: 'Undo', object: { id: announce.id, type: 'Announce', object: note.id } },
    [],
  ]);

  await ann.follow();
  await blog.work();
  await blog.publish({ 'content/c.md': formatFreshPost({ reply_to: `${blog.url}posts/a/` }) });
  expect(server.received.find(({ type }) => type === 'Create').object.inReplyTo).toBe(postId);
});

test('a repost of a page that is not on the fediverse is sent as a link', async () => {
  const { blog, server } = await startBlogWithFollower();
  await blog.publish({ 'content/b.md': formatFreshPost({ repost: `${server.url}page` }, 'Look.') });
  await blog.publish({ 'content/b.md': null });
  expect(server.received[0].object.content).toContain(`<p>Look.</p><p><a href="${server.url}page"`);
  expect(server.takeTypes()).toEqual(['Create', 'Delete']);
});

test("a reply to the page of another Tentpost site is resolved to that page's post", async () => {
  const { blog, core } = await startFederatedBlog({ split: true });
  const other = await startBlog(OFFLINE_OPTIONS);
  await other.publish({ 'content/b.md': formatFreshPost({ reply_to: `${blog.siteUrl}posts/a/` }) });
  expect(await core.responses.list('held', 9)).toContainEqual(
    expect.objectContaining({ protocol: 'activitypub', kind: 'reply', postId: 'a' }),
  );
});

test('aliases become actor ids, and a Move waits until the new account lists the old one as an alias', async () => {
  const { blog, core, server, me, get } = await startBlogWithFollower();
  const newAccount = server.actor('home');
  server.serve(newAccount.document, `${server.url}@home`);
  await blog.publish({
    'content/profile.md': formatProfile(`also_known_as: ${server.url}@home\nmoved_to: ${server.url}@home`),
  });
  const aliases = { alsoKnownAs: [newAccount.id], movedTo: newAccount.id };
  expect(await get(me)).toMatchObject(aliases);
  expect(server.received.splice(0)).toMatchObject([{ type: 'Update', object: aliases }]);
  expect((await core.jobs.list('pending', 9))[0].last_error).toContain(`Add ${me} to the aliases`);

  newAccount.document.alsoKnownAs = [me];
  await blog.retry();
  expect(server.received).toMatchObject([{ type: 'Move', actor: me, object: me, target: newAccount.id }]);
});
