import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/runtime/package.ts';
import { readFiles } from '../support/folders.js';
import { startNode } from '../support/processes.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const COMPILE_TIMEOUT = { timeout: 120_000 };
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>';

const readStylesheets = (site) =>
  [...site.read('index.html').matchAll(/<link rel="stylesheet" href="[^"]*\/(theme\/[^"]+)"/g)].map(([, file]) =>
    site.read(file),
  );

test('variables, stylesheets and links need no compiler', async () => {
  const theme = {
    variables: { light: { accent: '#123456' }, dark: { accent: 'gold' }, fonts: { text: '"My Serif", Georgia' } },
    css: ['./look/main.css'],
    nav: [
      { label: 'Été', href: '/été/#top' },
      { label: 'Code', href: 'https://code.example/me' },
    ],
  };
  const site = createTestSite(
    {
      'look/main.css': '@import "https://f.example/a.css";\n@import "parts/more.css";\na { mask: url("a b.svg#x") }',
      'look/parts/more.css': 'b { background: url(../a%20b.svg), url(/as-written.png) }',
      'look/a b.svg': SVG,
    },
    { url: 'https://x.example/blog/', theme },
  );
  expect((await site.build()).theme).toMatchObject({ hasOverrides: false, digest: expect.stringMatching(/^\w{16}$/) });
  expect(readdirSync(join(site.root, '.tentpost-cache'))).not.toContain('theme');

  const [css] = readStylesheets(site);
  expect(css).toMatch(/^@import "https:\/\/f.example\/a.css";/);
  expect(css).toContain('light) { :root { --color-accent: #123456; } }');
  expect(css).toContain('dark) { :root { --color-accent: gold; } }');
  expect(css).toContain('--font-text: "My Serif", Georgia;');
  const [, picture] = /url\("(a%20b\.\w+\.svg)#x"\)/.exec(css);
  expect(css).toContain(`url("${picture}"), url("/as-written.png")`);
  expect(site.read(`theme/${decodeURI(picture)}`)).toBe(SVG);
  expect(site.read('index.html')).toContain('<a href="/blog/%C3%A9t%C3%A9/#top">Été</a>');
  expect(site.read('index.html')).toContain('<a href="https://code.example/me">Code</a>');
});

test.for([
  [{ variables: { light: { accent: 'red; }' } } }, /theme.variables.light.accent` must be a CSS colour/],
  [{ variables: { fonts: { text: '"Open' } } }, /theme.variables.fonts.text` must be a list of fonts/],
  [{ nav: [{ label: 'Now', href: 'now' }] }, /must be a path such as "\/now\/"/],
  [{ css: ['none.css'] }, /^tentpost.config.mjs: error: .*none.css is not a file/],
  [{ css: ['lost.css'] }, /^lost.css:2: error: url\(lost.png\) is not a file/],
  [{ css: ['broken.css'] }, /^broken.css:2: error: /],
  [{ components: { Footer: 'A.astro' } }, /Footer` is not a component.*\n.*PostPage, .*SiteFooter/],
  [{ components: { SiteFooter: 'None.astro' } }, /names None.astro, which is not a file/],
])('%j is an error', async ([theme, message]) => {
  const files = { 'lost.css': '\na { mask: url(lost.png) }', 'broken.css': '\n..a {}', 'A.astro': '<p/>' };
  const site = createTestSite(files, { theme });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toMatch(message);
});

const OVERRIDE_FILES = {
  'content/a.md': formatPost({ title: 'A' }),
  'look/Footer.astro': `---
import Original from 'tentpost/components/SiteFooter.astro';
import { hrefOf } from 'tentpost/site';
import logo from './logo.svg?url';
import { word } from './word.ts';
const { site } = Astro.locals.tentpost;
---
<Original />
<a href={hrefOf(site, site.posts[0].path)}>{word}</a><img src={logo} alt="" />
<style>@import './more.css'; a { background: url(./dot.svg) }</style>
<script>document.title = 'Scripted' as string;</script>`,
  'look/Lost.astro': '<h1>Lost in {Astro.locals.tentpost.site.lang}</h1>',
  'look/word.ts': "export const word: string = 'Newest';",
  'look/more.css': 'a { order: 7 }',
  'look/logo.svg': SVG,
  'look/dot.svg': `${SVG}\n`,
};
const components = { SiteFooter: './look/Footer.astro', NotFoundPage: 'look/Lost.astro' };

test('components are compiled once, to the same bytes anywhere', COMPILE_TIMEOUT, async () => {
  const config = { url: 'https://x.example/blog/', theme: { components } };
  const site = createTestSite(OVERRIDE_FILES, config);
  const { theme } = await site.build();
  const home = site.read('index.html');
  expect(home).toMatch(/class="site-footer".*<a href="\/blog\/posts\/a\/"[^>]*>Newest/s);
  expect(site.read('404.html')).toContain('Lost in en');
  expect(site.read(/<script type="module" src="\/blog\/(theme\/Footer[^"]+)"/.exec(home)[1])).toContain('Scripted');
  expect(site.read(/<img src="\/blog\/([^"]+)"/.exec(home)[1])).toBe(SVG);
  const css = readStylesheets(site).at(-1);
  expect(css).toContain(`a[${/data-astro-cid-\w+/.exec(home)[0]}]`);
  expect(site.has(join('theme', /url\((.*?)\)/.exec(css)[1]))).toBe(true);
  expect(theme.hasOverrides).toBe(true);
  for (const file of Object.keys(OVERRIDE_FILES).slice(1)) expect(theme.sources).toContain(join(site.root, file));

  const secondSite = await buildSite(OVERRIDE_FILES, config);
  expect(readFiles(secondSite.outDir)).toEqual(readFiles(site.outDir));

  const compiled = () => readdirSync(join(site.root, '.tentpost-cache/theme'));
  const before = compiled();
  site.configure({ ...config, assetsUrl: 'https://cdn.example/x/' });
  expect((await site.build()).theme.digest).toBe(theme.digest);
  expect(compiled()).toEqual(before);
  expect(site.read('index.html')).toContain('src="https://cdn.example/x/theme/Footer');

  site.write({ 'look/more.css': 'a { order: 8 }' });
  expect((await site.build()).theme.digest).not.toBe(theme.digest);
  expect(readStylesheets(site).at(-1)).toContain('order:8');
});

test('dev reports a broken component, and reloads until it is fixed', COMPILE_TIMEOUT, async () => {
  const site = createTestSite(
    { ...OVERRIDE_FILES, 'look/Footer.astro': '---\n\nconst = 1;\n---\n' },
    { theme: { components } },
  );
  const args = [packageFile('bin/tentpost.js'), 'dev', '--port', '0'];
  const { url } = await startNode(args, /(http:\/\/127.0.0.1:\d+)/, { cwd: site.root });
  const text = async () => (await fetch(`${url}/posts/a/`)).text();
  const page = () => expect.poll(text);
  await page().toContain('look/Footer.astro:3');

  site.write({ 'look/Footer.astro': "---\nimport { word } from './word.ts';\n\nword.no.such;\n---\n{word.no.such}" });
  await page().toContain('failed on the page /posts/a/');
  expect(await text()).toContain('look/Footer.astro:4');
  expect(await text()).not.toContain('.mjs');

  site.write({ 'look/word.ts': "export const word = { no: { such: 'Mended' } };" });
  await page().toContain('Mended');
});
