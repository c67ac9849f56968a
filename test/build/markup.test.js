import { createServer } from 'node:http';
import send from 'send';
import sharp from 'sharp';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { checkLinks } from '../../src/build/links.ts';
import { prepareSite } from '../../src/build/prepare.ts';
import { Problems } from '../../src/model/problem.ts';
import { launchBrowser } from '../support/browser.js';
import { buildSite, formatPost } from '../support/sites.js';
import { describeWithBrowser } from '../support/switches.js';

// Attributes, typography and code blocks in a built site. It is built without `typography` and `emoji`, and then again
// with them.

const CONFIG = { lang: 'de', plugins: ['toc'] };
const HEADINGS = '## A -- b\n## C {#own}\n## D\n## E\n## F {.no_toc}';
let site;
let built;
let before;

const listIdentities = () =>
  site.model.posts.map(({ id, guid, digest, path, version }) => [id, guid, digest, path, version]);

beforeAll(async () => {
  const picture = sharp({ create: { width: 600, height: 400, channels: 3, background: 'teal' } });
  site = await buildSite(
    {
      'content/p.png': await picture.png().toBuffer(),
      'content/a.md': formatPost(
        { title: '"Ja" -- :tada:', description: "It's..." },
        `"Text"\n\n![P](p.png){: .left width="300"}\n\n${HEADINGS}\n\n[x](#own) [y](#a----b) [z](#none)`,
      ),
      'content/code.md': formatPost(
        { title: 'Code' },
        `* TOC\n{:toc}\n\n${HEADINGS}\n\n\`\`\`js:a.js {2}\na\n  b\n\nc\n\`\`\``,
      ),
      'content/album.md': formatPost({
        title: 'P',
        lang: 'fr',
        photos: [{ file: 'p.png', alt: 'P', caption: '"Oui"' }],
      }),
      'content/pages/about.md': '---\ntitle: Ana\'s\n---\n"Ich"',
    },
    CONFIG,
  );
  before = { identities: listIdentities(), page: site.read('posts/a/index.html') };
  site.configure({ ...CONFIG, typography: true, emoji: true });
  built = await site.build();
});

test('typography reaches titles, descriptions, captions and feeds once it is on', () => {
  expect(before.page).toContain('<p>"Text"</p>');
  const page = site.read('posts/a/index.html');
  for (const part of ['<title>„Ja“ – 🎉', 'content="It’s…"', '<p>„Text“</p>']) expect(page).toContain(part);
  expect(site.json('feed.json').items).toContainEqual(
    expect.objectContaining({ title: '„Ja“ – 🎉', summary: 'It’s…' }),
  );
  expect(site.read('posts/album/index.html')).toContain('«\u00a0Oui\u00a0»');
  expect(site.read('about/index.html')).toContain('<title>Ana’s');
});

test('turning it on changes no address, id or digest, so nothing is announced', () => {
  expect(listIdentities()).toEqual(before.identities);
});

test('the site that apps read has its texts as typed', async () => {
  const { content } = await prepareSite({ root: site.root, asTyped: true }, new Problems());
  const post = content.site.posts.find(({ path }) => path === '/posts/a/');
  expect([post.title, post.body.text.slice(0, 6)]).toEqual(['"Ja" -- :tada:', '"Text"']);
});

test('a responsive picture keeps its class and width', () => {
  expect(site.read('posts/a/index.html')).toMatch(
    /<picture>.*<img [^>]*srcset=[^>]*width="300" class="left" height="200">/,
  );
});

test('the toc plugin and the link check know explicit ids', () => {
  const toc = /<nav class="toc".*?<\/nav>/s.exec(site.read('posts/a/index.html'))[0];
  expect(toc.match(/#[\w-]+/g)).toEqual(['#a----b', '#own', '#d', '#e']);
  const problems = new Problems();
  checkLinks(built.content, built.outputs, problems);
  expect(problems.list()).toMatchObject([{ cause: expect.stringContaining('#none') }]);
  expect(site.read('posts/code/index.html')).not.toContain('<nav class="toc"');
});

test('only a page with code loads the copy script, and none has a button without it', () => {
  expect(site.read('posts/code/index.html')).toMatch(
    /<script defer src="\/theme\/copy-code\.\w+\.js" data-copy="Kopieren"/,
  );
  expect(site.read('posts/code/index.html')).not.toContain('<button');
  for (const file of ['posts/a/index.html', 'index.html', 'feed.xml'])
    expect(site.read(file)).not.toContain('copy-code');
});

describeWithBrowser('the copy button', () => {
  test("copies the code alone, under a policy that allows only the site's scripts", { timeout: 60_000 }, async () => {
    const server = createServer((request, response) => {
      response.setHeader('content-security-policy', "default-src 'self'");
      send(request, request.url, { root: site.outDir }).pipe(response);
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    await page.goto(`http://127.0.0.1:${server.address().port}/posts/code/`);
    await page.getByRole('button', { name: 'Kopieren' }).press('Enter');
    await page.getByRole('button', { name: 'Kopiert' }).waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('a\n  b\n\nc');
  });
});
