import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { createTestSite, formatPost } from '../support/sites.js';
import { describeWithBrowser } from '../support/switches.js';

const site = createTestSite({
  'content/é.md': formatPost({ aliases: ['/posts/É', '/old.aspx', '/Old.aspx', '/old.aspx/'] }),
  'content/hidden.md': formatPost({ unlisted: true, aliases: ['/posts/Hidden/'] }),
});
beforeAll(() => site.build());

test('an alias that differs only in case has no file, and a rule that is not forced', () => {
  expect(site.files().filter((file) => /É|Old/.test(file))).toEqual([]);
  expect(site.read('_redirects').match(/^\/.*/gm)).toEqual(
    expect.arrayContaining(['/posts/%C3%89 /posts/%C3%A9/ 301', '/Old.aspx /posts/%C3%A9/ 301']),
  );
  expect(site.read('_redirects').match(/.*301!/g)).toEqual(['/old.aspx /posts/%C3%A9/ 301!']);
  expect(site.read('404.html')).not.toMatch(/posts\/hidden/i);
});

describeWithBrowser('on a host that ignores _redirects', () => {
  test('the 404 page redirects case-only aliases, and no other path', async () => {
    const server = createServer((request, response) => {
      const file = `${decodeURIComponent(request.url)}/index.html`;
      const isThere = site.has(file);
      response.writeHead(isThere ? 200 : 404, { 'content-type': 'text/html' });
      response.end(site.read(isThere ? file : '404.html'));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const browser = await launchBrowser();
    onTestFinished(() => browser.close().then(() => server.close()));
    const origin = `http://127.0.0.1:${server.address().port}`;
    const page = await browser.newPage();

    for (const path of ['/posts/É/', '/Old.aspx']) {
      await page.goto(`${origin}${path}#part`, { waitUntil: 'commit' });
      await page.waitForURL(`${origin}/posts/%C3%A9/#part`);
    }
    await page.goto(`${origin}/nowhere/`);
    expect(page.url()).toBe(`${origin}/nowhere/`);
  });
});
