import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, runProgram, runTentpost } from '../support/sites.js';

const ASTRO = packageFile('node_modules/astro/bin/astro.mjs');

// Vitest sets this, and Astro would take it for the site's base.
delete process.env.BASE_URL;

const LIST_PAGE = `---
import { getSite, hrefOf } from 'tentpost/site';
const site = await getSite();
---
{site.posts.map((post) => <a href={hrefOf(site, post.path)}>{post.id}</a>)}`;

const CARD_PAGE = `---
import { getSite } from 'tentpost/site';
export const getStaticPaths = async () => (await getSite()).posts.map((post) => ({ params: { id: post.path.split('/').at(-2) }, props: post }));
---
{Astro.props.excerpt}`;

function createAstroSite() {
  const site = createTestSite(
    {
      'astro.config.mjs': "import tentpost from 'tentpost/astro';\nexport default { integrations: [tentpost()] };\n",
      'src/pages/now.astro': '<h1>Now, at {import.meta.env.BASE_URL}</h1>',
      'src/pages/[...all].astro': "---\nexport const getStaticPaths = () => [{ params: { all: 'any' } }];\n---\nAny",
      'content/a.md': formatPost({}, 'First words'),
      'content/b.md': formatPost({ draft: true }),
      'src/pages/list.astro': LIST_PAGE,
      'src/pages/cards/[id].astro': CARD_PAGE,
      'public/x.txt': 'x',
      'dist/CNAME': 'x.example',
    },
    { url: 'https://x.example/blog/' },
  );
  mkdirSync(join(site.root, 'node_modules'));
  symlinkSync(packageFile('.'), join(site.root, 'node_modules/tentpost'));
  symlinkSync(packageFile('node_modules/astro'), join(site.root, 'node_modules/astro'));
  return site;
}

/**
 * Runs `astro build` with a `fetch` that only prints its URL, so nothing is sent. `CI` is set to false because Astro
 * sends no telemetry in CI.
 */
function runAstroBuild({ root }) {
  const spy = 'data:text/javascript,globalThis.fetch = async (url) => console.log("FETCH", url)';
  const env = { XDG_CONFIG_HOME: createTempFolder(), CI: 'false', ASTRO_TELEMETRY_DISABLED: undefined };
  return runProgram(process.execPath, ['--import', spy, ASTRO, 'build'], { cwd: root, env });
}

test("astro build and tentpost build give the same site, with the user's own pages and no telemetry", async () => {
  const site = createAstroSite();
  const built = await runAstroBuild(site);
  expect(built.status, built.stderr).toBe(0);
  expect(built.stdout).not.toContain('FETCH');
  expect(site.read('now/index.html')).toContain('Now, at /blog/');
  expect(site.read('posts/a/index.html')).toContain('First words');
  expect(site.read('list/index.html').match(/href="[^"]*"/g)).toEqual(['href="/blog/posts/a/"']);
  expect(site.read('cards/a/index.html')).toContain('First words');
  const viaAstro = readFiles(site.outDir);

  const out = createTempFolder({ CNAME: 'x.example' });
  expect(await runTentpost(['build', '--out', out], { cwd: site.root })).toMatchObject({ status: 0 });
  expect(readFiles(out)).toEqual(viaAstro);

  site.write({ 'content/a.md': formatPost({ date: 'soon' }) });
  const failed = await runAstroBuild(site);
  expect(failed.status).toBe(1);
  expect(failed.stdout + failed.stderr).toContain('content/a.md:2: error');
  expect(failed.stdout + failed.stderr).not.toMatch(/^\s+at /m);
  expect(readFiles(site.outDir)).toEqual(viaAstro);
});

test('without the integration, Astro would send telemetry', async () => {
  const site = createAstroSite();
  site.write({ 'astro.config.mjs': 'export default {};' });
  rmSync(join(site.root, 'src/pages'), { recursive: true });
  expect((await runAstroBuild(site)).stdout).toContain('FETCH');
});

test("astro dev serves the posts beside the user's own pages, and follows an edit", async () => {
  const site = createAstroSite();
  const env = { NODE_ENV: 'development', VITEST: undefined };
  const { url } = await startNode([ASTRO, 'dev', '--port', '0'], /(http:\/\/localhost:\d+)/, { cwd: site.root, env });
  const fetchText = async (path) => (await fetch(url + path, { headers: { accept: 'text/html' } })).text();
  expect(await fetchText('/blog/now/')).toContain('Now, at /blog/');
  expect(await fetchText('/blog/posts/a/')).toContain('First words');
  expect(await fetchText('/blog/list/')).toContain('href="/blog/posts/b/"');
  expect(await fetchText('/blog/cards/a/')).toContain('First words');
  expect(await fetchText('/blog/any/')).toContain('Any');
  expect(await fetchText('/blog/x.txt')).toBe('x');
  expect((await fetch(`${url}/.tentpost-reload`)).headers.get('content-type')).toBe('text/event-stream');
  site.write({ 'content/a.md': formatPost({}, 'Second words') });
  await expect.poll(() => fetchText('/blog/')).toContain('Second words');
  await expect.poll(() => fetchText('/blog/cards/a/')).toContain('Second words');
  expect(listFiles(site.outDir)).toEqual(['CNAME']);
});
