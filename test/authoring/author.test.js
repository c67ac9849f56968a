import { renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AuthoringService } from '../../src/authoring/authoring-service.ts';
import { createTempFolder, listFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { formatPost, runTestGit } from '../support/sites.js';
import { createAuthoringSite, createUpload, plainTextInput } from './support.js';

describe('without a remote', () => {
  test('each write is a readable file and one commit that names the app, and can be read back at once', async () => {
    const { site, author, asked, read } = createAuthoringSite();
    const created = await author.create({ ...plainTextInput('Hello *there*'), tags: ['x'] }, 'Quill');
    expect(created).toMatchObject({ type: 'status', path: '/posts/hello-there/', body: { text: 'Hello *there*' } });
    expect(read(created.file)).toMatch(/^---\nid: \S+\ndate: \S+\ntags:\n {2}- x\n---\n\nHello \\\*there\\\*\n$/);

    expect(await author.update(created.id, { title: 'Hi', tags: null }, 'Quill')).toMatchObject({
      type: 'essay',
      tags: [],
    });
    await author.updateProfile({ name: 'New', bio: { html: '<i>Me</i>' } }, '--upload-pack=x\n<evil>');
    expect((await author.getSite()).profile).toMatchObject({ name: 'New', bio: { text: 'Me' } });
    await author.remove(created.id, 'Quill');
    expect(await author.findPost(created.id)).toBeUndefined();

    expect(site.git('log', '--format=%an: %s', '-4').replaceAll(created.id, 'ID').trim().split('\n')).toEqual([
      'Quill (app): Delete post ID',
      '--upload-pack=x  evil (app): Edit the profile',
      'Quill (app): Edit post ID',
      'Quill (app): Add post ID',
    ]);
    expect([asked.length, site.git('status', '--porcelain')]).toEqual([4, '']);
  });

  test('a profile is edited under its existing file name, and publishing a post in _drafts/ is refused', async () => {
    const { author, read } = createAuthoringSite({
      'content/Profile.MD': 'Me',
      'content/_drafts/a.md': formatPost({ id: 'a' }),
    });
    await author.updateProfile({ name: 'New' }, 'Quill');
    expect(read('content/Profile.MD')).toContain('name: New');
    await expect(author.update('a', { draft: false }, 'Quill')).rejects.toMatchObject({ status: 409 });
  });

  test("the owner's uncommitted work is neither touched, committed nor published", async () => {
    const { site, author, read } = createAuthoringSite({ 'content/other.md': formatPost({ id: 'other' }) });
    site.write({
      'content/staged.md': formatPost({}, 'zebra'),
      'content/mine.md': formatPost({ id: 'mine' }, 'zebra'),
    });
    site.git('add', 'content/staged.md');
    const status = site.git('status', '--porcelain');

    await author.create(plainTextInput('From the phone'), 'App');
    await expect(author.update('mine', plainTextInput('Over it'), 'App')).rejects.toMatchObject({ status: 409 });
    await author.publish();
    expect([site.git('status', '--porcelain'), read('content/mine.md')]).toEqual([
      status,
      expect.stringContaining('zebra'),
    ]);
    expect(site.read('feed.xml')).toContain('From the phone');
    expect(site.read('feed.xml')).not.toContain('zebra');
  });

  test('a post that the owner has moved without committing is not brought back', async () => {
    const { site, author } = createAuthoringSite();
    renameSync(join(site.root, 'content/mine.md'), join(site.root, 'content/moved.md'));
    await expect(author.update('mine', { tags: ['x'] }, 'App')).rejects.toMatchObject({ status: 409 });
    await expect(author.remove('mine', 'App')).rejects.toMatchObject({ status: 409 });
    await author.create(plainTextInput('One'), 'App');
    expect(site.git('status', '--porcelain')).toBe(' D content/mine.md\n?? content/moved.md\n');
    site.git('add', '-A');
    await expect(author.update('mine', { tags: ['x'] }, 'App')).rejects.toMatchObject({ status: 409 });
    await expect(author.remove('mine', 'App')).rejects.toMatchObject({ status: 409 });
  });

  test('a write goes to main while the owner is on another branch, and survives deletion of the cache', async () => {
    const { site, author } = createAuthoringSite();
    site.git('switch', '-qc', 'idea');
    await author.create(plainTextInput('One'), 'App');
    rmSync(join(site.root, '.tentpost-cache'), { recursive: true });
    await author.create(plainTextInput('Two'), 'App');
    expect(site.git('rev-list', '--count', 'idea..main').trim()).toBe('2');
  });

  test('a branch of another name is published only if it is the only one, or the default', async () => {
    const { site, author } = createAuthoringSite();
    site.git('branch', '-m', 'trunk');
    await author.create(plainTextInput('One'), 'App');
    site.git('switch', '-qc', 'main/wip');
    await expect(author.create(plainTextInput('Two'), 'App')).rejects.toMatchObject({
      status: 503,
      fix: expect.stringContaining('git config init.defaultBranch'),
    });
    await expect(author.publish()).rejects.toThrow('which branch');
    site.git('config', 'init.defaultBranch', 'trunk');
    await author.create(plainTextInput('Two'), 'App');
    expect(site.git('rev-list', '--count', 'main/wip..trunk').trim()).toBe('1');
  });

  test('a site with a submodule can be read, but is not published without its posts', async () => {
    const { site, author, asked } = createAuthoringSite();
    site.git('update-index', '--add', '--cacheinfo', `160000,${site.git('rev-parse', 'HEAD').trim()},content/archive`);
    site.git('commit', '-qm', 'Add a submodule');
    await expect(author.create(plainTextInput('One'), 'App')).rejects.toThrow('content/archive is a submodule');
    await expect(author.publish()).rejects.toThrow('content/archive is a submodule');
    expect([asked, (await author.findPost('mine')).id]).toEqual([[], 'mine']);
  });

  test("a write is refused until the owner's merge or rebase is over", async () => {
    const { site, author } = createAuthoringSite();
    for (const step of [['-c', 'idea'], ['main']]) {
      site.git('switch', '-q', ...step);
      site.write({ 'content/mine.md': formatPost({ id: 'mine' }, step.at(-1)) });
      site.commit();
    }
    for (const command of ['merge', 'rebase']) {
      expect(() => site.git(command, 'idea')).toThrow();
      await expect(author.create(plainTextInput('One'), 'App')).rejects.toThrow('in the middle of a merge or a rebase');
      site.git(command, '--abort');
    }
    expect((await author.create(plainTextInput('One'), 'App')).path).toBe('/posts/one/');
  });

  test('nothing is committed if the request to publish fails', async () => {
    const { site } = createAuthoringSite();
    const author = new AuthoringService({
      root: site.root,
      requestPublish: () => Promise.reject(new Error('No store')),
    });
    await expect(author.create(plainTextInput('One'), 'App')).rejects.toThrow('No store');
    expect(site.git('rev-list', '--count', 'main').trim()).toBe('1');
  });

  test('an edit keeps the identity and line endings of a post with no id, and a non-ASCII app name', async () => {
    const { site, author, read } = createAuthoringSite({
      'content/old.md': '---\r\ndescription: Old\r\n---\r\nHi\r\n',
    });
    const { id } = (await author.getSite()).posts.find(({ file }) => file === 'content/old.md');
    expect((await author.update(id, { slug: 'new', summary: null }, '写真')).path).toBe('/posts/new/');
    expect(read('content/old.md')).toBe('---\r\nslug: new\r\n---\r\nHi\r\n');
    expect(site.git('log', '-1', '--format=%an').trim()).toBe('写真 (app)');
  });

  test('a write that would break the build is refused, and concurrent writes still succeed', async () => {
    const { site, author } = createAuthoringSite();
    const inputs = [
      plainTextInput('One'),
      { ...plainTextInput('Bad'), license: 'mine' },
      plainTextInput('One'),
      { photos: [createUpload('a.jpg', 'no picture')] },
    ];
    const results = await Promise.allSettled(inputs.map((input) => author.create(input, 'App')));
    expect(results.map(({ value, reason }) => value?.path ?? reason.status)).toEqual([
      '/posts/one/',
      400,
      '/posts/one-2/',
      400,
    ]);
    expect(results[1].reason.message).toContain('`license` must be');
    expect(listFiles(join(site.root, 'content/posts'))).toHaveLength(2);
  });

  test('photos and albums are created and removed together with their files', async () => {
    const { site, author } = createAuthoringSite();
    const picture = createUpload('../../My Photo.jpg', await createJpeg());
    const photo = await author.create({ slug: '../../one', photos: [{ ...picture, alt: 'A wall' }] }, 'App');
    expect(photo).toMatchObject({ type: 'photo', path: '/posts/one/', photo: { alt: 'A wall' } });
    const album = await author.create({ title: 'Both', photos: [{ photoOf: photo.id }, picture], cover: 1 }, 'App');
    expect(album.photos).toHaveLength(2);
    await expect(author.update(photo.id, { photos: [{ existingFile: '../../mine.md' }] }, 'App')).rejects.toMatchObject(
      {
        status: 400,
      },
    );
    await expect(author.remove(album.photos[0].id, 'App')).rejects.toMatchObject({ status: 409 });

    await author.remove(photo.id, 'App');
    expect((await author.findPost(album.id)).photos).toHaveLength(2);
    await author.remove(album.id, 'App');
    expect(listFiles(join(site.root, 'content/posts'))).toEqual([expect.stringMatching(/-one\/my-photo.jpg$/)]);
  });

  test('a draft can be read back, and is not on the site', async () => {
    const { author } = createAuthoringSite();
    const { id } = await author.create({ ...plainTextInput('Later'), draft: true }, 'App');
    expect([(await author.readSource(id)).data.draft, (await author.getSite()).posts.length]).toEqual([true, 1]);
  });

  test('nothing is written through a link that leaves content/', async () => {
    const { site, author, read } = createAuthoringSite({ 'notes/n.md': formatPost({ id: 'linked' }) });
    symlinkSync('../notes/n.md', join(site.root, 'content/n.md'));
    site.commit();
    await expect(author.update('linked', plainTextInput('Over it'), 'App')).rejects.toMatchObject({ status: 409 });
    expect(read('notes/n.md')).toContain('Some words');
  });
});

describe('with a remote', () => {
  function createSiteWithRemote() {
    const parts = createAuthoringSite();
    const bare = createTempFolder();
    runTestGit(bare, ['init', '-q', '--bare', '-b', 'main']);
    parts.site.git('remote', 'add', 'origin', bare);
    parts.site.git('push', '-q', 'origin', 'main');
    return { ...parts, bare };
  }

  test("a write is pushed to the remote, without the owner's unpushed commits", async () => {
    const { site, author, asked, bare } = createSiteWithRemote();
    site.write({ 'content/unpushed.md': formatPost() });
    site.commit();
    const { file } = await author.create(plainTextInput('Hello'), 'App');
    expect(runTestGit(bare, ['ls-tree', '-r', '--name-only', 'main'])).toContain(file);
    expect(runTestGit(bare, ['ls-tree', '-r', '--name-only', 'main'])).not.toContain('unpushed');
    expect(asked).toEqual([]);
  });

  test("a write that loses a race with the owner's push is done again on top of it", async () => {
    const { site, author, bare } = createSiteWithRemote();
    const picture = await createJpeg();
    let hasRaced = false;
    async function writeTo(path) {
      writeFileSync(path, picture);
      if (hasRaced) return;
      hasRaced = true;
      site.write({ 'content/owner.md': formatPost() });
      site.commit();
      site.git('push', '-q', 'origin', 'main');
    }
    await author.create({ photos: [{ file: { name: 'a.jpg', writeTo } }] }, 'App');
    expect(runTestGit(bare, ['log', '--format=%an', 'main']).trim().split('\n')).toEqual(['App (app)', 'Test', 'Test']);
  });

  test('a write fails with 503 if the remote is gone', async () => {
    const { author, bare } = createSiteWithRemote();
    rmSync(join(bare, 'HEAD'));
    await expect(author.create(plainTextInput('Hello'), 'App')).rejects.toMatchObject({ status: 503 });
  });
});
