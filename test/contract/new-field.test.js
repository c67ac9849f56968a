import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { obtainTokens, toBearerHeader } from '../companion/apps/oauth2-client.js';
import { PASSWORD } from '../support/companion.js';
import { createTempFolder } from '../support/folders.js';
import { findFreePort } from '../support/ports.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, gitEnv, runTentpost } from '../support/sites.js';

/** Adds one entry to the table of fields as the compiled package loads, which spares compiling a changed copy. */
const ADD_FIELD = `
  import { registerHooks } from 'node:module';
  const entry = "mood: { key: 'mood', aliases: ['feeling'], kind: 'text', micropub: 'mood', label: 'Mood', since: 99 },";
  registerHooks({
    load(url, context, next) {
      const loaded = next(url, context);
      if (!url.includes('/lib/') || loaded.format !== 'module') return loaded;
      return { ...loaded, source: String(loaded.source).replace(/title: {\\s*key: .title./, entry + '$&') };
    },
  });`;

test('one entry in the table of fields reaches the page, the feeds, the companion and Micropub', async () => {
  const hook = join(createTempFolder({ 'add-field.mjs': ADD_FIELD }), 'add-field.mjs');
  const env = { ...gitEnv, NODE_OPTIONS: `--import=${hook}`, TENTPOST_PASSWORD: PASSWORD };
  const port = await findFreePort();
  const url = `http://127.0.0.1:${port}/`;
  const site = createTestSite(
    { 'content/a.md': formatPost({ id: 'a', Feeling: 1.5 }) },
    { url, companion: { apps: true } },
  );
  site.commit();

  expect(await runTentpost(['build'], { cwd: site.root, env })).toMatchObject({ status: 0 });
  expect(site.read('posts/a/index.html')).toMatch(/<dt>Mood<\/dt>\s*<dd><bdi class="p-mood">1\.5</);
  for (const feed of ['feed.xml', 'rss.xml', 'feed.json']) expect(site.read(feed), feed).toContain('Mood: 1.5');
  expect(site.json('objects/a.json').tentpost).toMatchObject({ mood: '1.5', schemaVersion: 99 });

  const serve = [packageFile('bin/tentpost.js'), 'serve', '--port', String(port), '--allow-private-network'];
  await startNode(serve, /(http:\/\/127\.0\.0\.1:\d+)/, { cwd: site.root, env });
  const blog = { url, fetch: (path, init) => fetch(url + path, { redirect: 'manual', ...init }) };
  await expect.poll(async () => (await (await blog.fetch('healthz')).json()).synced).toBeTruthy();
  const headers = toBearerHeader((await obtainTokens(blog)).access_token);
  const body = new URLSearchParams({ h: 'entry', content: 'Rain', mood: 'damp' });
  const location = (await blog.fetch('micropub', { method: 'POST', headers, body })).headers.get('location');
  expect(site.git('show', 'HEAD')).toContain('+mood: damp');
  const source = await (await blog.fetch(`micropub?q=source&url=${location}`, { headers })).json();
  expect(source.properties.mood).toEqual(['damp']);
});
