import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataDir, describeWithData } from '../../support/switches.js';
import { KEYS, PUBLIC, startWorld } from './mock.js';

// Replays payloads that were captured from real servers. Each expectation is a function of a payload's file name and of
// the fixture from `startFederatedBlog`.

/** Matches the URLs of the ActivityStreams vocabulary, which are only names and are never fetched. */
const VOCABULARY = /https?:\/\/www\.w3\.org\/ns\/activitystreams(#Public)?(?=")/g;
const idOf = (value) => value.id ?? value;

/**
 * Reads a captured payload and turns each host in it into a folder on the mock server, so that no real host is
 * contacted. `listReplacements` returns pairs of a string in the payload and the blog's id that replaces it.
 */
function repointed(file, { server }, aims) {
  const original = JSON.parse(readFileSync(join(dataDir, 'activitypub', file), 'utf8'), (key, value) =>
    key === '@context' ? 'https://www.w3.org/ns/activitystreams' : value,
  );
  const own = new Map(aims(original));
  const moved = (text) =>
    text.replace(/https?:\/\/(?!www\.w3\.org\/ns\/)([\w.:-]*)/g, (_, host) => server.url + host.replace(/\W/g, '_'));
  const text = JSON.stringify(original, (key, value) => {
    if (key === 'publicKeyPem') return KEYS.publicKey;
    return typeof value === 'string' ? (own.get(value) ?? moved(value)) : value;
  });
  const hosts = [...text.replace(VOCABULARY, '').matchAll(/[a-z]+:\/\/([^/:"]*)/g)].map(([, host]) => host);
  expect(new Set(hosts)).toEqual(new Set(['127.0.0.1']));
  return JSON.parse(text);
}

/** Reads a payload and creates its sender on the mock server. `send` posts the payload and expects 202. */
function load(file, world, aims = () => []) {
  const payload = repointed(file, world, aims);
  const actor = world.server.actor('sender', { id: idOf(payload.actor ?? payload.attributedTo) });
  const send = async (activity = payload) => expect(await actor.send(activity)).toBe(202);
  return { payload, actor, send };
}

const follows = async (file, world) => {
  const { payload, actor, send } = load(file, world, ({ object }) => [[object, world.me]]);
  await send();
  await world.blog.work();
  expect(await world.core.followers.list()).toMatchObject([{ id: actor.id }]);
  expect(world.server.received).toMatchObject([{ type: 'Accept', object: { id: payload.id, actor: actor.id } }]);
};

/** `target` names the fixture's property that holds the id which the undone activity was aimed at. */
const undoes = (target) => async (file, world) => {
  const { payload, send } = load(file, world, ({ object }) => [[object.object, world[target]]]);
  const count = async () => (await world.core.followers.count()) + (await world.responses()).length;
  await send(payload.object);
  expect(await count()).toBe(1);
  await send();
  expect(await count()).toBe(0);
};

const reacts = (kind, emoji) => async (file, world) => {
  await load(file, world, ({ object }) => [[object, world.postId]]).send();
  const [response, ...rest] = await world.core.responses.listApproved('a');
  expect([response.kind, response.emoji, rest]).toEqual([kind, emoji, []]);
};

/** `key` is the payload's property that refers to the blog's post. */
const says =
  (words, { key = 'inReplyTo', kind = 'reply', state = 'held' } = {}) =>
  async (file, world) => {
    const { payload, actor, send } = load(file, world, (one) => [[(one.object ?? one)[key], world.postId]]);
    await send(payload.object ? payload : { type: 'Create', object: payload });
    const text = expect.stringContaining(words);
    expect(await world.responses()).toMatchObject([{ kind, state, postId: 'a', text, author: { id: actor.id } }]);
  };

const deletes = async (file, world) => {
  const { payload, actor, send } = load(file, world);
  await actor.create(actor.note({ id: idOf(payload.object), inReplyTo: world.postId }));
  expect(await world.responses()).toHaveLength(1);
  await send();
  expect(await world.responses()).toEqual([]);
};

const isAccount =
  (name, { canSign = true } = {}) =>
  async (file, world) => {
    const document = repointed(file, world, () => []);
    const actor = world.server.actor('', document);
    expect(await world.blog.protocols[0].follow(actor.id)).toMatchObject({
      id: actor.id,
      name: expect.stringContaining(name),
    });
    expect(await actor.follow()).toBe(canSign ? 202 : 403);
    await world.blog.work();
    const inbox = new URL(document.inbox).pathname;
    expect(world.server.received).toMatchObject([
      { type: 'Follow', inbox },
      ...(canSign ? [{ type: 'Accept', inbox }] : []),
    ]);
  };

const EXPECTATIONS = {
  'mastodon-follow': follows,
  'pleroma-follow': follows,
  'hubzilla-follow': follows,
  'mastodon-undo-follow': undoes('me'),
  'snac-undo-follow': undoes('me'),
  'mastodon-undo-like': undoes('postId'),
  'mastodon-undo-announce': undoes('postId'),
  'snac-undo-announce': undoes('postId'),
  'mastodon-like': reacts('like'),
  'friendica-like': reacts('like'),
  'misskey-like-reaction': reacts('like'),
  'misskey-custom-emoji-like': reacts('like', ':hanapog:'),
  'pleroma-emoji-react': reacts('like', '👌'),
  'mastodon-announce': reacts('repost'),
  'peertube-announce': reacts('repost'),
  'mastodon-create-reply': says('@retiolus'),
  'pleroma-create-reply': says('@lanodan'),
  'friendica-create-reply': says('jakob'),
  'gnusocial-create-reply': says('yay ^^'),
  'smithereen-create-reply': says('So does this federate now?'),
  'lemmy-create-reply': says('hello'),
  'snac-create-reply': says('a reply'),
  'akkoma-note': says('This is a test message'),
  'gotosocial-note': says('@kwaa-blog-next'),
  'peertube-note': says('idk'),
  'mastodon-direct-note': says('@nutomic', { state: 'inbox' }),
  'misskey-quote-note': says('投稿者の設定によるね', { key: 'quoteUrl', kind: 'mention' }),
  'mastodon-delete-note': deletes,
  'lotide-delete-note': deletes,
  'mastodon-actor': isAccount('Mastodon'),
  'misskey-actor': isAccount('あいむ'),
  'gotosocial-actor': isAccount('藍+85CD'),
  'wordpress-actor': isAccount('Matthias Pfefferle'),
  'mitra-actor': isAccount('Hong Minhee'),
  'nodebb-actor': isAccount('julian'),
  // This actor's key id is a bare domain, so the key cannot be proved to belong to the actor.
  'bridgyfed-actor': isAccount('J K', { canSign: false }),

  async 'friendica-update-note'(file, world) {
    const { payload, actor, send } = load(file, world, ({ object }) => [[object.inReplyTo, world.postId]]);
    await actor.create(actor.note({ id: payload.object.id, inReplyTo: world.postId }));
    await send();
    expect(await world.responses()).toMatchObject([{ kind: 'reply', text: expect.stringContaining('test8') }]);
  },
  async 'mastodon-update-actor'(file, world) {
    const { payload, actor, send } = load(file, world);
    await actor.follow();
    await send();
    expect(await world.core.followers.list()).toMatchObject([{ name: 'gargle', details: payload.object.endpoints }]);
  },
  async 'mastodon-delete-actor'(file, world) {
    const { actor, send } = load(file, world);
    const left = async () => [await world.core.followers.count(), (await world.responses()).length];
    await actor.follow();
    await actor.create(actor.note({ inReplyTo: world.postId, to: PUBLIC }));
    expect(await left()).toEqual([1, 1]);
    await send();
    expect(await left()).toEqual([0, 0]);
  },
  async 'snac-move'(file, world) {
    const { payload, actor, send } = load(file, world);
    world.server.actor('bob', { id: payload.target, alsoKnownAs: [actor.id] });
    await actor.beFollowed();
    await send();
    await world.blog.work();
    expect(await world.core.followings.list()).toMatchObject([{ id: payload.target }]);
    expect(world.server.takeTypes().sort()).toEqual(['Follow', 'Undo']);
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

  test.each(Object.keys(EXPECTATIONS))('%s', async (name) => EXPECTATIONS[name](`${name}.json`, await startWorld()));
});
