import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { folderWith, listFiles, readFiles } from '../support/folders.js';
import { startNode } from '../support/processes.js';
import { post, run, siteWith, tentpost } from '../support/sites.js';

const ASTRO = packageFile('node_modules/astro/bin/astro.mjs');

// Vitest sets this, and Astro would take it for the site's base.
delete process.env.BASE_URL;

const LIST = `---
import { getSite, hrefOf } from 'tentpost/site';
const site = await getSite();
---
{site.posts.map((post) => <a href={hrefOf(site, post.path)}>{post.id}</a>)}`;

const CARD = `---
import { getSite } from 'tentpost/site';
export const getStaticPaths = async () => (await getSite()).posts.map((post) => ({ params: { id: post.path.split('/').at(-2) }, props: post }));
---
{Astro.props.excerpt}`;

function astroSite() {
  const site = siteWith(
    {
      'astro.config.mjs': "import tentpost from 'tentpost/astro';\nexport default { integrations: [tentpost()] };\n",
      'src/pages/now.astro': '<h1>Now, at {import.meta.env.BASE_URL}</h1>',
      'src/pages/[...all].astro': "---\nexport const getStaticPaths = () => [{ params: { all: 'any' } }];\n---\nAny",
      'content/a.md': post({}, 'First words'),
      'content/b.md': post({ draft: true }),
      'src/pages/list.astro': LIST,
      'src/pages/cards/[id].astro': CARD,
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
function astroBuild({ root }) {
  const spy = 'data:text/javascript,globalThis.fetch = async (url) => console.log("FETCH", url)';
  const env = { XDG_CONFIG_HOME: folderWith(), CI: 'false', ASTRO_TELEMETRY_DISABLED: undefined };
  return run(process.execPath, ['--import', spy, ASTRO, 'build'], { cwd: root, env });
}

test("the integration turns Astro's telemetry off", async () => {
  const site = astroSite();
  expect((await astroBuild(site)).stdout).not.toContain('FETCH');
  site.write({ 'astro.config.mjs': 'export default {};' });
  expect((await astroBuild(site)).stdout).toContain('FETCH');
});

test("astro build and tentpost build give the same site, with the user's own pages", async () => {
  const site = astroSite();
  const built = await astroBuild(site);
  expect(built.status, built.stderr).toBe(0);
  expect(site.read('now/index.html')).toContain('Now, at /blog/');
  expect(site.read('posts/a/index.html')).toContain('First words');
  expect(site.read('list/index.html').match(/href="[^"]*"/g)).toEqual(['href="/blog/posts/a/"']);
  expect(site.read('cards/a/index.html')).toContain('First words');
  const viaAstro = readFiles(site.outDir);

  const out = folderWith({ CNAME: 'x.example' });
  expect(await tentpost(['build', '--out', out], { cwd: site.root })).toMatchObject({ status: 0 });
  expect(readFiles(out)).toEqual(viaAstro);

  site.write({ 'content/a.md': post({ date: 'soon' }) });
  const failed = await astroBuild(site);
  expect(failed.status).toBe(1);
  expect(failed.stdout + failed.stderr).toContain('content/a.md:2: error');
  expect(failed.stdout + failed.stderr).not.toMatch(/^\s+at /m);
  expect(readFiles(site.outDir)).toEqual(viaAstro);
});

test("astro dev serves the posts beside the user's own pages, and follows an edit", async () => {
  const site = astroSite();
  const env = { NODE_ENV: 'development', VITEST: undefined };
  const { url } = await startNode([ASTRO, 'dev', '--port', '0'], /(http:\/\/localhost:\d+)/, { cwd: site.root, env });
  const textAt = async (path) => (await fetch(url + path, { headers: { accept: 'text/html' } })).text();
  expect(await textAt('/blog/now/')).toContain('Now, at /blog/');
  expect(await textAt('/blog/posts/a/')).toContain('First words');
  expect(await textAt('/blog/list/')).toContain('href="/blog/posts/b/"');
  expect(await textAt('/blog/cards/a/')).toContain('First words');
  expect(await textAt('/blog/any/')).toContain('Any');
  expect(await textAt('/blog/x.txt')).toBe('x');
  expect((await fetch(`${url}/.tentpost-reload`)).headers.get('content-type')).toBe('text/event-stream');
  site.write({ 'content/a.md': post({}, 'Second words') });
  await expect.poll(() => textAt('/blog/')).toContain('Second words');
  await expect.poll(() => textAt('/blog/cards/a/')).toContain('Second words');
  expect(listFiles(site.outDir)).toEqual(['CNAME']);
});
