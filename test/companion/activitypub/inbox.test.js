import { describe, expect, test } from 'vitest';
import { generateKeys, KEYS, PUBLIC, signWithRfc9421, startFederatedBlog, startFediverseServer } from './mock.js';

describe('a request that fails authentication', () => {
  test('is refused and changes nothing', async () => {
    const { blog, core, server, ann, me } = await startFederatedBlog();
    const eve = server.actor('eve');
    const remoteNamesake = (await startFediverseServer(blog)).actor('ann');
    const follow = { type: 'Follow', object: me };
    const withHeaders = (more) => (request) => ({ ...request, headers: { ...request.headers, ...more } });
    const withOtherBody = (request) => ({ ...request, body: `${request.body} ` });
    const cases = {
      'no signature': [401, { signer: () => ({}) }],
      'another key': [401, { key: generateKeys().privateKey }],
      "a neighbour's key": [401, { keyId: eve.document.publicKey.id }],
      "another server's key": [403, { keyId: remoteNamesake.document.publicKey.id }],
      'a changed body': [401, { tamper: withOtherBody }],
      'a changed body, under RFC 9421': [401, { signer: signWithRfc9421, tamper: withOtherBody }],
      'an old date': [401, { date: new Date(Date.now() - 4_000_000) }],
      'a date to come': [401, { date: new Date(Date.now() + 4_000_000) }],
      'no date at all': [401, { tamper: withHeaders({ date: 'soon' }) }],
      'an unsigned digest': [401, { covered: ['host', 'date'] }],
      'an unsigned host': [401, { covered: ['date', 'digest'] }],
      'an unsigned digest, under RFC 9421': [401, { signer: signWithRfc9421, covered: ['@method', '@target-uri'] }],
      'no JSON': [400, { tamper: (request) => ({ ...request, body: '{' }) }],
    };
    for (const [name, [status, options]] of Object.entries(cases))
      expect(await ann.send(follow, options), name).toBe(status);
    expect(await ann.send({ ...follow, id: `${remoteNamesake.id}/1` })).toBe(401);
    expect(await ann.send({ ...follow, object: eve.id })).toBe(422);
    expect(await ann.send({ ...follow, object: 7 })).toBe(400);

    // Neither of these is an actor: `upload` is served as plain JSON, like a file that a user uploaded, and the
    // document of `impostor` claims another server's id.
    const [upload, impostor] = [server.actor('upload'), server.actor('liar')];
    server.serve(Response.json(upload.document), upload.id);
    server.serve({ ...impostor.document, id: remoteNamesake.id }, impostor.id);
    expect([await upload.follow(), await impostor.follow()]).toEqual([401, 401]);
    expect([await core.followers.count(), await core.jobs.count('pending')]).toEqual([0, 0]);

    expect(await ann.send(follow, { signer: signWithRfc9421 })).toBe(202);
  });

  test('cannot be replayed, even with its headers rewritten', async () => {
    const { blog, core, ann, me } = await startFederatedBlog();
    await ann.follow();
    const { last } = ann;
    await ann.send({ type: 'Undo', object: { id: `${ann.id}/any`, type: 'Follow', object: me } });
    const signature = last.headers.signature.split(',').reverse().join(',');
    for (const request of [last, { ...last, headers: { ...last.headers, signature } }]) {
      expect((await blog.fetch('ap/inbox', request)).status).toBe(401);
    }
    expect(await core.followers.count()).toBe(0);
  });

  test('does not make the companion fetch a key from a private address', async () => {
    const { server, ann } = await startFederatedBlog({ allowPrivateNetwork: false });
    expect(await ann.follow()).toBe(401);
    expect(server.asked).toEqual([]);
  });
});

test("an actor cannot act on another actor's object", async () => {
  const { core, server, ann, postId, me, responses } = await startFederatedBlog();
  const eve = server.actor('eve');
  const note = ann.note({ inReplyTo: postId });
  const like = { id: `${ann.id}/like`, type: 'Like', object: postId };
  await Promise.all([ann.create(note), ann.send(like), ann.follow()]);
  const before = await responses();
  for (const activity of [
    { type: 'Create', object: ann.note({ inReplyTo: postId }) },
    { type: 'Create', object: eve.note({ id: 'http://127.0.0.2/note', inReplyTo: postId }) },
    { type: 'Update', object: { ...note, content: 'Mine' } },
    { type: 'Update', object: { ...ann.document, name: 'Fool' } },
    { type: 'Delete', object: note.id },
    { type: 'Delete', object: ann.id },
    { type: 'Delete', object: postId },
    { type: 'Undo', object: like.id },
    { type: 'Undo', object: { id: `${ann.id}/follow`, type: 'Follow', actor: ann.id, object: me } },
    { type: 'Move', object: ann.id, target: eve.id },
    { type: 'QuoteRequest', object: postId, instrument: note },
  ]) {
    expect(await eve.send(activity), JSON.stringify(activity)).toBe(403);
  }
  expect([before.length, await responses()]).toEqual([2, before]);
  expect(await core.followers.list()).toMatchObject([{ id: ann.id, name: 'ann' }]);
});

test('an unreachable key gets 503, a rotated key is fetched again, and a deleted account is removed', async () => {
  const { core, server, ann, postId, responses } = await startFederatedBlog();
  server.isDown = true;
  expect(await ann.follow()).toBe(503);
  server.isDown = false;
  expect(await ann.follow()).toBe(202);

  const { publicKey, privateKey } = generateKeys();
  ann.document.publicKey.publicKeyPem = publicKey;
  expect(await ann.send({ type: 'Like', object: postId }, { key: privateKey })).toBe(202);
  expect(await ann.send({ type: 'Delete', object: ann.id }, { key: KEYS.privateKey })).toBe(401);
  expect(await responses()).toHaveLength(1);

  server.serve(new Response(null, { status: 410 }), ann.id);
  expect(await ann.send({ type: 'Delete', object: ann.id })).toBe(202);
  expect([await core.followers.count(), await responses()]).toEqual([0, []]);
});

test('blocked accounts and domains can neither follow nor respond', async () => {
  const { core, server, ann, postId, responses } = await startFederatedBlog();
  for (const subject of ['127.0.0.1', ann.id, `ann@${server.host}`]) {
    await core.blocks.add(subject);
    expect([await ann.follow(), await ann.create(ann.note({ inReplyTo: postId }))]).toEqual([403, 403]);
    await core.blocks.remove(subject);
  }
  expect([await core.followers.count(), await responses()]).toEqual([0, []]);
});

test('replies are threaded, an older edit is ignored, and a deleted reply stays deleted', async () => {
  const { blog, core, server, ann, postId } = await startFederatedBlog();
  const bob = server.actor('bob');
  const first = ann.note({ inReplyTo: postId, content: '<p>One<script>x</script></p>' });
  const second = bob.note({ inReplyTo: first.id });
  server.serve(second);
  await ann.create(first);
  await bob.create(second.id);
  await blog.work();
  const parent = await core.responses.findBySourceOrUrl(first.id);
  expect(parent).toMatchObject({ html: '<p>One</p>', state: 'held', postId: 'a' });
  expect(await core.responses.findBySourceOrUrl(second.id)).toMatchObject({
    kind: 'reply',
    postId: 'a',
    parentId: parent.id,
  });

  await ann.send({ type: 'Update', object: { ...first, content: 'Three', updated: '2024-03-03T00:00:00Z' } });
  await ann.send({ type: 'Update', object: { ...first, content: 'Two', updated: '2024-03-02T00:00:00Z' } });
  expect((await core.responses.findBySourceOrUrl(first.id)).text).toBe('Three');

  const deletedBeforeCreate = ann.note({ inReplyTo: postId });
  for (const note of [first, deletedBeforeCreate]) {
    await ann.send({ type: 'Delete', object: note.id });
    await ann.create(note);
    await ann.send({ type: 'Update', object: note });
    expect(await core.responses.findBySourceOrUrl(note.id)).toBeUndefined();
  }
});

test('non-public responses stay in the inbox, and a second like replaces the first', async () => {
  const { core, ann, me, postId } = await startFederatedBlog({ config: { companion: { moderation: 'open' } } });
  await ann.create(ann.note({ inReplyTo: postId, to: [`${ann.id}/followers`], cc: [me] }));
  await ann.send({ type: 'Announce', object: postId, to: [`${ann.id}/followers`] });
  await ann.send({ type: 'Like', object: postId });
  await ann.send({ type: 'Like', object: postId, content: '⛺' });
  expect(await core.responses.listApproved('a')).toMatchObject([{ kind: 'like', emoji: '⛺' }]);
  expect(await core.responses.count('inbox')).toBe(2);
});

test('the owner follows by handle, receives posts, unfollows and removes a follower', async () => {
  const { blog, core, server, ann, responses } = await startFederatedBlog();
  const [{ follow, unfollow, removeFollower }] = blog.protocols;
  expect(await follow(blog.siteUrl)).toBeUndefined();
  await expect(follow(`@nobody@${server.host}`)).rejects.toThrow('could not be looked up');
  expect(await follow(`@ann@${server.host}`)).toMatchObject({ id: ann.id, state: 'pending' });
  await blog.work();
  const request = server.received.pop();
  await server.actor('eve').send({ type: 'Accept', object: request });
  await ann.create(ann.note());
  expect(await responses()).toEqual([]);

  await ann.send({ type: 'Accept', object: request });
  await ann.create(ann.note());
  await ann.send({ type: 'Announce', object: `${server.url}notes/1`, to: [PUBLIC] });
  expect(await responses()).toMatchObject(Array(2).fill({ kind: 'post', state: 'inbox' }));

  await ann.follow();
  await unfollow(await core.followings.get('activitypub', ann.id));
  await removeFollower(await core.followers.get('activitypub', ann.id));
  await blog.work();
  expect(server.received[1].object.id).toBe(request.id);
  expect(server.takeTypes()).toEqual(['Accept', 'Undo', 'Reject']);
  expect([await core.followers.count(), await core.followings.count()]).toEqual([0, 0]);
});

test('a Move is not followed if the new account does not list the old one as an alias', async () => {
  const { blog, core, server, ann } = await startFederatedBlog();
  await ann.beFollowed();
  await ann.send({ type: 'Move', object: ann.id, target: server.actor('bob').id });
  await blog.work();
  expect(await core.followings.list()).toMatchObject([{ id: ann.id }]);
  expect((await core.jobs.list('failed', 9))[0].last_error).toContain('as an alias');
});

test('a quote request gets an authorization that cannot be forged, and that a block revokes', async () => {
  const { blog, core, server, ann, me, postId, get } = await startFederatedBlog();
  const instrument = ann.note({ quote: postId });
  await ann.send({ id: `${ann.id}/ask`, type: 'QuoteRequest', object: postId, instrument });
  await ann.send({ type: 'QuoteRequest', object: `${blog.url}ap/posts/none/0`, instrument });
  await blog.work();
  const [{ result, object }] = server.received;
  expect([object.id, ...server.takeTypes()]).toEqual([`${ann.id}/ask`, 'Accept', 'Reject']);
  expect(await get(result)).toMatchObject({
    id: result,
    type: 'QuoteAuthorization',
    attributedTo: me,
    interactingObject: instrument.id,
    interactionTarget: postId,
  });
  expect((await fetch(result.replace('/quotes/', '/quotes/A'))).status).toBe(404);
  await core.blocks.add(ann.id);
  expect((await fetch(result)).status).toBe(404);
});

test('an Undo that arrives before its Like cancels it, and the id can then be used again', async () => {
  const { ann, postId, responses } = await startFederatedBlog();
  const like = { id: `${ann.id}/like`, type: 'Like', object: postId };
  const undo = { type: 'Undo', object: like };
  const counts = [];
  for (const activity of [undo, like, like, undo, like]) {
    expect(await ann.send(activity)).toBe(202);
    counts.push((await responses()).length);
  }
  expect(counts).toEqual([0, 0, 1, 0, 1]);
});
