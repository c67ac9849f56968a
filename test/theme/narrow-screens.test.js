import axe from 'axe-core';
import { expect, onTestFinished, test } from 'vitest';
import { addEmbedRatios } from '../../src/theme/embeds.ts';
import { launchBrowser } from '../support/browser.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, formatPost } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { describeWithBrowser } from '../support/switches.js';

test.each([
  ['<iframe width="560" height="315">', '<iframe width="560" height="315" style="--embed-ratio:560/315">'],
  [
    '<embed style="top:0" title="a > b" height="3px" width="400">',
    '<embed style="--embed-ratio:400/3;top:0" title="a > b" height="3px" width="400">',
  ],
  ['<iframe width="100%" height="315">'],
  ['<svg width="16" height="16">'],
  ['<script>write(\'<iframe width="560" height="315">\')</script>'],
])('the ratio of %s', (html, expected = html) => {
  expect(addEmbedRatios(html)).toBe(expected);
});

const WORD = 'Donaudampfschifffahrtsgesellschaftskapitänsmützenabzeichen';
const LONG_URL = `http://127.0.0.1/${'segment'.repeat(20)}`;
const SIZE = 'width="560" height="315"';
const BODY = `A sum $${'a_1 + '.repeat(30)}z$ in a line, a short $x^2$, and a root $\\sqrt{${'b+'.repeat(30)}c}$.

## ${WORD}

${LONG_URL} and \`${WORD}${WORD}\`

- A list with $${'a + '.repeat(30)}z$

<iframe title="Frame" src="/robots.txt" ${SIZE}></iframe>
<video ${SIZE}></video>
<embed title="Embed" src="/robots.txt" ${SIZE}>
<object title="Object" data="/robots.txt" ${SIZE}></object>
<svg role="img" aria-label="Drawing" viewBox="0 0 560 315" ${SIZE}></svg>
<canvas ${SIZE}></canvas>

<div style="width: 600px">A box</div>

<p><math tabindex="0">${'<mi>a</mi><mo>+</mo>'.repeat(30)}</math></p>

|${` ${WORD} |`.repeat(3)}
|${' - |'.repeat(3)}
|${' a |'.repeat(3)}
`;

describeWithBrowser('a narrow screen', () => {
  test('has no overflow, and embeds keep their shape', async () => {
    const keys = { title: `${WORD} ${LONG_URL}`, summary: LONG_URL, tags: [WORD], author: WORD };
    const site = await buildSite(
      {
        'content/posts/wide.md': formatPost({ ...keys, cover: { image: 'a.jpg', caption: LONG_URL } }, BODY),
        'content/posts/a.jpg': await createJpeg({ width: 900, height: 400 }),
        'content/posts/status.md': formatPost({}, `${LONG_URL} \`${WORD}\` $${'a + '.repeat(30)}z$`),
        'content/pages/page.md': `---\ntitle: ${WORD}\n---\n${BODY}`,
      },
      { title: WORD, plugins: ['math'] },
    );
    expect(site.read('feed.json')).not.toMatch(/math-inline|embed-ratio/);
    const url = await serveFolder(site.outDir);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const tagPath = `tags/${site.model.tags[0].slug}/`;
    for (const path of ['', 'archive/', 'tags/', tagPath, 'page/', 'posts/status/', 'posts/wide/']) {
      await page.goto(url + path);
      for (const width of [320, 375]) {
        await page.setViewportSize({ width, height: 700 });
        expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(width);
      }
    }
    for (const name of ['iframe', 'video', 'embed', 'object', 'svg', 'canvas']) {
      const { width, height } = await page.locator(`.prose ${name}`).boundingBox();
      expect.soft(width / height, name).toBeCloseTo(560 / 315, 1);
    }
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() =>
      window.axe.run({ iframes: false, runOnly: ['scrollable-region-focusable'] }),
    );
    expect(violations).toEqual([]);
  });
});
