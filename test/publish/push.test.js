import { existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runCommand } from '../support/commands.js';
import { createTempFolder, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { formatPost, runProgram, runTestGit } from '../support/sites.js';
import { createRemoteAndSite } from './server.js';

test('a push publishes a new post, an edit, a deletion and a revert, and a broken one is rejected', async () => {
  const { site, home, live, push, read, tip } = await createRemoteAndSite({
    'content/p.md': formatPost({ photo: 'p.jpg' }),
    'content/p.jpg': await createJpeg(),
  });
  const first = await push();
  expect(first.output).toMatch(/remote: Live at https:\/\/blog.example\/.*new +https:\/\/blog.example\/posts\/a\//s);
  const picture = join(live, /\/media\/[^"]+\.jpg/.exec(read('posts/p/index.html'))[0].split(' ')[0]);
  const { ino } = statSync(picture);

  site.write({ 'content/a.md': formatPost({ id: 'a' }, 'Second words') });
  site.commit();
  expect((await push()).output).toMatch(/updated +https:\/\/blog.example\/posts\/a\//);
  expect(read('posts/a/index.html')).toContain('Second words');
  expect(statSync(picture).ino).toBe(ino);

  const [before, accepted] = [readFiles(`${live}/`), tip()];
  site.write({ 'content/b.md': formatPost({ date: 'soon' }) });
  site.commit();
  const broken = await push();
  expect(broken.status).toBe(1);
  expect(broken.output).toMatch(/remote: content\/b.md:2: error: `date` must be.*pre-receive hook declined/s);
  expect([readFiles(`${live}/`), tip()]).toEqual([before, accepted]);

  for (const file of ['a.md', 'b.md']) rmSync(join(site.root, 'content', file));
  site.commit();
  expect((await push()).output).toMatch(/removed +https:\/\/blog.example\/posts\/a\//);
  expect(existsSync(join(live, 'posts/a'))).toBe(false);

  site.git('checkout', 'HEAD~2', '--', 'content/a.md');
  site.write({ 'content/c.md': formatPost() });
  site.commit();
  await push();
  site.git('revert', '--no-edit', 'HEAD');
  expect((await push()).status).toBe(0);

  await site.build();
  expect(readFiles(`${live}/`)).toEqual(readFiles(site.outDir));
  const releases = readdirSync(join(home, 'www/.my blog.releases'), { withFileTypes: true });
  expect(releases.filter((entry) => entry.isDirectory())).toHaveLength(3);
});

test('another branch publishes nothing, even if it is broken, and main cannot be deleted', async () => {
  const { site, push, read } = await createRemoteAndSite();
  await push();
  site.git('switch', '-qc', 'idea');
  site.write({ 'content/a.md': formatPost({ date: 'soon' }) });
  site.commit();
  expect(await push('idea')).toMatchObject({ status: 0, output: expect.stringContaining('Nothing was published') });
  expect(await push(':main')).toMatchObject({ status: 1, output: expect.stringContaining('cannot be deleted') });
  expect(read('posts/a/index.html')).toContain('First words');
});

test('pushes that arrive together end on the newest commit', async () => {
  const { site, startPush, push, read, tip } = await createRemoteAndSite();
  await push();
  const commits = new Map();
  for (const words of ['One', 'Two', 'Three']) {
    site.write({ 'content/a.md': formatPost({ id: 'a' }, `Words ${words}`) });
    site.commit();
    commits.set(site.git('rev-parse', 'HEAD').trim(), `Words ${words}`);
  }
  const results = await Promise.all(
    [...commits.keys()].map((id) => startPush(site.root, `${id}:refs/heads/main`).ended),
  );
  expect(results.at(-1).status).toBe(0);
  expect(commits.get(tip())).toBe('Words Three');
  expect(read('posts/a/index.html')).toContain('Words Three');
});

/**
 * Writes a config that pauses the server's build. `begun` waits until the build has paused, and `resume` releases it.
 */
function installBuildPause(site, home) {
  const [begun, resumed] = [join(home, 'begun'), join(home, 'resumed')];
  site.write({
    'tentpost.config.mjs': `import { existsSync, writeFileSync } from 'node:fs';
      writeFileSync(${JSON.stringify(begun)}, '');
      while (!existsSync(${JSON.stringify(resumed)})) await new Promise((resolve) => setTimeout(resolve, 20));
      export default { url: 'https://blog.example/' };`,
  });
  return {
    begun: () => expect.poll(() => existsSync(begun)).toBe(true),
    resume: () => writeFileSync(resumed, ''),
  };
}

test('a push is accepted although an older one finished while it waited', async () => {
  const { site, home, push, read } = await createRemoteAndSite();
  const pause = installBuildPause(site, home);
  site.commit();
  const older = push();
  await pause.begun();
  site.write({ 'content/a.md': formatPost({ id: 'a' }, 'Newer words') });
  site.commit();
  const newer = push();
  await delay(500);
  pause.resume();
  await older;
  expect(await newer).toMatchObject({ status: 0 });
  expect(read('posts/a/index.html')).toContain('Newer words');
});

test('if the pusher hangs up during the build, the site does not fall behind the branch', async () => {
  const { site, home, live, startPush, push, tip } = await createRemoteAndSite();
  await push();
  const pause = installBuildPause(site, home);
  site.write({ 'content/b.md': formatPost() });
  site.commit();
  const { child, ended } = startPush();
  await pause.begun();
  child.kill('SIGKILL');
  pause.resume();
  await ended;
  expect(tip()).toBe(site.git('rev-parse', 'HEAD').trim());
  expect(existsSync(join(live, 'posts/b'))).toBe(true);
});

test('the locks of a git that was killed while it moved the branch need no clean-up', async () => {
  const { bare, push } = await createRemoteAndSite();
  for (const lock of ['HEAD.lock', 'refs/heads/main.lock']) {
    writeFileSync(join(bare, lock), '');
    utimesSync(join(bare, lock), 0, 0);
  }
  expect(await push()).toMatchObject({ status: 0, output: expect.stringContaining('Live at') });
});

test("a forced push keeps to git's rules, and cannot hide a rename", async () => {
  const { site, bare, push } = await createRemoteAndSite({ 'content/old.md': formatPost({}, 'Words that move') });
  await push();
  site.git('mv', 'content/old.md', 'content/new.md');
  site.git('commit', '-q', '--amend', '--no-edit');
  const refused = await push('+main');
  expect(refused.status).toBe(1);
  const [, line] = /content\/new.md:1: error: .*posts\/old\/.*\n.*Add the line `(id: \S+)`/.exec(refused.output);

  site.write({ 'content/new.md': formatPost({}, 'Words that move').replace('\n', `\n${line}\n`) });
  site.git('commit', '-qa', '--amend', '--no-edit');
  runTestGit(bare, ['config', 'receive.denyNonFastForwards', 'true']);
  expect(await push('+main')).toMatchObject({ status: 1, output: expect.stringContaining('non-fast-forward') });
  runTestGit(bare, ['config', 'receive.denyNonFastForwards', 'false']);
  expect((await push('+main')).output).toMatch(/updated +https:\/\/blog.example\/posts\/new\//);
});

test('a rename without its id is refused with the line to add', async () => {
  const { site, push, read } = await createRemoteAndSite({ 'content/old.md': formatPost({}, 'Words that move') });
  await push();
  site.git('mv', 'content/old.md', 'content/new.md');
  site.commit();
  const refused = await push();
  expect(refused.status).toBe(1);
  const [, line] = /error: This was content\/old.md.*\n.*Add the line `(id: \S+)`/.exec(refused.output);
  expect(refused.output).not.toContain('warning');

  site.write({ 'content/new.md': formatPost({}, 'Words that move').replace('\n', `\n${line}\n`) });
  site.git('commit', '-qa', '--amend', '--no-edit');
  expect((await push()).output).toMatch(/updated +https:\/\/blog.example\/posts\/new\//);
  expect(JSON.parse(read('tentpost.json')).deleted).toEqual([]);
});

test('the cron line publishes a scheduled post once it is due, and is silent otherwise', async () => {
  const { site, live, setUp, push } = await createRemoteAndSite();
  const [, line] = /^ {2}\* \* \* \* \* (.*)$/m.exec(setUp.stdout);
  const cron = () => runProgram('env', ['-i', 'sh', '-c', line]);
  expect(await cron()).toEqual({ status: 0, stdout: '', stderr: '' });

  const due = Date.now() + 8000;
  site.write({ 'content/later.md': formatPost({ date: new Date(due).toISOString() }) });
  site.commit();
  await push();
  // On a machine so slow that the push outlasts the wait, the push itself publishes the post.
  const wasHeld = !existsSync(join(live, 'posts/later'));
  await delay(due - Date.now());
  expect((await cron()).stdout.includes('posts/later/')).toBe(wasHeld);
  expect(existsSync(join(live, 'posts/later'))).toBe(true);
  expect((await cron()).stdout).toBe('');
});

test("the site's packages are installed once, and Tentpost is the server's", async () => {
  const plugin = createTempFolder({
    'package.json':
      '{ "name": "site-title", "version": "1.0.0", "type": "module", "main": "index.js", "peerDependencies": { "tentpost": "*" } }',
    'index.js': "export default 'From a package';",
  });
  const tarball = (await runProgram('npm', ['pack', '--silent'], { cwd: plugin })).stdout.trim();
  const { site, push, read } = await createRemoteAndSite({
    'vendor/title.tgz': Buffer.from(readFiles(plugin)[tarball], 'latin1'),
    'package.json': JSON.stringify({
      dependencies: { tentpost: 'file:../elsewhere.tgz', 'site-title': 'file:vendor/title.tgz' },
    }),
  });
  site.write({
    'tentpost.config.mjs': `import { defineConfig } from 'tentpost';
      import title from 'site-title';
      export default defineConfig({ url: 'https://blog.example/', title });`,
  });
  site.commit();
  expect((await push()).output).toMatch(/Installing.*Live at/s);
  expect(read('index.html')).toContain('From a package');

  site.write({ 'content/b.md': formatPost() });
  site.commit();
  expect((await push()).output).toMatch(/^remote: Live at/);

  site.write({ 'package.json': '{ "dependencies": { "gone": "file:gone.tgz" } }' });
  site.commit();
  expect(await push()).toMatchObject({ status: 1, output: expect.stringContaining('package.json: error: ') });
});

test('after kill -9 at any point the old or the new site is whole, and the next push needs no clean-up', async () => {
  const names = Array.from({ length: 40 }, (_, number) => `p${number}`);
  const createPostsVersion = (version) =>
    Object.fromEntries(names.map((name) => [`content/${name}.md`, formatPost({}, `${name} edition-${version}-`)]));
  const { site, startPush, push, read } = await createRemoteAndSite(createPostsVersion(0));
  await push();
  const readLiveVersions = () =>
    new Set(
      names
        .flatMap((name) => [`posts/${name}/index.html`, 'feed.xml'])
        .map((file) => /edition-(\d+)-/.exec(read(file))[1]),
    );

  site.write(createPostsVersion(1));
  site.commit();
  const started = performance.now();
  await push();
  const pushDurationMs = performance.now() - started;

  let killed = 0;
  // The kills are spread over the whole push, and are densest at the end, where files are written and the link is
  // switched.
  for (const [index, fraction] of [0.1, 0.35, 0.55, 0.65, 0.72, 0.79, 0.86, 0.93].entries()) {
    site.write(createPostsVersion(index + 2));
    site.commit();
    const { child, ended } = startPush();
    await Promise.race([ended, delay(pushDurationMs * fraction)]);
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    if ((await ended).status === null) killed++;
    expect(readLiveVersions().size).toBe(1);
  }
  expect(killed).toBeGreaterThan(0);

  site.write(createPostsVersion(99));
  site.commit();
  expect(await push()).toMatchObject({ status: 0 });
  await site.build();
  expect(readLiveVersions()).toEqual(new Set(['99']));
  expect(read('.tentpost-files')).toBe(site.read('.tentpost-files'));
});

test('remote init destroys nothing, and can be run twice', async () => {
  const home = createTempFolder({ 'www/index.html': 'Mine', 'notes/a.txt': 'Mine' });
  runTestGit(home, ['init', '-q', '--bare', 'hooked.git']);
  const init = (bare, deploy) => runCommand(['remote', 'init', bare, '--deploy', deploy], { cwd: home });
  await runProgram('sh', ['-c', 'echo mine > hooked.git/hooks/post-receive'], { cwd: home });
  expect((await init('blog.git', 'www')).stderr).toContain('already holds something');
  expect((await init('notes', 'live')).stderr).toContain('neither empty nor a bare git repository');
  expect((await init('hooked.git', 'live')).stderr).toContain('a hook of your own');
  expect((await init('live/blog.git', 'live')).stderr).toContain('inside the published folder');
  expect([(await init('blog.git', 'live')).status, (await init('blog.git', 'live')).status]).toEqual([0, 0]);
});
