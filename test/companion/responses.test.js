import { expect, test } from 'vitest';
import { buildResponseTree } from '../../src/companion/public/responses/tree.ts';
import { objectKey } from '../../src/model/paths.ts';
import { serveHandler } from '../support/companion.js';
import { formatPost } from '../support/sites.js';
import { createPerson, HOSTILE_HTML, startBlogWithPost } from './responses-support.js';

const NO_RESPONSES = { replies: [], likes: [], reposts: [], mentions: [] };
const OPEN_MODERATION = { companion: { moderation: 'open' } };
const fetchReplyTexts = async (blog) => (await blog.responses()).replies.map(({ text }) => text);

test('a reply waits for approval, and again after an edit, while likes appear at once', async () => {
  const blog = await startBlogWithPost();
  const { id } = await blog.respond('Ada', { details: { inbox: 'secret' }, mentionIds: ['secret'] });
  await blog.respond('Bo', { kind: 'like' });
  expect(await blog.responses()).toMatchObject({ ...NO_RESPONSES, likes: [{ author: createPerson('Bo'), html: '' }] });
  expect(await blog.thread()).not.toContain('Ada');

  await blog.core.responses.moderate(id, 'approved');
  expect((await blog.responses()).replies).toEqual([
    {
      id,
      protocol: 'activitypub',
      author: createPerson('Ada'),
      url: 'https://social.example/users/ada/1',
      published: expect.stringMatching(/^\d{4}-.*Z$/),
      html: '<p>From Ada</p>',
      text: 'From Ada',
    },
  ]);
  await blog.respond('Ada');
  expect(await fetchReplyTexts(blog)).toEqual(['From Ada']);
  await blog.respond('Ada', { author: { ...createPerson('Ada'), name: 'Buy pills' } });
  expect(await fetchReplyTexts(blog)).toEqual([]);
  await blog.respond('Ada');
  await blog.core.responses.moderate(id, 'approved');
  await blog.respond('Ada', { html: 'Buy pills' });
  expect(await fetchReplyTexts(blog)).toEqual([]);
  await blog.core.responses.moderate(id, 'rejected');
  expect((await blog.respond('Ada', { html: 'Sorry' })).state).toBe('rejected');
});

test('a private reply never appears, not even as a parent, and only its author can withdraw a reply', async () => {
  const blog = await startBlogWithPost(OPEN_MODERATION);
  const privateReply = await blog.respond('Ada', { isPrivate: true });
  await blog.core.responses.moderate(privateReply.id, 'approved');
  const publicReply = await blog.respond('Bo', { inReplyTo: privateReply.source });
  expect(await fetchReplyTexts(blog)).toEqual(['From Bo']);
  expect(JSON.stringify(await blog.responses()) + (await blog.thread())).not.toMatch(
    new RegExp(`Ada|${privateReply.id}`),
  );

  await blog.core.responses.withdraw('activitypub', createPerson('Ada').id, publicReply.source);
  expect(await fetchReplyTexts(blog)).toEqual(['From Bo']);
  await blog.core.responses.withdraw('activitypub', createPerson('Bo').id, publicReply.source);
  expect(await blog.responses()).toEqual(NO_RESPONSES);
  expect(await blog.thread()).toContain('No responses yet.');
});

test('blocks and filters reject responses', async () => {
  const filters = [{ name: 'Spam', type: 'block', hashtags: ['coins'], link_domains: ['spam.example'] }];
  const blog = await startBlogWithPost({ ...OPEN_MODERATION, filters });
  await blog.core.blocks.add('ada@social.example');
  await blog.respond('Ada');
  await blog.respond('Bo', { html: 'Buy #Coins' });
  await blog.respond('Cy', { html: '<a href="https://spam.example/">Look</a>' });
  await blog.respond('Di');
  expect(await fetchReplyTexts(blog)).toEqual(['From Di']);

  await blog.core.blocks.add('social.example');
  await blog.core.responses.removeBlocked('social.example');
  await blog.respond('Ed', { kind: 'like' });
  expect(await blog.responses()).toEqual(NO_RESPONSES);
});

test('hostile HTML is harmless in every field', async () => {
  const blog = await startBlogWithPost(OPEN_MODERATION);
  const attack = '"><script>alert(1)</script>';
  const author = { ...createPerson('Eve'), name: attack, handle: attack, url: 'javascript:alert(1)' };
  await blog.respond('Eve', { author, html: HOSTILE_HTML, title: attack, contentWarning: attack, url: author.url });
  await blog.respond('Eve', { author, source: 'like', kind: 'like', emoji: attack });
  const [, thread] = (await blog.thread()).split('<body>');
  expect(thread).toContain('harmless');
  expect(thread).not.toMatch(/<(script|img|style|iframe|svg|form|input)|javascript:|onclick|style=|site-header/);
  expect(thread.match(/<\/article>/g)).toHaveLength(1);
});

test('a person likes once, a like of a reply is not the post’s, and a reply sent two ways shows once', async () => {
  const blog = await startBlogWithPost(OPEN_MODERATION);
  await blog.respond('Ada', { kind: 'like', source: 'one' });
  await blog.respond('Ada', { kind: 'like', source: 'two' });
  const reply = await blog.respond('Bo', { url: 'https://bo.example/1' });
  await blog.respond('Bo', { url: 'https://bo.example/1', protocol: 'webmention' });
  await blog.respond('Cy', { kind: 'like', inReplyTo: reply.source });
  expect(await blog.responses()).toMatchObject({
    likes: [{ author: createPerson('Ada') }],
    replies: [{ text: 'From Bo' }],
  });
});

test('the reply tree loses no reply in a cycle or a very long chain', () => {
  const chain = Array.from({ length: 20_000 }, (_, index) => ({ id: `${index}`, parentId: `${index - 1}` }));
  const loop = [
    { id: 'a', parentId: 'b' },
    { id: 'b', parentId: 'a' },
  ];
  const [first, second] = buildResponseTree([...chain, ...loop]);
  expect(first.children[0].children[0].children).toHaveLength(19_997);
  expect(second).toEqual({ response: loop[0], children: [{ response: loop[1], children: [] }] });
});

test('any origin may read a thread, and an unknown or deleted post has none', async () => {
  const id = 'tag:blog.example,2024:a/b';
  const blog = await startBlogWithPost({ files: { 'content/odd.md': formatPost({ id }) } });
  await blog.respond('Ada', { kind: 'like' });
  await blog.publish({ 'content/hello.md': null });
  for (const [key, status] of Object.entries({ [objectKey(id)]: 200, hello: 404, nothing: 404 })) {
    for (const extension of ['', '.json']) {
      const response = await blog.fetch(`responses/${key}${extension}`);
      expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([status, '*']);
    }
  }
});

test('a reader is redirected to their own server, by its WebFinger template or else the default path', async () => {
  const blog = await startBlogWithPost();
  const readerServer = await serveHandler((request) => {
    const name = /acct:(\w+)@/.exec(new URL(request.url).searchParams.get('resource'))[1];
    const template = { ada: `${readerServer.url}follow?acct={uri}`, eve: 'javascript:alert(1)//{uri}' }[name];
    if (!template) return new Response('Who?', { status: 404 });
    return Response.json({ links: [{ rel: 'http://ostatus.org/schema/1.0/subscribe', template }] });
  });
  const { host } = new URL(readerServer.url);
  async function submitAccount(form) {
    const response = await blog.fetch('responses/via/own-server', { method: 'POST', body: new URLSearchParams(form) });
    return response.headers.get('location') ?? response.status;
  }
  const [actor, hello] = ['actor', 'posts/hello/0'].map((path) => encodeURIComponent(`${blog.url}ap/${path}`));
  for (const account of [` @ada@${host} `, `ada@${host}`, `${readerServer.url}@ada`]) {
    expect(await submitAccount({ account })).toBe(`${readerServer.url}follow?acct=${actor}`);
  }
  for (const account of [`eve@${host}`, `bo@${host}`, host]) {
    expect(await submitAccount({ account, post: 'hello' })).toBe(
      `${readerServer.url}authorize_interaction?uri=${hello}`,
    );
  }
  for (const account of ['', '@ada', 'two words', 'javascript:alert(1)'])
    expect(await submitAccount({ account })).toBe(400);
  expect(await submitAccount({ account: host, post: 'nothing' })).toBe(404);
});
