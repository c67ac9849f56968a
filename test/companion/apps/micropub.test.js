import { createReadStream, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Micropub from 'micropub-helper';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { serveHandler } from '../../support/companion.js';
import { consentInBrowser } from '../../support/consent.js';
import { createTempFolder } from '../../support/folders.js';
import { createJpeg } from '../../support/pictures.js';
import { formatPost } from '../../support/sites.js';
import { describeWithBrowser } from '../../support/switches.js';
import { startFederatedBlog } from '../activitypub/mock.js';
import { buildMultipartForm, obtainTokens, postForm, startBlogWithApps, toBearerHeader } from './oauth2-client.js';

/** A WAV file of four silent samples, 8 kHz mono. */
const WAV = Buffer.from(
  '524946462800000057415645666d74201000000001000100401f0000401f0000010008006461746104000000' + '80808080',
  'hex',
);

/** Returns a Micropub client with a token for `scope`. It sends a plain object as JSON, and any other body as it is. */
async function authorizeApp(blog, scope) {
  const { access_token: token } = await obtainTokens(blog, scope);
  const app = {
    token,
    async send(body, path = 'micropub') {
      const isJson = body.constructor === Object;
      const headers = { ...toBearerHeader(token), ...(isJson && { 'content-type': 'application/json' }) };
      const response = await blog.fetch(path, { method: 'POST', headers, body: isJson ? JSON.stringify(body) : body });
      return { status: response.status, url: response.headers.get('location'), text: await response.text() };
    },
    async create(body) {
      const { status, url, text } = await app.send(
        body.constructor === Object ? { type: ['h-entry'], properties: body } : body,
      );
      expect(status, text).toBe(202);
      return url;
    },
    async update(url, changes) {
      const { status, text } = await app.send({ action: 'update', url, ...changes });
      expect(status, text).toBe(204);
    },
    upload: async (bytes) => (await app.send(buildMultipartForm([['file', bytes]]), 'micropub/media')).url,
    query: async (query) =>
      (await blog.fetch(`micropub?${new URLSearchParams(query)}`, { headers: toBearerHeader(token) })).json(),
    source: async (url) => (await app.query({ q: 'source', url })).properties,
    file: async (url) =>
      readFileSync(join(blog.site.root, (await blog.apps.authoring.findPostByUrl(url)).file), 'utf8'),
  };
  return app;
}

describeWithBrowser('micropub-helper', () => {
  test('discovers the endpoints, is authorized, and posts a note and a photo whose location is stripped', async () => {
    const { blog, server, ann } = await startFederatedBlog({ config: { companion: { apps: true } } });
    await ann.follow();
    const { url: clientId } = await serveHandler(() => new Response('Welcome back'));
    const client = new Micropub({ me: blog.siteUrl, clientId, redirectUri: `${clientId}back`, state: 's' });
    const { location } = await consentInBrowser(await client.getAuthUrl());
    await client.getToken(new URL(location).searchParams.get('code'));
    client.options.mediaEndpoint = (await client.query('config'))['media-endpoint'];

    const note = await client.create({ h: 'entry', content: 'Pitched at dusk', category: ['a', 'b'] }, 'form');
    const photoWithGps = await createJpeg({ gps: true });
    // micropub-helper predates Node's own FormData, which its HTTP library cannot send.
    vi.stubGlobal('FormData', createRequire(import.meta.resolve('micropub-helper'))('form-data'));
    const file = createReadStream(join(createTempFolder({ 'camp.jpg': photoWithGps }), 'camp.jpg'));
    const value = await client.postMedia(file).finally(vi.unstubAllGlobals);
    const photo = await client.create({ type: ['h-entry'], properties: { photo: [{ value, alt: 'The camp' }] } });
    await blog.work();

    expect(await (await fetch(note)).text()).toContain('Pitched at dusk');
    expect(await (await fetch(photo)).text()).toContain('alt="The camp"');
    const deliveredUrls = server.received.filter(({ type }) => type === 'Create').map(({ object }) => object.url);
    expect(deliveredUrls.sort()).toEqual([note, photo].sort());

    // The pattern is the Exif fraction for the latitude's seconds, 4012/100, in either byte order.
    const hasLocation = async (bytes) =>
      /ac0f000064000000|00000fac00000064/.test((await sharp(bytes).metadata()).exif?.toString('hex'));
    const committed = blog.site.git('ls-files', '*.jpg').trim();
    expect(blog.site.git('status', '--porcelain')).toBe('');
    expect([await hasLocation(photoWithGps), await hasLocation(join(blog.site.root, committed))]).toEqual([
      true,
      false,
    ]);
  });
});

test('every kind of post reads back as it was sent, and is on the site', async () => {
  const blog = await startBlogWithApps({ config: { timezone: 'Europe/Paris' } });
  const app = await authorizeApp(blog);
  const other = `${(await serveHandler(() => new Response('Hi'))).url}post`;
  const kinds = [
    { content: ['---\n*Not* <b>markup</b>'], category: ['a', 'b'], location: ['geo:51.5,-0.12'] },
    { name: ['Title'], summary: ['In short'], content: [{ html: '<p>Some <strong>words</strong></p>' }] },
    { content: ['Yes'], 'in-reply-to': [other], visibility: ['unlisted'] },
    { 'like-of': [other] },
    { 'repost-of': [other] },
    { 'bookmark-of': [other], name: ['Worth it'] },
    { video: [`${other}.mp4`], published: ['2020-01-02T03:04:05Z'] },
  ];
  const urls = await Promise.all(kinds.map((properties) => app.create({ ...properties, unknown: ['x'] })));
  await blog.work();
  for (const [index, url] of urls.entries()) {
    expect(await app.source(url)).toMatchObject(kinds[index]);
    expect((await fetch(url)).status).toBe(200);
  }

  const body = `h=entry&content=Form&name=&category=x&category[]=y&mp-slug=mine&published=2020-01-02 12:00&access_token=${app.token}`;
  const url = (await blog.fetch('micropub', { method: 'POST', body: new URLSearchParams(body) })).headers.get(
    'location',
  );
  expect(url).toBe(`${blog.siteUrl}posts/mine/`);
  expect(await app.file(url)).not.toContain(app.token);
  expect(await app.query(`q=source&url=${url}&properties[]=category&properties[]=published`)).toEqual({
    properties: { category: ['x', 'y'], published: ['2020-01-02T11:00:00Z'] },
  });
  expect(await app.query({ q: 'category' })).toEqual({ categories: ['a', 'b', 'x', 'y'] });
  expect(await app.query({ q: 'syndicate-to' })).toEqual({ 'syndicate-to': [] });
  expect((await app.query({ q: 'source', limit: 2 })).items).toHaveLength(2);
});

test('files are accepted in a form, from the media endpoint or by URL, and survive an update', async () => {
  const blog = await startBlogWithApps();
  const app = await authorizeApp(blog);
  const [red, green, blue] = await Promise.all(['red', 'green', 'blue'].map((color) => createJpeg({ color })));
  const host = await serveHandler(() => new Response(blue));

  const parts = [
    ['photo[]', red],
    ['photo[]', green],
    ['mp-photo-alt[]', 'Red'],
    ['audio', WAV],
    ['video', new File([], '')],
  ];
  const album = await app.create(buildMultipartForm(parts));
  const before = await app.source(album);
  expect(before).toMatchObject({
    photo: [{ alt: 'Red' }, expect.any(String)],
    audio: [expect.stringMatching(/\.wav$/)],
  });
  await app.update(album, {
    add: { photo: [`${host.url}blue.jpg`], video: [`${host.url}a.mp4`] },
    delete: { photo: [before.photo[1]] },
  });
  expect(await app.source(album)).toMatchObject({
    photo: [before.photo[0], expect.stringContaining(`${blog.siteUrl}media/`)],
    audio: before.audio,
    video: [`${host.url}a.mp4`],
  });

  // The first attachment is the feed's enclosure.
  await app.update(album, { add: { audio: [`${host.url}b.mp3`] } });
  expect(await app.file(album)).toMatch(/\.wav\n.*a\.mp4\n.*b\.mp3\n/);

  const [imageUrl, audioUrl] = [await app.upload(red), await app.upload(WAV)];
  const served = await fetch(imageUrl);
  expect([served.headers.get('content-type'), Buffer.from(await served.arrayBuffer())]).toEqual(['image/jpeg', red]);
  const html = `<p><a href="${imageUrl}"><img src="${imageUrl}" alt="Red"></a> <a href="${audioUrl}">Hear</a></p>`;
  const essay = await app.create({ name: ['Essay'], content: [{ html }] });
  expect(await app.file(essay)).not.toContain('micropub');
  const { content, audio } = await app.source(essay);
  expect(audio).toHaveLength(1);
  await app.update(essay, { replace: { content: [{ html: `${content[0].html}<p>More</p>` }] } });
  expect(await app.file(essay)).toMatch(/!\[Red\]\(shot\.jpg\) Hear\n\nMore/);
});

test('an update changes only what it names, and a delete removes the page', async () => {
  const handWritten = '---\n# Mine\ndate: 2024-03-01\ntags: [a, b]\nsummary: Short\n---\nSome *words* #c\n';
  const blog = await startBlogWithApps({ files: { 'content/mine.md': handWritten } });
  const [app, url] = [await authorizeApp(blog), `${blog.siteUrl}posts/mine/`];
  await Promise.all(['x', 'y'].map((tag) => app.update(url, { add: { category: [tag] } })));
  await app.update(url, { delete: { category: ['a'] }, replace: { name: ['Named'] } });
  await app.update(url, { delete: ['summary'] });
  const { category, name, summary } = await app.source(url);
  expect([category.sort(), name, summary]).toEqual([['b', 'x', 'y'], ['Named'], undefined]);
  expect(await app.file(url)).toMatch(/# Mine\ndate: 2024-03-01\n.*Some \*words\* #c\n$/s);

  const moved = await app.send({ action: 'update', url, replace: { 'mp-slug': ['ours'] } });
  expect(moved).toMatchObject({ status: 201, url: `${blog.siteUrl}posts/ours/` });
  expect((await app.send({ action: 'delete', url: moved.url })).status).toBe(204);
  await blog.work();
  for (const gone of [url, moved.url]) expect((await fetch(gone)).ok).toBe(false);
});

test('the draft scope writes only drafts, and reads only its own', async () => {
  const blog = await startBlogWithApps({
    files: { 'content/secret.md': formatPost({ draft: true }), 'content/_drafts/idea.md': formatPost() },
  });
  const [drafter, editor] = [await authorizeApp(blog, 'draft'), await authorizeApp(blog, 'update')];
  const url = await drafter.create({ content: ['Not yet'], 'post-status': ['published'] });
  await blog.work();
  expect((await fetch(url)).status).toBe(404);
  expect(await drafter.source(url)).toMatchObject({ 'post-status': ['draft'] });
  expect(await drafter.query({ q: 'source', url: `${blog.siteUrl}posts/secret/` })).toMatchObject({
    error: 'insufficient_scope',
  });
  await editor.update(url, { replace: { 'post-status': ['published'] } });
  await blog.work();
  expect((await fetch(url)).status).toBe(200);

  const idea = `${blog.siteUrl}posts/idea/`;
  expect(await editor.source(idea)).toMatchObject({ 'post-status': ['draft'] });
  const refused = await editor.send({ action: 'update', url: idea, replace: { 'post-status': ['published'] } });
  expect(refused).toMatchObject({ status: 409, text: expect.stringContaining('_drafts/') });
});

test('a request that cannot be stored is refused with the reason, and nothing is written', async () => {
  const blog = await startBlogWithApps({ files: { 'content/a.md': formatPost() } });
  const [app, url, head] = [await authorizeApp(blog), `${blog.siteUrl}posts/a/`, blog.site.git('rev-parse', 'HEAD')];
  const buildNote = (more) => ({ properties: { content: ['Hi'], ...more } });
  for (const [body, status, reason] of [
    [buildNote({ visibility: ['private'] }), 400, 'restricted audience'],
    [buildNote({ published: ['soon'] }), 400, 'not a date'],
    [buildNote({ location: ['Paris'] }), 400, 'geo: URI'],
    [buildNote({ location: ['geo:200,0'] }), 400, 'would not build'],
    [buildNote({ 'like-of': ['javascript:alert(1)'] }), 400, 'full URL'],
    [buildNote({ name: ['One', 'Two'] }), 400, 'at most one'],
    [buildNote({ 'mp-syndicate-to': ['x'] }), 400, 'no syndication'],
    [buildNote({ photo: [`${blog.url}missing.jpg`] }), 400, 'could not be fetched'],
    [buildNote({ photo: [`${blog.url}micropub/media/0.jpg`] }), 400, 'Upload the file again'],
    [{ properties: { content: 'Hi' } }, 400, 'must be an array'],
    [{ properties: {} }, 400, 'empty'],
    [{ ...buildNote(), type: ['h-event'] }, 400, 'h-entry'],
    [{ action: 'update', url, replace: 'x' }, 400, 'replace'],
    [{ action: 'delete', url: `${url}no/` }, 400, 'no post'],
    [{ action: 'undelete', url }, 400, 'Revert'],
    [new URLSearchParams({ action: 'update', url }), 400, 'JSON'],
    [buildMultipartForm([['photo', Buffer.from('<svg/>')]]), 415, 'bytes'],
    [buildMultipartForm([['photo', WAV]]), 415, 'not a picture'],
  ]) {
    const response = await app.send(body);
    expect({ status: response.status, ...JSON.parse(response.text) }).toEqual({
      status,
      error: 'invalid_request',
      error_description: expect.stringContaining(reason),
    });
  }
  expect(await postForm(blog, 'micropub', { content: 'Hi' })).toMatchObject({ status: 401, error: 'unauthorized' });
  expect(await app.query({ q: 'other' })).toMatchObject({ error: 'invalid_request' });
  expect(blog.site.git('rev-parse', 'HEAD')).toBe(head);
});
