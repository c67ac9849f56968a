import { expect, onTestFinished, test, vi } from 'vitest';
import { toPostInput } from '../../../src/companion/app-apis/pump/input.ts';
import { startBlog } from '../../support/companion.js';
import { createJpeg } from '../../support/pictures.js';
import { formatPost } from '../../support/sites.js';
import { authorize, createClient, PUBLIC, register, WITH_APPS } from './pump-client.js';

async function startBlogWithClient(files = { 'content/a.md': formatPost({ id: 'a' }, 'Some _words_.') }, options) {
  const blog = await startBlog({ ...WITH_APPS, files, ...options });
  const client = await authorize(blog);
  const readSource = async ({ url }) =>
    blog.apps.authoring.readSource((await blog.apps.authoring.findPostByUrl(url)).id);
  return { blog, client, readSource };
}

/** Stores a response from Ann. `name` is both its text and the end of its URL. */
function receiveResponse(blog, name, fields) {
  const author = { id: `${blog.url}people/ann`, name: 'Ann', url: `${blog.url}people/ann` };
  const source = `${blog.url}theirs/${name}`;
  return blog.core.responses.receive({ protocol: 'activitypub', source, author, html: name, ...fields });
}

test("an app's summary is stored as plain text", () => {
  expect(toPostInput({ summary: '<b>Ann&#39;s</b> caf&eacute; &amp; 1 < 2' }).summary).toBe("Ann's café & 1 < 2");
});

test('an upload is posted, and then given its title under the same id', async () => {
  const { blog, client, readSource } = await startBlogWithClient();
  const upload = await client.upload(await createJpeg({ gps: true }));
  expect(upload).toMatchObject({ status: 200, objectType: 'image', fullImage: { width: 64, height: 48 } });
  const file = await fetch(client.sign(new Request(upload.fullImage.url)));
  expect([file.status, file.headers.get('content-type')]).toEqual([200, 'image/jpeg']);
  const other = await authorize(blog);
  for (const refused of [other.get(upload.id), other.get(upload.fullImage.url), other.act('post', upload)])
    expect((await refused).status).toBe(404);

  const results = await Promise.all([1, 2].map(() => client.act('post', { ...upload, displayName: 'Untitled' })));
  const [posted, again] = results.toSorted((a, b) => a.status - b.status);
  expect([posted.status, again.status]).toEqual([200, 409]);
  expect(posted.object.url).not.toMatch(/untitled/i);
  const edits = { displayName: 'Dawn', content: '<p>Cold.</p>', license: 'CC0' };
  const { object, verb } = await client.act('update', { ...upload, ...edits });
  expect([verb, object.id, object.url]).toEqual(['update', posted.object.id, posted.object.url]);
  expect(await readSource(object)).toMatchObject({ data: { title: 'Dawn', license: 'CC0', photo: 'image.jpg' } });
  expect(await client.get(upload.id)).toMatchObject({ objectType: 'image', content: '<p>Cold.</p>' });
  expect((await client.act('post', upload)).status).toBe(409);

  expect((await client.act('delete', { id: upload.id })).object.deleted).toBeTruthy();
  for (const url of [upload.id, object.links.self.href]) expect((await client.get(url)).status).toBe(410);
});

test("an upload's type is detected from its bytes, and it expires if it is never posted", async () => {
  const { blog, client } = await startBlogWithClient();
  expect((await client.upload('<svg/>')).status).toBe(415);
  const data = (await createJpeg()).toString('base64');
  const json = JSON.stringify({ mimeType: 'image/jpeg', data });
  const upload = await client.upload(json, { 'content-type': 'application/json' });
  const readQueuedUpload = () => blog.apps.uploads.read({ id: upload.id.split('/').at(-1) });
  const prune = () => Promise.all(blog.protocols.map((protocol) => protocol.prune?.()));
  await prune();
  expect(Buffer.concat(await (await readQueuedUpload()).toArray()).length).toBeGreaterThan(100);

  vi.setSystemTime(Date.now() + 25 * 3_600_000);
  onTestFinished(() => vi.useRealTimers());
  await prune();
  expect(await readQueuedUpload()).toBeUndefined();
  expect((await client.act('post', upload)).status).toBe(404);
});

test('an activity that cannot be stored is refused with the reason, and nothing is written', async () => {
  const { blog, client } = await startBlogWithClient();
  const note = { objectType: 'note', content: 'Secret' };
  const followers = { objectType: 'collection', id: client.urlOf('followers') };
  const ann = { objectType: 'person', id: 'acct:ann@localhost' };
  const { id } = await receiveResponse(blog, 'whisper', { kind: 'mention', isPrivate: true });
  const privateNote = { id: `${blog.url}api/note/${id}` };
  const refusals = [
    [400, /restricted audience/, 'post', note, { cc: [followers] }],
    [400, /restricted audience/, 'post', { ...note, to: [ann] }],
    [400, /restricted audience/, 'post', { ...note, inReplyTo: privateNote }],
    [400, /secret/, 'post', note, { to: [PUBLIC], bcc: [ann] }],
    [400, /in private/, 'share', privateNote],
    [400, /objectType/, 'post', { objectType: 'collection', displayName: 'Friends' }],
    [400, /object.content/, 'post', { content: 5 }],
    [403, /Somebody else/, 'delete', privateNote],
    [403, /not you/, 'update', { ...ann, displayName: 'Ann' }],
    [501, /cannot "join"/, 'join', note],
  ];
  for (const [status, reason, ...activity] of refusals)
    expect(await client.act(...activity)).toEqual({ status, error: expect.stringMatching(reason) });
  expect((await client.get('feed')).totalItems).toBe(1);
  expect((await createClient(blog, await register(blog)).get(privateNote.id)).status).toBe(401);
  expect((await client.act('post', note, { to: [PUBLIC], cc: [followers, ann] })).status).toBe(200);
});

test('an edit rewrites only what the app changed', async () => {
  const { blog, client, readSource } = await startBlogWithClient(undefined, { split: true });
  const [{ object }] = (await client.get('feed')).items;
  await client.act('update', { ...object, tags: ['tents'] });
  expect(await readSource(object)).toMatchObject({
    data: { tags: ['tents'] },
    body: expect.stringContaining('_words_'),
  });

  const person = await client.get('profile');
  expect(person.id).toBe(`acct:me@${new URL(blog.url).host}`);
  const { image } = await client.upload(await createJpeg());
  const changed = await client.act('update', { ...person, displayName: 'Camper', image });
  expect(changed.object).toMatchObject({ displayName: 'Camper', summary: person.summary, image: { width: 64 } });
});

test('the inbox has major, minor and direct subsets, and its items can be replied to and shared', async () => {
  const { blog, client, readSource } = await startBlogWithClient();
  await receiveResponse(blog, 'news', { kind: 'post' });
  await receiveResponse(blog, 'hello', { kind: 'mention' });
  await receiveResponse(blog, 'like', { kind: 'like', postId: 'a' });
  const reply = await receiveResponse(blog, 'reply', { kind: 'reply', postId: 'a' });
  await blog.core.responses.moderate(
    (await receiveResponse(blog, 'spam', { kind: 'reply', postId: 'a' })).id,
    'rejected',
  );
  const listItemNames = async (path) =>
    (await client.get(path)).items.map(({ verb, object }) => object.content ?? verb).sort();
  expect(await listItemNames('inbox')).toEqual(['favorite', 'hello', 'news', 'reply']);
  expect(await listItemNames('inbox/major')).toEqual(['hello', 'news']);
  expect(await listItemNames('inbox/minor')).toEqual(['favorite', 'reply']);
  expect(await listItemNames('inbox/direct/')).toEqual(['favorite', 'hello', 'reply']);
  expect(await listItemNames('inbox/direct/major')).toEqual(['hello']);
  expect(await listItemNames('inbox/direct/minor')).toEqual(['favorite', 'reply']);

  const news = (await client.get('inbox')).items.find(({ object }) => object.content === 'news').object;
  const comment = await client.act('post', { objectType: 'comment', content: 'Good.', inReplyTo: { id: news.id } });
  expect(comment).not.toHaveProperty('target');
  expect(comment.object).toMatchObject({ objectType: 'comment', content: '<p>Good.</p>', inReplyTo: { id: news.id } });
  expect((await readSource(comment.object)).data.reply_to).toBe(news.url);
  expect((await client.get(news.replies.url)).items).toMatchObject([{ id: comment.object.id }]);
  expect(await client.act('share', news)).toMatchObject({ verb: 'share', object: { id: news.id, content: 'news' } });
  expect((await client.get('feed/minor')).items).toMatchObject([{ id: comment.id }]);
  expect(await client.get(`${blog.url}api/activity/${comment.id}`)).toMatchObject({ id: comment.id, verb: 'post' });

  const ownNote = await client.get(`${blog.url}api/note/a`);
  expect((await client.get(ownNote.likes.url)).items).toMatchObject([{ objectType: 'person', displayName: 'Ann' }]);
  expect((await client.get(ownNote.replies.url)).items).toEqual([]);
  await blog.core.responses.moderate(reply.id, 'approved');
  expect((await client.get(ownNote.replies.url)).items).toMatchObject([
    { content: 'reply', inReplyTo: { id: ownNote.id } },
  ]);
});

test('collections page by count, offset, before and since', async () => {
  const { blog, client } = await startBlogWithClient({ 'content/draft.md': formatPost({ id: 'draft', draft: true }) });
  for (let n = 0; n < 205; n++) await receiveResponse(blog, `n${n}`, { kind: 'post' });
  const listIds = ({ items }) => items.map(({ id }) => id);
  const fetchInboxIds = async (query) => listIds(await client.get(`inbox?${new URLSearchParams(query)}`));
  const first = await client.get('inbox?count=999');
  const last = await client.get(first.links.next.href);
  const all = [...listIds(first), ...listIds(last)];
  expect([first.items.length, first.totalItems, new Set(all).size]).toEqual([200, 205, 205]);
  expect(last.links.next).toBeUndefined();
  expect(listIds(await client.get('inbox'))).toEqual(all.slice(0, 20));
  expect(await fetchInboxIds({ offset: 7, count: 3 })).toEqual(all.slice(7, 10));
  expect(await fetchInboxIds({ before: all[7], count: 3 })).toEqual(all.slice(8, 11));
  expect(await fetchInboxIds({ since: all[7], count: 3 })).toEqual(all.slice(4, 7));
  expect(await fetchInboxIds({ since: 'deleted', count: 3 })).toEqual(all.slice(0, 3));
  expect((await client.get(first.links.prev.href)).items).toEqual([]);
  for (const query of ['count=-1', 'offset=x', 'before=nothing', `offset=1&since=${all[0]}`])
    expect((await client.get(`inbox?${query}`)).status).toBe(400);

  for (const path of ['feed', 'followers', 'following', 'favorites', 'lists/person'])
    expect(await client.get(path)).toMatchObject({ url: client.urlOf(path), totalItems: 0, items: [] });
  expect((await client.get(`${blog.url}api/note/draft`)).status).toBe(404);
});
