import { expect, test } from 'vitest';
import { buildSite, formatPost } from '../support/sites.js';

const FILES = {
  'content/profile.md': '---\nname: The Blog\nusername: me\n---\n',
  'content/hello.md': formatPost({ id: 'hello' }),
  'content/aside.md': formatPost({ unlisted: true }),
};

test('pages name the companion, and load the script from their own origin', async () => {
  const config = {
    url: 'https://blog.example/b/',
    assetsUrl: 'https://cdn.example/',
    companion: { url: 'https://ap.example/' },
  };
  const site = await buildSite(FILES, config);
  const [home, page, aside] = ['', 'posts/hello/', 'posts/aside/'].map((path) => site.read(`${path}index.html`));
  const extractAlternates = (html) =>
    html.match(/(?<=rel="alternate" type="application\/activity\+json" href=")[^"]*/g);
  expect([home, page, aside].map(extractAlternates)).toEqual([
    ['https://ap.example/ap/actor'],
    ['https://ap.example/ap/posts/hello/0'],
    null,
  ]);
  for (const html of [home, page]) {
    expect(html).toContain('<link rel="me" href="https://ap.example/ap/actor"');
    expect(html).toContain('<meta name="fediverse:creator" content="@me@blog.example"');
    expect(html).toContain('<link rel="webmention" href="https://ap.example/webmention"');
    expect(html).toContain('@me@blog.example</code>');
  }
  expect(page).toContain('href="https://ap.example/responses/hello"');
  expect(site.has(/<script type="module" src="\/b\/([^"]*)"/.exec(page)[1])).toBe(true);
  expect(home + aside).not.toMatch(/<script(?! type="application\/ld\+json")|post-responses/);
});

test('a site without a companion has no scripts, forms or federation links', async () => {
  const site = await buildSite(FILES);
  // The copy button's script is always published, but only a page with code loads it.
  expect(site.files().filter((file) => file.endsWith('.js'))).toEqual([expect.stringMatching(/^theme\/copy-code\./)]);
  for (const file of site.files().filter((name) => /\.(html|css)$/.test(name))) {
    expect(site.read(file)).not.toMatch(
      /<script(?! type="application\/ld\+json")|<form|webmention|fediverse|activity\+json|post-responses/,
    );
  }
});
