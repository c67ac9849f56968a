import { expect, onTestFinished, test, vi } from 'vitest';
import { startBlog } from '../../support/companion.js';
import { jpeg } from '../../support/pictures.js';
import { post } from '../../support/sites.js';
import { APPS, authorize, clientOf, PUBLIC, register } from './pump-client.js';

async function start(files = { 'content/a.md': post({ id: 'a' }, 'Some _words_.') }, options) {
  const blog = await startBlog({ ...APPS, files, ...options });
  const client = await authorize(blog);
  const readSource = async ({ url }) => blog.apps.author.readSource((await blog.apps.author.findPostByUrl(url)).id);
  return { blog, client, readSource };
}

/** Stores a response from Ann. `name` is both its text and the end of its URL. */
function receive(blog, name, fields) {
  const author = { id: `${blog.url}people/ann`, name: 'Ann', url: `${blog.url}people/ann` };
  const source = `${blog.url}theirs/${name}`;
  return blog.core.responses.receive({ protocol: 'activitypub', source, author, html: name, ...fields });
}

test('an upload is posted, and then given its title under the same id', async () => {
  const { blog, client, readSource } = await start();
  const upload = await client.upload(await jpeg({ gps: true }));
  expect(upload).toMatchObject({ status: 200, objectType: 'image', fullImage: { width: 64, height: 48 } });
  const file = await fetch(client.sign(new Request(upload.fullImage.url)));
  expect([file.status, file.headers.get('content-type')]).toEqual([200, 'image/jpeg']);
  const other = await authorize(blog);
  for (const refused of [other.get(upload.id), other.get(upload.fullImage.url), other.act('post', upload)])
    expect((await refused).status).toBe(404);

  const twice = await Promise.all([1, 2].map(() => client.act('post', { ...upload, displayName: 'Untitled' })));
  const [posted, again] = twice.toSorted((a, b) => a.status - b.status);
  expect([posted.status, again.status]).toEqual([200, 409]);
  expect(posted.object.url).not.toMatch(/untitled/i);
  const words = { displayName: 'Dawn', content: '<p>Cold.</p>', license: 'CC0' };
  const { object, verb } = await client.act('update', { ...upload, ...words });
  expect([verb, object.id, object.url]).toEqual(['update', posted.object.id, posted.object.url]);
  expect(await readSource(object)).toMatchObject({ data: { title: 'Dawn', license: 'CC0', photo: 'image.jpg' } });
  expect(await client.get(upload.id)).toMatchObject({ objectType: 'image', content: '<p>Cold.</p>' });
  expect((await client.act('post', upload)).status).toBe(409);

  expect((await client.act('delete', { id: upload.id })).object.deleted).toBeTruthy();
  for (const url of [upload.id, object.links.self.href]) expect((await client.get(url)).status).toBe(410);
});

test("an upload's type is detected from its bytes, and it expires if it is never posted", async () => {
  const { blog, client } = await start();
  expect((await client.upload('<svg/>')).status).toBe(415);
  const data = (await jpeg()).toString('base64');
  const json = JSON.stringify({ mimeType: 'image/jpeg', data });
  const upload = await client.upload(json, { 'content-type': 'application/json' });
  const queued = () => blog.apps.uploads.read({ id: upload.id.split('/').at(-1) });
  const tidy = () => Promise.all(blog.protocols.map((protocol) => protocol.prune?.()));
  await tidy();
  expect(Buffer.concat(await (await queued()).toArray()).length).toBeGreaterThan(100);

  vi.setSystemTime(Date.now() + 25 * 3_600_000);
  onTestFinished(() => vi.useRealTimers());
  await tidy();
  expect(await queued()).toBeUndefined();
  expect((await client.act('post', upload)).status).toBe(404);
});

test('an activity that cannot be stored is refused with the reason, and nothing is written', async () => {
  const { blog, client } = await start();
  const note = { objectType: 'note', content: 'Secret' };
  const followers = { objectType: 'collection', id: client.urlOf('followers') };
  const ann = { objectType: 'person', id: 'acct:ann@localhost' };
  const { id } = await receive(blog, 'whisper', { kind: 'mention', isPrivate: true });
  const whisper = { id: `${blog.url}api/note/${id}` };
  const refusals = [
    [400, /restricted audience/, 'post', note, { cc: [followers] }],
    [400, /restricted audience/, 'post', { ...note, to: [ann] }],
    [400, /restricted audience/, 'post', { ...note, inReplyTo: whisper }],
    [400, /secret/, 'post', note, { to: [PUBLIC], bcc: [ann] }],
    [400, /in private/, 'share', whisper],
    [400, /objectType/, 'post', { objectType: 'collection', displayName: 'Friends' }],
    [400, /object.content/, 'post', { content: 5 }],
    [403, /Somebody else/, 'delete', whisper],
    [403, /not you/, 'update', { ...ann, displayName: 'Ann' }],
    [501, /cannot "join"/, 'join', note],
  ];
  for (const [status, reason, ...activity] of refusals)
    expect(await client.act(...activity)).toEqual({ status, error: expect.stringMatching(reason) });
  expect((await client.get('feed')).totalItems).toBe(1);
  expect((await clientOf(blog, await register(blog)).get(whisper.id)).status).toBe(401);
  expect((await client.act('post', note, { to: [PUBLIC], cc: [followers, ann] })).status).toBe(200);
});

test('an edit rewrites only what the app changed', async () => {
  const { blog, client, readSource } = await start(undefined, { split: true });
  const [{ object }] = (await client.get('feed')).items;
  await client.act('update', { ...object, tags: ['tents'] });
  expect(await readSource(object)).toMatchObject({
    data: { tags: ['tents'] },
    body: expect.stringContaining('_words_'),
  });

  const person = await client.get('profile');
  expect(person.id).toBe(`acct:me@${new URL(blog.url).host}`);
  const { image } = await client.upload(await jpeg());
  const changed = await client.act('update', { ...person, displayName: 'Camper', image });
  expect(changed.object).toMatchObject({ displayName: 'Camper', summary: person.summary, image: { width: 64 } });
});

test('the inbox has major, minor and direct subsets, and its items can be replied to and shared', async () => {
  const { blog, client, readSource } = await start();
  await receive(blog, 'news', { kind: 'post' });
  await receive(blog, 'hello', { kind: 'mention' });
  await receive(blog, 'like', { kind: 'like', postId: 'a' });
  const reply = await receive(blog, 'reply', { kind: 'reply', postId: 'a' });
  await blog.core.responses.moderate((await receive(blog, 'spam', { kind: 'reply', postId: 'a' })).id, 'rejected');
  const namesIn = async (path) =>
    (await client.get(path)).items.map(({ verb, object }) => object.content ?? verb).sort();
  expect(await namesIn('inbox')).toEqual(['favorite', 'hello', 'news', 'reply']);
  expect(await namesIn('inbox/major')).toEqual(['hello', 'news']);
  expect(await namesIn('inbox/minor')).toEqual(['favorite', 'reply']);
  expect(await namesIn('inbox/direct/')).toEqual(['favorite', 'hello', 'reply']);
  expect(await namesIn('inbox/direct/major')).toEqual(['hello']);
  expect(await namesIn('inbox/direct/minor')).toEqual(['favorite', 'reply']);

  const news = (await client.get('inbox')).items.find(({ object }) => object.content === 'news').object;
  const comment = await client.act('post', { objectType: 'comment', content: 'Good.', inReplyTo: { id: news.id } });
  expect(comment).not.toHaveProperty('target');
  expect(comment.object).toMatchObject({ objectType: 'comment', content: '<p>Good.</p>', inReplyTo: { id: news.id } });
  expect((await readSource(comment.object)).data.reply_to).toBe(news.url);
  expect((await client.get(news.replies.url)).items).toMatchObject([{ id: comment.object.id }]);
  expect(await client.act('share', news)).toMatchObject({ verb: 'share', object: { id: news.id, content: 'news' } });
  expect((await client.get('feed/minor')).items).toMatchObject([{ id: comment.id }]);
  expect(await client.get(`${blog.url}api/activity/${comment.id}`)).toMatchObject({ id: comment.id, verb: 'post' });

  const ours = await client.get(`${blog.url}api/note/a`);
  expect((await client.get(ours.likes.url)).items).toMatchObject([{ objectType: 'person', displayName: 'Ann' }]);
  expect((await client.get(ours.replies.url)).items).toEqual([]);
  await blog.core.responses.moderate(reply.id, 'approved');
  expect((await client.get(ours.replies.url)).items).toMatchObject([{ content: 'reply', inReplyTo: { id: ours.id } }]);
});

test('collections page by count, offset, before and since', async () => {
  const { blog, client } = await start({ 'content/draft.md': post({ id: 'draft', draft: true }) });
  for (let n = 0; n < 205; n++) await receive(blog, `n${n}`, { kind: 'post' });
  const idsOf = ({ items }) => items.map(({ id }) => id);
  const idsAt = async (query) => idsOf(await client.get(`inbox?${new URLSearchParams(query)}`));
  const first = await client.get('inbox?count=999');
  const last = await client.get(first.links.next.href);
  const all = [...idsOf(first), ...idsOf(last)];
  expect([first.items.length, first.totalItems, new Set(all).size]).toEqual([200, 205, 205]);
  expect(last.links.next).toBeUndefined();
  expect(idsOf(await client.get('inbox'))).toEqual(all.slice(0, 20));
  expect(await idsAt({ offset: 7, count: 3 })).toEqual(all.slice(7, 10));
  expect(await idsAt({ before: all[7], count: 3 })).toEqual(all.slice(8, 11));
  expect(await idsAt({ since: all[7], count: 3 })).toEqual(all.slice(4, 7));
  expect(await idsAt({ since: 'deleted', count: 3 })).toEqual(all.slice(0, 3));
  expect((await client.get(first.links.prev.href)).items).toEqual([]);
  for (const query of ['count=-1', 'offset=x', 'before=nothing', `offset=1&since=${all[0]}`])
    expect((await client.get(`inbox?${query}`)).status).toBe(400);

  for (const path of ['feed', 'followers', 'following', 'favorites', 'lists/person'])
    expect(await client.get(path)).toMatchObject({ url: client.urlOf(path), totalItems: 0, items: [] });
  expect((await client.get(`${blog.url}api/note/draft`)).status).toBe(404);
});
