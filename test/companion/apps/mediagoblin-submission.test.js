import { expect, test } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { buildMovie } from '../../media/containers.js';
import { serveHandler } from '../../support/companion.js';
import { createJpeg } from '../../support/pictures.js';
import { startFederatedBlog } from '../activitypub/mock.js';
import { authorize, buildUploadForm, countCommits, startMediaGoblinBlog } from './mediagoblin-support.js';

/**
 * Starts an app whose server records each callback in `calls`, and whether the file could be fetched at that moment.
 * The server responds with `app.status`.
 */
async function startSubmittingApp(blog) {
  const app = { ...(await authorize(blog)), calls: [], status: 204 };
  const { url } = await serveHandler(async (request) => {
    const call = await request.json();
    app.calls.push({ ...call, isLive: call.success && (await fetch(call.location[0].location)).ok });
    return new Response(null, { status: app.status });
  });
  app.submit = (bytes, fields) =>
    app.send('POST', 'api/submit', buildUploadForm(bytes, { callback_url: url, ...fields }));
  return app;
}

/**
 * Runs the queue three times, because the commit, the sync and the check of the live site each wait for the one before.
 */
async function runJobChain(blog) {
  for (let round = 0; round < 3; round++) await blog.retry();
}

test('a submission is queued, committed, published and delivered to a follower, and the callback is retried', async () => {
  const { blog, server, ann } = await startFederatedBlog({ config: { companion: { apps: true } } });
  await ann.follow();
  const app = await startSubmittingApp(blog);
  const before = countCommits(blog);
  const response = await app.submit(await createJpeg(), { title: 'Lilies' });
  const { id, state } = await response.json();
  expect([response.status, state, countCommits(blog)]).toEqual([202, 'processing', before]);

  app.status = 500;
  await runJobChain(blog);
  app.status = 204;
  await blog.retry();
  const outcome = { id, state: 'processed', success: true, mediatype: 'image', location: [{ mimetype: 'image/jpeg' }] };
  expect(app.calls.length).toBeGreaterThan(1);
  for (const call of app.calls.splice(0)) expect(call).toMatchObject({ ...outcome, isLive: true });
  await blog.retry();
  expect(app.calls).toEqual([]);
  expect(await (await fetch(response.headers.get('location'))).json()).toMatchObject({ id, title: 'Lilies' });
  expect(server.takeTypes()).toContain('Create');
});

test('a video is attached as it is, and the callback waits for the site to be published', async () => {
  const blog = await startMediaGoblinBlog();
  const app = await startSubmittingApp(blog);
  const { publish } = blog.apps.authoring;
  blog.apps.authoring.publish = () => Promise.reject(new Error('The host is down.'));
  await app.submit(buildMovie());
  await runJobChain(blog);
  expect(app.calls).toEqual([]);

  blog.apps.authoring.publish = publish;
  await runJobChain(blog);
  expect(app.calls).toMatchObject([{ mediatype: 'video', location: [{ mimetype: 'video/mp4' }] }]);
  expect(Buffer.from(await (await fetch(app.calls[0].location[0].location)).arrayBuffer())).toEqual(buildMovie());
});

test('a job that dies right after its commit does not post twice', async () => {
  const blog = await startMediaGoblinBlog();
  const app = await startSubmittingApp(blog);
  const before = countCommits(blog);
  const { postCreators } = blog.apps;
  const { record } = postCreators;
  postCreators.record = () => Promise.reject(new Error('The power failed.'));
  const { id } = await (await app.submit(await createJpeg())).json();
  await blog.work();
  expect([countCommits(blog), await postCreators.findAppId(id)]).toEqual([before + 1, undefined]);

  postCreators.record = record;
  await runJobChain(blog);
  expect([countCommits(blog), await postCreators.findAppId(id)]).toEqual([before + 1, app.appId]);
  expect(app.calls).toMatchObject([{ id, success: true }]);
});

test.each([
  ['a picture that is cut short', 30, () => {}, /would not build/],
  ['a grant that is revoked meanwhile', 0, (blog, app) => blog.apps.grants.revoke(app.grantId), /revoked/],
  ['an upload that has expired', 0, (blog) => blog.core.database.query(sql`DELETE FROM uploads`), /expired/],
])('%s leads to a failure callback, and no commit', async (_name, missingBytes, interfere, reason) => {
  const blog = await startMediaGoblinBlog();
  const app = await startSubmittingApp(blog);
  const before = countCommits(blog);
  const bytes = await createJpeg({ width: 400, height: 400 });
  expect((await app.submit(bytes.subarray(0, bytes.length - missingBytes))).status).toBe(202);
  await interfere(blog, app);
  await runJobChain(blog);
  expect(app.calls).toMatchObject([
    { success: false, state: 'failed', location: [], message: expect.stringMatching(reason) },
  ]);
  expect(countCommits(blog)).toBe(before);
});

test('a callback or a license that cannot be used is refused at once', async () => {
  const blog = await startMediaGoblinBlog();
  const app = await startSubmittingApp(blog);
  for (const bad of [{ callback_url: 'not a URL' }, { license: 'mine' }, { license: 'CC0', licence: 'CC BY' }])
    expect((await app.submit(await createJpeg(), bad)).status).toBe(400);
  expect(await blog.core.database.query(sql`SELECT id FROM uploads`)).toEqual([]);
  expect((await blog.fetch('api/submit')).headers.get('allow')).toBe('POST');
});

test('only the uploading app sets Creative Commons metadata, in either spelling', async () => {
  const blog = await startMediaGoblinBlog();
  const [app, other] = [await startSubmittingApp(blog), await authorize(blog)];
  await app.submit(await createJpeg());
  await runJobChain(blog);
  const [{ id, location }] = app.calls;
  const setMetadata = (client, creativecommons, file = location[0].location) =>
    client.send('POST', 'api/metadata', JSON.stringify({ file, metadata: [{ creativecommons }] }));

  const licenses = {
    license: 'https://creativecommons.org/licenses/by/4.0/',
    licence: 'http://creativecommons.org/publicdomain/mark/1.0/',
  };
  for (const [spelling, license] of Object.entries(licenses)) {
    expect((await setMetadata(app, { author: 'Claude Monet', [spelling]: license })).status).toBe(200);
    expect((await blog.apps.authoring.readSource(id)).data).toMatchObject({ author: 'Claude Monet', license });
  }
  const before = countCommits(blog);
  expect((await setMetadata(other, { author: 'Me', license: 'CC0' })).status).toBe(403);
  expect((await setMetadata(app, { author: 'Me', license: 'CC0' }, `${blog.url}media/none.jpg`)).status).toBe(404);
  for (const bad of [{ author: 'Me' }, { license: 'CC0' }, { author: 'Me', license: 7 }, null])
    expect((await setMetadata(app, bad)).status).toBe(400);
  expect(countCommits(blog)).toBe(before);
});
