import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataDir, describeWithData } from '../../support/switches.js';
import { KEYS, PUBLIC, startFederatedBlog } from './mock.js';

// Replays payloads that were captured from real servers. Each expectation is a function of a payload's file name and of
// the fixture from `startFederatedBlog`.

/** Matches the URLs of the ActivityStreams vocabulary, which are only names and are never fetched. */
const VOCABULARY_URLS = /https?:\/\/www\.w3\.org\/ns\/activitystreams(#Public)?(?=")/g;
const getId = (value) => value.id ?? value;

/**
 * Reads a captured payload and turns each host in it into a folder on the mock server, so that no real host is
 * contacted. `listReplacements` returns pairs of a string in the payload and the blog's id that replaces it.
 */
function readWithLocalUrls(file, { server }, listReplacements) {
  const original = JSON.parse(readFileSync(join(dataDir, 'activitypub', file), 'utf8'), (key, value) =>
    key === '@context' ? 'https://www.w3.org/ns/activitystreams' : value,
  );
  const replacements = new Map(listReplacements(original));
  const rewriteHosts = (text) =>
    text.replace(/https?:\/\/(?!www\.w3\.org\/ns\/)([\w.:-]*)/g, (_, host) => server.url + host.replace(/\W/g, '_'));
  const text = JSON.stringify(original, (key, value) => {
    if (key === 'publicKeyPem') return KEYS.publicKey;
    return typeof value === 'string' ? (replacements.get(value) ?? rewriteHosts(value)) : value;
  });
  const hosts = [...text.replace(VOCABULARY_URLS, '').matchAll(/[a-z]+:\/\/([^/:"]*)/g)].map(([, host]) => host);
  expect(new Set(hosts)).toEqual(new Set(['127.0.0.1']));
  return JSON.parse(text);
}

/** Reads a payload and creates its sender on the mock server. `send` posts the payload and expects 202. */
function loadPayload(file, fixture, listReplacements = () => []) {
  const payload = readWithLocalUrls(file, fixture, listReplacements);
  const actor = fixture.server.actor('sender', { id: getId(payload.actor ?? payload.attributedTo) });
  const send = async (activity = payload) => expect(await actor.send(activity)).toBe(202);
  return { payload, actor, send };
}

const expectFollow = async (file, fixture) => {
  const { payload, actor, send } = loadPayload(file, fixture, ({ object }) => [[object, fixture.me]]);
  await send();
  await fixture.blog.work();
  expect(await fixture.core.followers.list()).toMatchObject([{ id: actor.id }]);
  expect(fixture.server.received).toMatchObject([{ type: 'Accept', object: { id: payload.id, actor: actor.id } }]);
};

/** `target` names the fixture's property that holds the id which the undone activity was aimed at. */
const expectUndo = (target) => async (file, fixture) => {
  const { payload, send } = loadPayload(file, fixture, ({ object }) => [[object.object, fixture[target]]]);
  const countRecords = async () => (await fixture.core.followers.count()) + (await fixture.responses()).length;
  await send(payload.object);
  expect(await countRecords()).toBe(1);
  await send();
  expect(await countRecords()).toBe(0);
};

const expectReaction = (kind, emoji) => async (file, fixture) => {
  await loadPayload(file, fixture, ({ object }) => [[object, fixture.postId]]).send();
  const [response, ...rest] = await fixture.core.responses.listApproved('a');
  expect([response.kind, response.emoji, rest]).toEqual([kind, emoji, []]);
};

/** `key` is the payload's property that refers to the blog's post. */
const expectResponse =
  (excerpt, { key = 'inReplyTo', kind = 'reply', state = 'held' } = {}) =>
  async (file, fixture) => {
    const { payload, actor, send } = loadPayload(file, fixture, (document) => [
      [(document.object ?? document)[key], fixture.postId],
    ]);
    await send(payload.object ? payload : { type: 'Create', object: payload });
    const text = expect.stringContaining(excerpt);
    expect(await fixture.responses()).toMatchObject([{ kind, state, postId: 'a', text, author: { id: actor.id } }]);
  };

const expectDeletion = async (file, fixture) => {
  const { payload, actor, send } = loadPayload(file, fixture);
  await actor.create(actor.note({ id: getId(payload.object), inReplyTo: fixture.postId }));
  expect(await fixture.responses()).toHaveLength(1);
  await send();
  expect(await fixture.responses()).toEqual([]);
};

const expectAccount =
  (name, { canSign = true } = {}) =>
  async (file, fixture) => {
    const document = readWithLocalUrls(file, fixture, () => []);
    const actor = fixture.server.actor('', document);
    expect(await fixture.blog.protocols[0].follow(actor.id)).toMatchObject({
      id: actor.id,
      name: expect.stringContaining(name),
    });
    expect(await actor.follow()).toBe(canSign ? 202 : 403);
    await fixture.blog.work();
    const inbox = new URL(document.inbox).pathname;
    expect(fixture.server.received).toMatchObject([
      { type: 'Follow', inbox },
      ...(canSign ? [{ type: 'Accept', inbox }] : []),
    ]);
  };

const EXPECTATIONS = {
  'mastodon-follow': expectFollow,
  'pleroma-follow': expectFollow,
  'hubzilla-follow': expectFollow,
  'mastodon-undo-follow': expectUndo('me'),
  'snac-undo-follow': expectUndo('me'),
  'mastodon-undo-like': expectUndo('postId'),
  'mastodon-undo-announce': expectUndo('postId'),
  'snac-undo-announce': expectUndo('postId'),
  'mastodon-like': expectReaction('like'),
  'friendica-like': expectReaction('like'),
  'misskey-like-reaction': expectReaction('like'),
  'misskey-custom-emoji-like': expectReaction('like', ':hanapog:'),
  'pleroma-emoji-react': expectReaction('like', '👌'),
  'mastodon-announce': expectReaction('repost'),
  'peertube-announce': expectReaction('repost'),
  'mastodon-create-reply': expectResponse('@retiolus'),
  'pleroma-create-reply': expectResponse('@lanodan'),
  'friendica-create-reply': expectResponse('jakob'),
  'gnusocial-create-reply': expectResponse('yay ^^'),
  'smithereen-create-reply': expectResponse('So does this federate now?'),
  'lemmy-create-reply': expectResponse('hello'),
  'snac-create-reply': expectResponse('a reply'),
  'akkoma-note': expectResponse('This is a test message'),
  'gotosocial-note': expectResponse('@kwaa-blog-next'),
  'peertube-note': expectResponse('idk'),
  'mastodon-direct-note': expectResponse('@nutomic', { state: 'inbox' }),
  'misskey-quote-note': expectResponse('投稿者の設定によるね', { key: 'quoteUrl', kind: 'mention' }),
  'mastodon-delete-note': expectDeletion,
  'lotide-delete-note': expectDeletion,
  'mastodon-actor': expectAccount('Mastodon'),
  'misskey-actor': expectAccount('あいむ'),
  'gotosocial-actor': expectAccount('藍+85CD'),
  'wordpress-actor': expectAccount('Matthias Pfefferle'),
  'mitra-actor': expectAccount('Hong Minhee'),
  'nodebb-actor': expectAccount('julian'),
  // This actor's key id is a bare domain, so the key cannot be proved to belong to the actor.
  'bridgyfed-actor': expectAccount('J K', { canSign: false }),

  async 'friendica-update-note'(file, fixture) {
    const { payload, actor, send } = loadPayload(file, fixture, ({ object }) => [[object.inReplyTo, fixture.postId]]);
    await actor.create(actor.note({ id: payload.object.id, inReplyTo: fixture.postId }));
    await send();
    expect(await fixture.responses()).toMatchObject([{ kind: 'reply', text: expect.stringContaining('test8') }]);
  },
  async 'mastodon-update-actor'(file, fixture) {
    const { payload, actor, send } = loadPayload(file, fixture);
    await actor.follow();
    await send();
    expect(await fixture.core.followers.list()).toMatchObject([{ name: 'gargle', details: payload.object.endpoints }]);
  },
  async 'mastodon-delete-actor'(file, fixture) {
    const { actor, send } = loadPayload(file, fixture);
    const countFollowersAndResponses = async () => [
      await fixture.core.followers.count(),
      (await fixture.responses()).length,
    ];
    await actor.follow();
    await actor.create(actor.note({ inReplyTo: fixture.postId, to: PUBLIC }));
    expect(await countFollowersAndResponses()).toEqual([1, 1]);
    await send();
    expect(await countFollowersAndResponses()).toEqual([0, 0]);
  },
  async 'snac-move'(file, fixture) {
    const { payload, actor, send } = loadPayload(file, fixture);
    fixture.server.actor('bob', { id: payload.target, alsoKnownAs: [actor.id] });
    await actor.beFollowed();
    await send();
    await fixture.blog.work();
    expect(await fixture.core.followings.list()).toMatchObject([{ id: payload.target }]);
    expect(fixture.server.takeTypes().sort()).toEqual(['Follow', 'Undo']);
  },
};

describeWithData('payloads captured from real servers', () => {
  test('every payload has an expectation', () => {
    const files = readdirSync(join(dataDir, 'activitypub')).filter((file) => file !== 'SOURCES.md');
    expect(files.sort()).toEqual(
      Object.keys(EXPECTATIONS)
        .map((name) => `${name}.json`)
        .sort(),
    );
  });

  test.each(Object.keys(EXPECTATIONS))('%s', async (name) =>
    EXPECTATIONS[name](`${name}.json`, await startFederatedBlog()),
  );
});
