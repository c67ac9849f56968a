import { expect, test } from 'vitest';
import { formatFreshPost, startBlog } from '../../support/companion.js';
import { createJpeg } from '../../support/pictures.js';
import { formatPost } from '../../support/sites.js';
import { getEntity, getJson, postTypeUri } from './peer.js';

const PAT = 'https://pat.example';
const dayInMarch = (n) => `2024-03-0${n}T00:00:00Z`;
const toUnixTime = (n) => Date.parse(dayInMarch(n)) / 1000;
const joinIds = (posts) => posts.map(({ id }) => id).join(' ');
/** Returns the URL that the response's Link header gives for `rel`. */
const findLink = (response, rel) => new RegExp(`<([^>]*)>; rel="${rel}"`).exec(response.headers.get('link'))?.[1];

const files = {
  'content/a.md': formatPost({ id: 'a', date: dayInMarch(1), updated: dayInMarch(9), license: 'CC-BY-4.0' }),
  'content/b.md': formatPost({ id: 'b', date: dayInMarch(2), title: 'An essay' }),
  'content/c.md': formatPost({ id: 'c', date: dayInMarch(3), mentions: [{ entity: PAT, post: 'p1' }] }),
  'content/d.md': formatPost({ id: 'd', date: dayInMarch(4), mentions: [PAT] }),
  'content/e.md': formatPost({ id: 'e', date: dayInMarch(5) }, 'Too long for a status. '.repeat(20)),
  'content/hidden.md': formatPost({ id: 'hidden', unlisted: true }),
};

test('GET /posts supports every parameter, counts and paging links', async () => {
  const blog = await startBlog({ files });
  const ownEntity = getEntity(blog);
  for (const [query, expected, count = expected.split(' ').filter(Boolean).length] of [
    ['', 'e d c b a'],
    ['limit=2', 'e d', 5],
    ['limit=0', '', 5],
    ['before_id=d', 'c b a'],
    ['since_id=a&limit=2', 'c b', 4],
    ['until_id=a&limit=2', 'e d', 4],
    ['until_id=c', 'e d'],
    ['since_id=a&before_id=e', 'd c b'],
    ['since_id=unknown', ''],
    ['before_id=unknown', ''],
    [`before_id=c&before_id_entity=${ownEntity}`, 'b a'],
    [`before_id=c&before_id_entity=${PAT}`, ''],
    [`since_id=c&since_id_entity=${PAT}`, ''],
    [`until_id=c&until_id_entity=${PAT}`, ''],
    [`since_time=${toUnixTime(3)}`, 'e d'],
    [`before_time=${toUnixTime(3)}`, 'b a'],
    ['sort_by=updated_at', 'a e d c b'],
    [`sort_by=updated_at&since_time=${toUnixTime(5)}`, 'a'],
    ['order=asc&limit=2', 'a b', 5],
    [`entity=${ownEntity}`, 'e d c b a'],
    [`entity=${PAT}`, ''],
    [`mentioned_entity=${PAT}/`, 'd c'],
    [`mentioned_entity=${PAT}&mentioned_post=p1`, 'c'],
    ['mentioned_post=p2', ''],
    [`post_types=${postTypeUri('essay', '0.2.0')}`, 'e b'],
    [`post_types=${postTypeUri('photo')},${postTypeUri('status')}&before_id=e`, 'd c a'],
  ]) {
    const head = await blog.fetch(`tent/posts?${query}`, { method: 'HEAD' });
    const found = [
      joinIds(await getJson(blog, `posts?${query}`)),
      await getJson(blog, `posts/count?${query}`),
      head.headers.get('count'),
    ];
    expect(found, query).toEqual([expected, count, String(count)]);
  }
  for (const query of ['limit=-1', 'since_time=yesterday', 'sort_by=title', 'order=up']) {
    const response = await blog.fetch(`tent/posts?${query}`);
    expect([response.status, (await response.json()).error]).toEqual([
      422,
      expect.stringContaining(query.split('=')[0]),
    ]);
  }
  expect(await getJson(blog, 'posts?view=meta&limit=1')).toEqual([expect.objectContaining({ id: 'e', content: {} })]);

  for (const [order, expected] of [
    ['desc', ['e d', 'c b', 'a']],
    ['asc', ['a b', 'c d', 'e']],
  ]) {
    const pages = [];
    let response;
    for (let url = `${blog.url}tent/posts?limit=2&order=${order}`; url; url = findLink(response, 'next')) {
      response = await fetch(url);
      pages.push(joinIds(await response.json()));
    }
    expect(pages).toEqual(expected);
    expect(joinIds(await (await fetch(findLink(response, 'prev'))).json())).toBe(expected[1]);
  }

  await blog.publish({ 'content/late.md': formatPost({ id: 'late', date: '2020-01-01' }) });
  expect(joinIds(await getJson(blog, 'posts'))).toBe('late e d c b a');
  expect(joinIds(await getJson(blog, 'posts?sort_by=published_at'))).toBe('e d c b a late');
});

test('a page has 50 posts by default, and at most 200', async () => {
  const blog = await startBlog({ files: { 'content/a.md': formatPost({ id: 'a' }) } });
  const record = await blog.core.posts.findById('a');
  await blog.core.database.transaction(async () => {
    for (let n = 0; n < 210; n++)
      await blog.core.posts.save({ ...record, id: `p${n}`, post: { ...record.post, id: `p${n}` } });
  });
  expect(await getJson(blog, 'posts')).toHaveLength(50);
  expect(await getJson(blog, 'posts?limit=999')).toHaveLength(200);
});

test('the list includes announced deletions and profile changes, and no unlisted post', async () => {
  const blog = await startBlog({
    files: { 'content/a.md': formatPost({ id: 'a' }), 'content/b.md': formatPost({ id: 'b' }) },
  });
  await blog.publish({ 'content/new.md': formatFreshPost({ id: 'new' }) });
  expect(joinIds(await getJson(blog, 'posts'))).toBe('new b a');
  await blog.publish({
    'content/new.md': null,
    'content/b.md': null,
    'content/a.md': formatPost({ id: 'a', unlisted: true }),
    'content/c.md': formatPost({ id: 'c', date: '2020-01-01' }),
    'content/profile.md': '---\nname: New\nusername: me\n---\n',
  });
  const news = await getJson(blog, 'posts?since_id=new');
  expect(news.map((item) => item.type).sort()).toEqual([
    postTypeUri('delete'),
    postTypeUri('profile'),
    postTypeUri('status'),
  ]);
  expect(await getJson(blog, 'posts')).toEqual(news);
  const deletion = news.find((item) => item.type === postTypeUri('delete'));
  expect(await getJson(blog, `posts/${deletion.id}`)).toMatchObject({ content: { id: 'new' } });
  expect([(await blog.fetch('tent/posts/new')).status, (await blog.fetch('tent/posts/a')).status]).toEqual([404, 200]);

  await blog.publish({ 'content/new.md': formatFreshPost({ id: 'new' }) });
  expect(await getJson(blog, `posts?post_types=${postTypeUri('delete')}`)).toEqual([]);
});

test('the profile, single posts, album photos and attachments are served, with CORS and ETags', async () => {
  const album = {
    'content/trip/index.md': formatPost({ id: 'trip', photos: ['one.jpg'] }),
    'content/trip/one.jpg': await createJpeg(),
  };
  const blog = await startBlog({ split: true, files: { ...files, ...album } });
  const response = await blog.fetch('tent/profile');
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'application/vnd.tent.v0+json',
    'access-control-allow-origin': '*',
    'access-control-expose-headers': expect.stringMatching(/Count.*Link/),
  });
  const again = await blog.fetch('tent/profile', { headers: { 'if-none-match': response.headers.get('etag') } });
  expect([again.status, again.headers.get('access-control-allow-origin')]).toEqual([304, '*']);
  const preflight = await blog.fetch('tent/followers', { method: 'OPTIONS' });
  expect(preflight.headers.get('access-control-allow-headers')).toContain('Authorization');
  expect(await getJson(blog, `profile/${encodeURIComponent('https://tent.io/types/info/core/v0.1.0')}`)).toMatchObject({
    entity: getEntity(blog),
    servers: [`${blog.url}tent`],
    licenses: [expect.stringContaining('/by/4.0')],
  });

  const a = await getJson(blog, 'posts/a');
  expect(a).toMatchObject({ id: 'a', version: 1, content: { text: 'Some words.' } });
  expect(await getJson(blog, `posts/${encodeURIComponent(getEntity(blog))}/a?version=1`)).toEqual(a);
  expect(await getJson(blog, 'posts/a/versions')).toEqual([a]);
  for (const path of [
    'posts/none',
    'posts/a?version=2',
    `posts/${encodeURIComponent(PAT)}/a`,
    'profile/x',
    'posts/a/attachments/x',
  ]) {
    expect((await blog.fetch(`tent/${path}`)).status, path).toBe(404);
  }

  const photoPath = `posts/${encodeURIComponent((await getJson(blog, 'posts/trip')).content.photos[0])}`;
  const photo = await getJson(blog, photoPath);
  expect(photo).toMatchObject({ type: postTypeUri('photo'), content: { albums: ['trip'] } });
  const [{ name, size }] = photo.attachments;
  const download = (accept) => fetch(`${blog.url}tent/${photoPath}/attachments/${name}`, { headers: { accept } });
  expect((await (await download('image/jpeg')).arrayBuffer()).byteLength).toBe(size);
  expect((await download('image/png')).status).toBe(404);
});
