import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, lstatSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { coldBuild, filesIn, race, ratioRow, requireFiles, row, TENTPOST, timed } from './measure.js';
import { astro, eleventy, hugo } from './peers.js';
import { commitAll, git, postNumbered, tentpostSite, writeFiles, writePosts } from './workload.js';

const COUNT = 5000;
const fill = (folder) => writePosts(folder, COUNT);

function requireText(file, text) {
  if (!readFileSync(file, 'utf8').includes(text)) throw new Error(`${file} does not hold "${text}".`);
}

export async function change({ scratch, rounds }) {
  // One short of a full page, so that the first post to be added fills it.
  let count = COUNT - 1;
  const root = tentpostSite(join(scratch, 'site'), (folder) => writePosts(folder, count));
  const [bare, live] = [join(scratch, 'blog.git'), join(scratch, 'live')];
  await timed(root, [...TENTPOST, 'remote', 'init', bare, '--deploy', live]);

  /** Each gives the page that must then hold the words. */
  function add() {
    writeFiles(root, { [`content/posts/post-${count}.md`]: `${postNumbered(count)}\nFresh words.\n` });
    commitAll(root);
    return [`posts/post-${count++}/index.html`, 'Fresh words.'];
  }
  function edit(round) {
    const number = 1000 + 137 * round;
    appendFileSync(join(root, `content/posts/post-${number}.md`), '\nAn afterthought.\n');
    commitAll(root);
    return [`posts/post-${number}/index.html`, 'An afterthought.'];
  }
  async function after([page, words], command, outDir) {
    const run = await timed(root, command);
    requireText(join(outDir, page), words);
    return run;
  }
  const build = (page) => after(page, [...TENTPOST, 'build'], join(root, 'dist'));
  /** Until the link to the release is switched. The push goes on a little, to tell the companion and to tidy up. */
  async function push(page) {
    const started = Date.now();
    const run = await after(page, ['git', 'push', '-q', bare, 'main'], live);
    return { ...run, seconds: (lstatSync(live).ctimeMs - started) / 1000 };
  }

  const hugoBuild = hugo(join(scratch, 'hugo'), fill, COUNT);
  await timed(root, [...TENTPOST, 'build']);
  const twentieth = await build(add());
  const built = await race(rounds, { Hugo: hugoBuild, add: () => build(add()), edit: (round) => build(edit(round)) });
  // A server has three releases, and has written each before.
  for (let release = 0; release < 3; release++) await push(add());
  const pushed = await race(rounds, {
    Hugo: hugoBuild,
    add: () => push(add()),
    edit: (round) => push(edit(rounds + round)),
  });
  return [
    ratioRow("`build` after a post is added, to Hugo's full build", built.add, built.Hugo, 0.25),
    ratioRow('The same for every twentieth post, which moves all list pages (one run)', twentieth, built.Hugo, 0.25),
    ratioRow("`build` after a post is edited, to Hugo's full build", built.edit, built.Hugo, 0.25),
    ratioRow("`git push` of a new post until it is live, to Hugo's full build", pushed.add, pushed.Hugo, 0.4),
    ratioRow("`git push` of an edit until it is live, to Hugo's full build", pushed.edit, pushed.Hugo, 0.4),
  ];
}

export async function cold({ scratch, rounds }) {
  const root = tentpostSite(join(scratch, 'site'), fill);
  const { Tentpost, Eleventy, Astro } = await race(rounds, {
    Tentpost: () => coldBuild(root),
    Eleventy: eleventy(join(scratch, 'eleventy'), fill, COUNT),
    Astro: astro(join(scratch, 'astro'), fill, COUNT),
  });
  requireFiles(join(root, 'dist/posts'), /\.html$/, COUNT);

  const clone = join(scratch, 'clone');
  git(scratch, 'clone', '-q', root, clone);
  cpSync(join(root, '.tentpost-cache'), join(clone, '.tentpost-cache'), { recursive: true });
  const { output } = await timed(clone, [...TENTPOST, 'build']);
  return [
    ratioRow('Cold build, to Eleventy', Tentpost, Eleventy, 1),
    ratioRow('Cold build, to Astro', Tentpost, Astro, 0.5),
    row('Cold build, peak memory', Tentpost.megabytes, 700, { unit: ' MB' }),
    row('A fresh clone with a restored cache: posts parsed', Number(/(\d+) parsed/.exec(output)?.[1]), 0, {
      unit: ' ',
    }),
  ];
}

export async function scale({ scratch }) {
  const sizes = [COUNT, 10 * COUNT].map((count) =>
    tentpostSite(join(scratch, `${count}`), (folder) => writePosts(folder, count)),
  );
  const { small, large } = await race(1, { small: () => coldBuild(sizes[0]), large: () => coldBuild(sizes[1]) });
  return [
    ratioRow('50,000 posts, to 5,000 (one run each)', large, small, 12),
    row('50,000 posts, peak memory', large.megabytes, 2000, { unit: ' MB' }),
  ];
}

export async function haacked({ scratch, rounds, dataDir }) {
  const copy = (folder) => {
    cpSync(join(dataDir, 'blogs/haacked'), folder, { recursive: true });
    execFileSync('chmod', ['-R', 'u+w', folder]);
    // Astro's loader knows only one ending.
    for (const file of filesIn(folder, /\.markdown$/)) renameSync(file, file.replace(/markdown$/, 'md'));
  };
  const root = tentpostSite(join(scratch, 'site'), copy, {
    flavor: 'gfm',
    permalink: '/archive/:year/:month/:day/:slug/',
  });
  const { Tentpost, Astro } = await race(rounds, {
    Tentpost: () => coldBuild(root),
    Astro: astro(join(scratch, 'astro'), copy, 2000),
  });
  return [ratioRow('haacked.com, cold and highlighted, to Astro', Tentpost, Astro, 0.5)];
}
