import { execFileSync } from 'node:child_process';
import { openAsBlob, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { buildBox, buildMovie, buildTrack, concatBytes, u16, u32 } from '../../media/containers.js';
import { createTempFile, runExiftool } from '../../media/helpers.js';
import { startBlog } from '../../support/companion.js';
import { createTempFolder } from '../../support/folders.js';
import { createJpeg, createPng } from '../../support/pictures.js';
import { dataDir, describeWithData } from '../../support/switches.js';
import { authorize, buildUploadForm, countCommits } from './mediagoblin-support.js';
import { authorizeTentApp, buildPostForm } from './tent-client.js';

/** A position in ISO 6709 notation, as video files store it. */
const LOCATION = '+51.4778-000.0015/';
const MAX_UPLOAD_BYTES = 50 * 1_048_576;
const MULTIPART_HEADERS = { 'content-type': 'multipart/form-data; boundary=b' };
const FILE_PART_HEADER = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.jpg"\r\n\r\n';
const WEBM_HEADER = '\x1a\x45\xdf\xa3\x87\x42\x82\x84webm\x18\x53\x80\x67\xff';
const FLAC_HEADER = 'fLaC\x84\0\0\x40';

async function startUploadFixture() {
  const [data, scratch] = [createTempFolder(), createTempFolder()];
  const blog = await startBlog({ config: { companion: { apps: true } }, dataDir: data });
  const app = await authorize(blog);
  vi.stubEnv('TMPDIR', scratch);
  onTestFinished(() => vi.unstubAllEnvs());
  const before = countCommits(blog);
  // Lists the files in the upload queue and the temporary folder.
  const files = () => [...readdirSync(join(data, 'queue')), ...readdirSync(scratch)];
  return {
    blog,
    app,
    files,
    post: (content, name) => app.send('POST', 'u/me/gallery/', buildUploadForm(content, { title: 'It' }, name)),
    /** Returns the bytes that git holds for the file of this name. */
    readCommitted(name) {
      const path = blog.site
        .git('ls-tree', '-r', '--name-only', 'main')
        .split('\n')
        .find((file) => file.endsWith(`/${name}`));
      return execFileSync('git', ['show', `main:${path}`], { cwd: blog.site.root, maxBuffer: MAX_UPLOAD_BYTES });
    },
    async expectNothingKept() {
      const rows = await blog.core.database.query(sql`SELECT id FROM uploads`);
      expect([files(), rows, countCommits(blog), blog.log]).toEqual([[], [], before, []]);
    },
  };
}

test('a file that is not media, or whose location cannot be stripped, is refused with the reason', async () => {
  const { post, expectNothingKept } = await startUploadFixture();
  const refused = [
    ['#!/bin/sh\necho hello\n', /By its bytes/],
    ['<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>', /By its bytes/],
    ['', /By its bytes/],
    [concatBytes('\xff\xd8\xff\xe0 and no picture'), /damaged/],
    [concatBytes('\0\0\0\x18ftypheic\0\0\0\0mif1heic'), /cannot be decoded/],
    [buildMovie(buildTrack(buildBox('gpmd', Buffer.alloc(8)))), /telemetry/],
    [concatBytes(WEBM_HEADER, '\x45\xa3\x88LOCATION\x44\x87\x92', LOCATION), /where it was recorded/],
    [concatBytes(FLAC_HEADER, `location=${LOCATION}`), /where it was recorded/],
    [concatBytes(FLAC_HEADER, await createJpeg({ gps: true })), /where it was recorded/],
  ];
  for (const [content, reason] of refused) {
    const response = await post(content, 'holiday.jpg');
    expect([response.status, (await response.json()).error]).toEqual([415, expect.stringMatching(reason)]);
  }
  await expectNothingKept();
});

test('a file is not kept if its post is refused', async () => {
  const { blog, app, expectNothingKept } = await startUploadFixture();
  const form = new FormData();
  form.append('photo', new Blob([await createJpeg()]), 'a.jpg');
  form.append('visibility', 'private');
  const micropub = await app.send('POST', 'micropub', form);
  const tent = await (await authorizeTentApp(blog)).send(
    'POST',
    'posts',
    buildPostForm({ content: {} }, await createJpeg()),
  );
  expect([micropub.status, tent.status]).toEqual([400, 422]);
  await expectNothingKept();
});

test('the file name in git is sanitized, and its extension matches the content', async () => {
  const { post, readCommitted } = await startUploadFixture();
  const image = await createPng();
  await post(image, '../--My Page.html');
  expect(readCommitted('my-page.png')).toEqual(image);
  // The bytes `gPs` can occur by chance in video frames, and must not be taken for a location tag.
  const video = concatBytes(WEBM_HEADER, '\x45\xa3\x01gPs\x99');
  await post(video, 'clip');
  expect(readCommitted('clip.webm')).toEqual(video);
});

test('no location enters git, in a photo or in a video', async () => {
  const { post, readCommitted } = await startUploadFixture();
  const photo = await createJpeg({ gps: true });
  await post(photo, 'a.jpg');
  // These bytes are the numerator of the latitude's 40.12 seconds, little-endian as in the Exif data.
  const seconds = u32(4012).reverse();
  expect([photo.includes(seconds), readCommitted('a.jpg').includes(seconds)]).toEqual([true, false]);
  expect(await sharp(readCommitted('a.jpg')).raw().toBuffer()).toEqual(await sharp(photo).raw().toBuffer());

  await post(buildMovie(buildBox('udta', buildBox('©xyz', u16(18), u16(0x15c7), LOCATION))), 'b.mp4');
  expect([readCommitted('b.mp4').includes(LOCATION), readCommitted('b.mp4').includes('the frames')]).toEqual([
    false,
    true,
  ]);
});

test('an upload of 50 MB is accepted, and a larger one is refused with the reason', async () => {
  const file = createTempFile('');
  const { app, blog, expectNothingKept } = await startUploadFixture();
  // The movie's data is a hole in a sparse file, so that the test does not copy 50 MB around in memory.
  async function buildFormOfSize(size) {
    writeFileSync(file, concatBytes(buildMovie(), u32(size - buildMovie().length), 'mdat'));
    truncateSync(file, size);
    return buildUploadForm(await openAsBlob(file));
  }
  for (const size of [MAX_UPLOAD_BYTES + 1, MAX_UPLOAD_BYTES * 1.2]) {
    const response = await app.send('POST', 'api/submit', await buildFormOfSize(size));
    expect([response.status, (await response.json()).error]).toEqual([413, expect.stringContaining('50 MB')]);
  }
  await expectNothingKept();
  expect((await app.send('POST', 'api/submit', await buildFormOfSize(MAX_UPLOAD_BYTES))).status).toBe(202);
  const [{ id }] = await blog.core.database.query(sql`SELECT id FROM uploads`);
  expect((await blog.apps.uploads.get(id)).size).toBe(MAX_UPLOAD_BYTES);
});

test('a broken form is refused, and leaves nothing behind', async () => {
  const { app, expectNothingKept } = await startUploadFixture();
  const image = await createJpeg();
  const broken = [
    [concatBytes(FILE_PART_HEADER, image)],
    [concatBytes(FILE_PART_HEADER, image, '\r\n--b\r\nno header\r\n\r\n\r\n--b--')],
    [concatBytes(FILE_PART_HEADER, image, '\r\n', FILE_PART_HEADER, image, '\r\n--b--')],
    [concatBytes(FILE_PART_HEADER, image, '\r\n--b--'), { 'content-type': 'multipart/form-data' }],
    ['no form'],
    [null],
  ];
  for (const [body, headers = MULTIPART_HEADERS] of broken)
    expect((await app.send('POST', 'api/submit', body, headers)).status).toBe(400);
  expect((await app.send('POST', 'api/submit', buildUploadForm(image, { title: 'a'.repeat(2_000_000) }))).status).toBe(
    413,
  );
  await expectNothingKept();
});

test('an aborted multipart upload leaves nothing behind', async () => {
  const { app, files, expectNothingKept } = await startUploadFixture();
  const headers = { ...MULTIPART_HEADERS, authorization: app.authorization };
  const sending = request(`${app.url}api/submit`, { method: 'POST', headers }).on('error', () => {});
  sending.write(concatBytes(FILE_PART_HEADER, await createJpeg(), Buffer.alloc(200_000)));
  await expect.poll(files).not.toEqual([]);
  sending.destroy();
  await vi.waitFor(expectNothingKept, 60_000);
});

test('an aborted raw upload leaves nothing behind', async () => {
  const { app, blog, expectNothingKept } = await startUploadFixture();
  const broken = new ReadableStream({ pull: (stream) => stream.error(new Error('aborted')) });
  await expect(blog.apps.uploads.accept(app.appId, broken)).rejects.toMatchObject({ status: 400 });
  await expectNothingKept();
});

test('an upload expires after a day', async () => {
  const { app, blog, files, expectNothingKept } = await startUploadFixture();
  await blog.apps.uploads.accept(app.appId, new Blob([await createJpeg()]).stream());
  await blog.apps.uploads.prune();
  expect(files()).toHaveLength(1);
  vi.setSystemTime(Date.now() + 86_460_000);
  onTestFinished(() => vi.useRealTimers());
  await blog.apps.uploads.prune();
  await expectNothingKept();
});

describeWithData('real files', () => {
  test('a HEIC photo enters git as a JPEG without its location', async () => {
    const { post, readCommitted } = await startUploadFixture();
    const file = createTempFile(readFileSync(join(dataDir, 'images/heic/iphone-p3.heic')), 'a.heic');
    runExiftool('-overwrite_original', '-GPSLatitude=51.4778', file);
    expect(runExiftool('-gps*', file)).toContain('51 deg');
    expect((await post(readFileSync(file), 'IMG_1.HEIC')).status).toBe(201);
    const clean = createTempFile(readCommitted('img-1.jpg'));
    expect(runExiftool('-s3', '-FileType', '-gps*', clean)).toBe('JPEG\n');
  });
});
