import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, lstatSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import {
  buildRatioRow,
  buildRow,
  listFiles,
  requireFiles,
  runColdBuild,
  runInterleaved,
  runTimed,
  TENTPOST_COMMAND,
} from './measure.js';
import { setUpAstro, setUpEleventy, setUpHugo } from './peers.js';
import { commitAll, createTentpostSite, generatePost, runGit, writeFiles, writePosts } from './workload.js';

// The benchmarks that build sites of text posts. Each returns its rows of the results table.

const POST_COUNT = 5000;
const MIN_HAACKED_PAGES = 2000;
const writeContent = (folder) => writePosts(folder, POST_COUNT);

function requireText(file, text) {
  if (!readFileSync(file, 'utf8').includes(text)) throw new Error(`${file} does not hold "${text}".`);
}

/** Times a build and a `git push` after one post is added or edited, and compares them with Hugo's full build. */
export async function benchmarkChange({ scratch, rounds }) {
  // The site starts one post short of a full list page, so that the first added post fills that page.
  let count = POST_COUNT - 1;
  const root = createTentpostSite(join(scratch, 'site'), (folder) => writePosts(folder, count));
  const [bareRepo, live] = [join(scratch, 'blog.git'), join(scratch, 'live')];
  await runTimed(root, [...TENTPOST_COMMAND, 'remote', 'init', bareRepo, '--deploy', live]);

  /** Commits a new post. Like `editPost`, it returns the page that must change and the text that the page must have. */
  function addPost() {
    writeFiles(root, { [`content/posts/post-${count}.md`]: `${generatePost(count)}\nFresh words.\n` });
    commitAll(root);
    return [`posts/post-${count++}/index.html`, 'Fresh words.'];
  }
  function editPost(round) {
    // The numbers are arbitrary. They pick a different old post in each round.
    const number = 1000 + 137 * round;
    appendFileSync(join(root, `content/posts/post-${number}.md`), '\nAn afterthought.\n');
    commitAll(root);
    return [`posts/post-${number}/index.html`, 'An afterthought.'];
  }
  async function runAndVerify([page, expectedText], command, outDir) {
    const run = await runTimed(root, command);
    requireText(join(outDir, page), expectedText);
    return run;
  }
  const build = (page) => runAndVerify(page, [...TENTPOST_COMMAND, 'build'], join(root, 'dist'));
  /**
   * Times a push until the `live` symlink points to the new release. The push itself lasts a little longer, to notify
   * the companion and to clean up.
   */
  async function push(page) {
    const started = Date.now();
    const run = await runAndVerify(page, ['git', 'push', '-q', bareRepo, 'main'], live);
    return { ...run, seconds: (lstatSync(live).ctimeMs - started) / 1000 };
  }

  const hugoBuild = setUpHugo(join(scratch, 'hugo'), writeContent, POST_COUNT);
  await runTimed(root, [...TENTPOST_COMMAND, 'build']);
  const pageFillingBuild = await build(addPost());
  const built = await runInterleaved(rounds, {
    Hugo: hugoBuild,
    add: () => build(addPost()),
    edit: (round) => build(editPost(round)),
  });
  // A server rotates through three release folders. These pushes fill each of them, as on a server that is in use.
  for (let release = 0; release < 3; release++) await push(addPost());
  const pushed = await runInterleaved(rounds, {
    Hugo: hugoBuild,
    add: () => push(addPost()),
    edit: (round) => push(editPost(rounds + round)),
  });
  return [
    buildRatioRow("`build` after a post is added, to Hugo's full build", built.add, built.Hugo, { target: 0.25 }),
    buildRatioRow(
      'The same for every twentieth post, which moves all list pages (one run)',
      pageFillingBuild,
      built.Hugo,
      { target: 0.25 },
    ),
    buildRatioRow("`build` after a post is edited, to Hugo's full build", built.edit, built.Hugo, { target: 0.25 }),
    buildRatioRow("`git push` of a new post until it is live, to Hugo's full build", pushed.add, pushed.Hugo, {
      target: 0.4,
    }),
    buildRatioRow("`git push` of an edit until it is live, to Hugo's full build", pushed.edit, pushed.Hugo, {
      target: 0.4,
    }),
  ];
}

/** Compares a build from scratch with Eleventy's and Astro's, and checks that a restored cache spares all parsing. */
export async function benchmarkColdBuild({ scratch, rounds }) {
  const root = createTentpostSite(join(scratch, 'site'), writeContent);
  const { Tentpost, Eleventy, Astro } = await runInterleaved(rounds, {
    Tentpost: () => runColdBuild(root),
    Eleventy: setUpEleventy(join(scratch, 'eleventy'), writeContent, POST_COUNT),
    Astro: setUpAstro(join(scratch, 'astro'), writeContent, POST_COUNT),
  });
  requireFiles(join(root, 'dist/posts'), /\.html$/, POST_COUNT);

  const clone = join(scratch, 'clone');
  runGit(scratch, 'clone', '-q', root, clone);
  cpSync(join(root, '.tentpost-cache'), join(clone, '.tentpost-cache'), { recursive: true });
  const { output } = await runTimed(clone, [...TENTPOST_COMMAND, 'build']);
  const parsedCount = Number(/(\d+) parsed/.exec(output)?.[1]);
  return [
    buildRatioRow('Cold build, to Eleventy', Tentpost, Eleventy, { target: 1 }),
    buildRatioRow('Cold build, to Astro', Tentpost, Astro, { target: 0.5 }),
    buildRow('Cold build, peak memory', Tentpost.megabytes, { target: 700, unit: ' MB' }),
    buildRow('A fresh clone with a restored cache: posts parsed', parsedCount, { target: 0, unit: ' ' }),
  ];
}

/** Measures how a build from scratch grows with ten times as many posts. */
export async function benchmarkScale({ scratch }) {
  const roots = [POST_COUNT, 10 * POST_COUNT].map((count) =>
    createTentpostSite(join(scratch, `${count}`), (folder) => writePosts(folder, count)),
  );
  const rounds = 1;
  const { small, large } = await runInterleaved(rounds, {
    small: () => runColdBuild(roots[0]),
    large: () => runColdBuild(roots[1]),
  });
  return [
    buildRatioRow('50,000 posts, to 5,000 (one run each)', large, small, { target: 12 }),
    buildRow('50,000 posts, peak memory', large.megabytes, { target: 2000, unit: ' MB' }),
  ];
}

/** Compares a build from scratch with Astro's on a real blog, the posts of haacked.com. */
export async function benchmarkHaacked({ scratch, rounds, dataDir }) {
  const copyPosts = (folder) => {
    cpSync(join(dataDir, 'blogs/haacked'), folder, { recursive: true });
    execFileSync('chmod', ['-R', 'u+w', folder]);
    // The Astro site loads only files that end in `.md`.
    for (const file of listFiles(folder, /\.markdown$/)) renameSync(file, file.replace(/markdown$/, 'md'));
  };
  const root = createTentpostSite(join(scratch, 'site'), copyPosts, {
    flavor: 'gfm',
    permalink: '/archive/:year/:month/:day/:slug/',
  });
  const { Tentpost, Astro } = await runInterleaved(rounds, {
    Tentpost: () => runColdBuild(root),
    Astro: setUpAstro(join(scratch, 'astro'), copyPosts, MIN_HAACKED_PAGES),
  });
  return [buildRatioRow('haacked.com, cold and highlighted, to Astro', Tentpost, Astro, { target: 0.5 })];
}
