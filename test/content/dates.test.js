import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createTempFolder, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost, runTentpost, runTestGit } from '../support/sites.js';

const formatUndatedPost = (front, body) => formatPost({ ...front, date: undefined }, body);

describe('a date written in the post', () => {
  test.each([
    ['date: 2024-03-01', 'UTC', '2024-03-01T00:00:00Z', '2024-03-01'],
    ['date: "2024-03-01"', 'UTC', '2024-03-01T00:00:00Z', '2024-03-01'],
    ['date: 2024-03-01', 'Asia/Kolkata', '2024-02-29T18:30:00Z', '2024-03-01'],
    ['date: 2019-01-03 17:45:34', 'America/New_York', '2019-01-03T22:45:34Z', '2019-01-03'],
    ['date: 2021-05-01 23:00:00 -0700', 'Australia/Melbourne', '2021-05-02T06:00:00Z', '2021-05-01'],
    ['date: 2021-05-01T23:00:00.5Z', 'Australia/Melbourne', '2021-05-01T23:00:00Z', '2021-05-01'],
    ['date: 2024-03-10 02:30', 'America/New_York', '2024-03-10T07:30:00Z', '2024-03-10'],
    ['date: 2024-03-10 12:00', 'America/New_York', '2024-03-10T16:00:00Z', '2024-03-10'],
    ['date: 2024-11-03 01:30', 'America/New_York', '2024-11-03T05:30:00Z', '2024-11-03'],
    ['date = 2021-05-01T23:00:00-07:00', 'Asia/Tokyo', '2021-05-02T06:00:00Z', '2021-05-01'],
    ['date = 2021-05-01T23:00:00', 'Asia/Tokyo', '2021-05-01T14:00:00Z', '2021-05-01'],
  ])('%s in %s', async (line, timezone, utc, day) => {
    const fence = line.includes('=') ? '+++' : '---';
    const config = { timezone, permalink: '/:year/:month/:day/:slug/' };
    const site = await buildSite({ 'content/a.md': `${fence}\n${line}\n${fence}\nHi` }, config);
    expect(site.model.posts[0].published).toEqual({ utc, day });
    expect(site.read(`${day.replaceAll('-', '/')}/a/index.html`)).toContain(
      `${Number(day.slice(8))}, ${day.slice(0, 4)}`,
    );
    expect(site.read('feed.xml')).toContain(`<published>${utc}</published>`);
  });

  test("the machine's time zone does not affect the output", async () => {
    const files = {
      'content/a.md': '---\ndate: 2020-02-19\n---\nHi',
      'content/b.md': '+++\ndate = 2020-02-19T23:30:00\n+++\nHo',
    };
    const site = createTestSite(files, { permalink: '/:year/:month/:day/:slug/' });
    const builds = [];
    for (const TZ of ['UTC', 'America/New_York', 'Pacific/Kiritimati']) {
      const out = createTempFolder();
      await runTentpost(['build', '--root', site.root, '--out', out], { env: { TZ } });
      builds.push(readFiles(out));
    }
    expect(Object.keys(builds[0])).toEqual(
      expect.arrayContaining(['2020/02/19/a/index.html', '2020/02/19/b/index.html']),
    );
    expect(builds[1]).toEqual(builds[0]);
    expect(builds[2]).toEqual(builds[0]);
  });

  test('the date comes from the front matter, else the file name, else the permalink', async () => {
    const { model } = await buildSite({
      'content/2020-01-01-a.md': formatPost({ date: '2023-03-03' }),
      'content/2022-02-02-b/index.md': formatUndatedPost({ permalink: '/2020/01/01/b/' }),
      'content/c.md': formatUndatedPost({ path: '2021/01/01/c' }),
    });
    expect(model.posts.map(({ published }) => published.day)).toEqual(['2023-03-03', '2022-02-02', '2021-01-01']);
  });

  test('a file name with an impossible day is an error', async () => {
    const site = createTestSite({ 'content/2023-02-30-a.md': 'Hi' });
    await site.tryBuild();
    expect(site.messages).toMatch(/^content\/2023-02-30-a.md:1: error: .*a day that does not exist/);
  });
});

describe('a date taken from git', () => {
  test('the date is the first commit in which the post was public, and `updated` the last edit', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost({ draft: true }) });
    site.commit('2024-01-01T10:00:00Z');
    site.write({ 'content/a.md': formatUndatedPost() });
    site.commit('2024-02-01T23:30:00-07:00');
    await site.build();
    expect(site.model.posts[0]).toMatchObject({
      published: { utc: '2024-02-02T06:30:00Z', day: '2024-02-01' },
      updated: undefined,
    });

    site.write({ 'content/a.md': formatUndatedPost({}, 'Better words.') });
    site.commit('2024-03-01T10:00:00Z');
    site.write({ 'content/other.md': formatPost() });
    site.commit('2024-04-01T10:00:00Z');
    await site.build();
    expect(site.model.posts[1]).toMatchObject({ published: { day: '2024-02-01' }, updated: { day: '2024-03-01' } });
    expect(site.json('tentpost.json').revision).toBe('2024-04-01T10:00:00Z');
    expect(site.messages).toBe('');
  });

  test('a new picture is an edit of the post that shows it', async () => {
    const site = createTestSite({
      'content/a.md': formatUndatedPost({ photo: 'a.jpg' }),
      'content/a.jpg': await createJpeg({ color: 'red' }),
    });
    site.commit('2024-01-01T10:00:00Z');
    await site.build();
    const { digest } = site.model.posts[0];
    site.write({ 'content/a.jpg': await createJpeg({ color: 'blue' }) });
    site.commit('2024-02-01T10:00:00Z');
    await site.build();
    expect(site.model.posts[0].updated.day).toBe('2024-02-01');
    expect(site.model.posts[0].digest).not.toBe(digest);
  });

  test('a post that is renamed with its id keeps its date', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost({ id: 'one' }) });
    site.commit('2024-01-01T10:00:00Z');
    site.git('mv', 'content/a.md', 'content/b é.md');
    site.commit('2024-02-01T10:00:00Z');
    await site.build();
    expect(site.model.posts[0]).toMatchObject({ path: '/posts/b-é/', published: { day: '2024-01-01' } });
  });

  test('a post that is given an id keeps its date', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost() });
    site.commit('2020-01-01T10:00:00Z');
    site.write({ 'content/a.md': formatUndatedPost({ id: 'pinned' }) });
    await site.build();
    expect(site.model.posts[0].published.day).toBe('2020-01-01');
    site.commit('2023-01-01T10:00:00Z');
    await site.build();
    expect(site.model.posts[0].published.day).toBe('2020-01-01');
  });

  test.each([
    ['a branch is published by its merge', "Merge branch 'phone'", ['2024-01-04', '2024-01-03']],
    ['a pull does not redate what was already live', "Merge branch 'main' of host:blog", ['2024-01-02', '2024-01-04']],
  ])('%s', async (_, message, [a, b]) => {
    const site = createTestSite();
    site.commit('2024-01-01T10:00:00Z');
    site.git('switch', '-qc', 'phone');
    site.write({ 'content/a.md': formatUndatedPost() });
    site.commit('2024-01-02T10:00:00Z');
    site.git('switch', '-q', 'main');
    site.write({ 'content/b.md': formatUndatedPost() });
    site.commit('2024-01-03T10:00:00Z');
    runTestGit(site.root, ['merge', '-q', '-m', message, 'phone'], '2024-01-04T10:00:00Z');
    await site.build();
    const days = site.model.posts.map(({ file, published, updated }) => [file, published.day, updated]);
    expect(days.sort()).toEqual([
      ['content/a.md', a, undefined],
      ['content/b.md', b, undefined],
    ]);
  });

  test('the site may be a folder of a larger repository', async () => {
    const outer = createTestSite({ 'blog/content/a.md': formatUndatedPost() });
    outer.commit('2024-01-01T10:00:00Z');
    await outer.build({ root: join(outer.root, 'blog') });
    expect(outer.model.posts[0].published.day).toBe('2024-01-01');
  });

  test('a damaged cache is rebuilt', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost() });
    site.commit('2024-01-01T10:00:00Z');
    await site.build();
    site.write({ '.tentpost-cache/history': '{"changes":' });
    await site.build();
    expect(site.model.posts[0].published.day).toBe('2024-01-01');
  });

  test('a file that git does not know takes its modification time, with a warning', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost() }, { timezone: 'Asia/Tokyo' });
    site.git('init', '-q');
    utimesSync(join(site.root, 'content/a.md'), 0, new Date('2024-05-05T20:00:00Z'));
    await site.build();
    expect(site.model.posts[0].published).toEqual({ utc: '2024-05-05T20:00:00Z', day: '2024-05-06' });
    expect(site.messages).toMatch(/^content\/a.md:1: warning: .*modification time.*\n.*date: 2024-05-06/);
  });

  test('in a shallow clone an undated post is an error, until the history is fetched', async () => {
    const site = createTestSite({ 'content/a.md': formatUndatedPost(), 'content/b.md': formatPost() });
    site.commit('2024-01-01T10:00:00Z');
    site.commit('2024-02-01T10:00:00Z');
    const root = createTempFolder();
    runTestGit(root, ['clone', '-q', '--depth=1', `file://${site.root}`, '.']);
    expect(await site.tryBuild({ root })).toBeUndefined();
    expect(site.problems.filter(({ severity }) => severity === 'error')).toMatchObject([
      { file: 'content/a.md', fix: expect.stringContaining('git fetch --unshallow') },
    ]);

    runTestGit(root, ['fetch', '-q', '--unshallow']);
    await site.build({ root });
    expect(site.model.posts[1]).toMatchObject({ published: { day: '2024-01-01' }, updated: undefined });
  });
});
