import { expect, test } from 'vitest';
import { buildMovie } from '../../media/containers.js';
import { createJpeg } from '../../support/pictures.js';
import { formatPost } from '../../support/sites.js';
import { authorize, buildUploadForm, countCommits, startMediaGoblinBlog } from './mediagoblin-support.js';

const BROWSER_HEADERS = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' };
const toFormBody = (values) => new URLSearchParams(values);

async function startBlogWithLakePhoto(more) {
  return startMediaGoblinBlog({
    'content/lake.jpg': await createJpeg(),
    'content/lake.md': formatPost({ id: 'l', title: 'Lake', photo: 'lake.jpg', alt: 'Water' }, 'So *blue*.'),
    ...more,
  });
}

test('an app uploads, reads, edits, replaces and deletes a media item', async () => {
  const blog = await startMediaGoblinBlog();
  const app = await authorize(blog);
  const details = { title: 'Été', description: '*Not* <b>markup</b>', tags: 'a, b', alt: 'Blue', licence: 'CC0' };
  const created = await app.send('POST', 'u/me/gallery/', buildUploadForm(await createJpeg(), details));
  const location = created.headers.get('location');
  expect([created.status, location]).toEqual([201, `${blog.url}u/me/m/%C3%A9t%C3%A9`]);
  const item = await (await fetch(location)).json();
  expect(item).toMatchObject({
    title: 'Été',
    description: details.description,
    owner: `${blog.url}u/me`,
    tags: ['a', 'b'],
    license: 'https://creativecommons.org/publicdomain/zero/1.0/',
  });
  await blog.work();
  expect((await fetch(item.resource)).headers.get('content-type')).toBe('image/jpeg');
  expect(await (await fetch(item.permalink)).text()).toContain('Été');

  const edited = await (await app.send('PUT', location, toFormBody({ title: 'Sea', alt: 'Wet', license: '' }))).json();
  expect(edited).toMatchObject({ title: 'Sea', alt: 'Wet', description: details.description, location });
  expect(edited.license).toBeUndefined();
  const replaced = await (await app.send('PUT', location, buildUploadForm(buildMovie(), {}, 'clip'))).json();
  expect(replaced).toMatchObject({ title: 'Sea', mediatype: 'video', files: [{ mimetype: 'video/mp4' }] });
  expect(blog.site.git('ls-files')).not.toContain('.jpg');

  expect((await app.send('DELETE', location)).status).toBe(204);
  expect((await fetch(location)).status).toBe(404);
});

test("fields that an app sends back unchanged keep the owner's Markdown, and the app cannot set the license", async () => {
  const blog = await startBlogWithLakePhoto();
  const app = await authorize(blog);
  const sentBack = { title: 'Pond', description: 'So blue.', alt: 'Water', author: '', license: '' };
  expect((await app.send('PUT', 'u/me/m/lake', toFormBody(sentBack))).status).toBe(200);
  expect(blog.site.git('show', 'main:content/lake.md')).toMatch(/Pond[\s\S]*So \*blue\*\./);
  expect((await app.send('PUT', 'u/me/m/lake', toFormBody({ licence: 'CC0' }))).status).toBe(403);
});

test('the user is read and edited', async () => {
  const profile = '---\nusername: me\nlinks: [https://old.example/, "mailto:me@blog.example"]\n---\nAbout *tents*.';
  const blog = await startMediaGoblinBlog({ 'content/profile.md': profile });
  const app = await authorize(blog);
  const user = await (await blog.fetch('u/me')).json();
  expect(user).toMatchObject({
    username: 'me',
    email: 'me@blog.example',
    biography: 'About tents.',
    website: 'https://old.example/',
    gallery: `${blog.url}u/me/gallery/`,
  });
  const changed = { ...user, website: 'https://new.example/' };
  expect(await (await app.send('PUT', 'u/me', toFormBody(changed))).json()).toEqual(changed);
  expect(blog.site.git('show', 'main:content/profile.md')).toContain('About *tents*.');
  expect(await (await app.send('PUT', 'u/me', toFormBody({ biography: '# Hi' }))).json()).toMatchObject({
    biography: '# Hi',
  });
  for (const bad of [{ username: 'you' }, { email: 'secret@blog.example' }, { website: 'javascript:alert(1)' }])
    expect((await app.send('PUT', 'u/me', toFormBody(bad))).status).toBe(400);
});

test('the gallery is paged by Link, and has no draft, unlisted post or plain note', async () => {
  const formatPhotoPost = (front) => formatPost({ photo: 'lake.jpg', alt: 'Water', ...front });
  const more = Array.from({ length: 21 }, (_, n) => [`content/p${n}.md`, formatPhotoPost({ id: `p${n}` })]);
  const blog = await startBlogWithLakePhoto({
    ...Object.fromEntries(more),
    'content/draft.md': formatPhotoPost({ id: 'd', draft: true }),
    'content/quiet.md': formatPhotoPost({ id: 'q', unlisted: true, permalink: '/k8f3q9zz/quiet/' }),
    'content/note.md': formatPost({ id: 'n' }),
  });
  const [first, second] = [await blog.fetch('u/me/gallery/'), await blog.fetch('u/me/gallery/?page=2')];
  expect(first.headers.get('link')).toBe(`<${blog.url}u/me/gallery/?page=2>; rel="next"`);
  expect(second.headers.get('link')).toBe(`<${blog.url}u/me/gallery/?page=1>; rel="prev"`);
  const items = [...(await first.json()), ...(await second.json())];
  expect(new Set(items.map(({ id }) => id)).size).toBe(22);
  const time = '2024-03-01T00:00:00Z';
  expect(items.at(-1)).toMatchObject({
    title: 'Lake',
    created: time,
    edited: time,
    location: `${blog.url}u/me/m/lake`,
  });

  const statuses = {
    'm/q': 200,
    'm/quiet': 404,
    'm/draft': 404,
    'm/d': 404,
    'm/note': 404,
    'gallery/?page=3': 404,
    'gallery/?page=x': 400,
  };
  for (const [path, status] of Object.entries(statuses))
    expect((await blog.fetch(`u/me/${path}`)).status, path).toBe(status);
});

test('browsers are redirected to the site, and other formats, methods and users are refused', async () => {
  const blog = await startBlogWithLakePhoto();
  const app = await authorize(blog);
  const { permalink } = await (await blog.fetch('u/me/m/lake')).json();
  const routes = [
    ['u/me', blog.url, 'GET, HEAD, PUT'],
    ['u/me/gallery/', blog.url, 'GET, HEAD, POST'],
    ['u/me/m/lake', permalink, 'GET, HEAD, PUT, DELETE'],
  ];
  for (const [path, page, allow] of routes) {
    const { status, headers } = await blog.fetch(path, { headers: BROWSER_HEADERS });
    expect([status, headers.get('location'), headers.get('vary')]).toEqual([303, page, 'Accept']);
    expect((await blog.fetch(path, { headers: { accept: 'text/html;q=0.5, application/json' } })).status).toBe(200);
    const patched = await app.send('PATCH', path);
    expect([patched.status, patched.headers.get('allow')]).toEqual([405, allow]);
    expect((await blog.fetch(path.replace('me', 'you'))).status).toBe(404);
  }
  const head = await blog.fetch('u/me/m/lake', { method: 'HEAD' });
  expect(head.headers.get('last-modified')).toBe('Fri, 01 Mar 2024 00:00:00 GMT');

  const before = countCommits(blog);
  expect((await app.send('DELETE', 'u/me/m/lake', null, { accept: 'application/yaml' })).status).toBe(406);
  expect((await app.send('PUT', 'u/me/m/lake', '{}', { 'content-type': 'application/json' })).status).toBe(415);
  expect((await app.send('POST', 'u/me/gallery/', toFormBody({ title: 'No file' }))).status).toBe(400);
  expect(countCommits(blog)).toBe(before);
});
