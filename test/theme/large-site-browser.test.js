import axe from 'axe-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { buildSite } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { describeWithBrowser } from '../support/switches.js';
import { LARGE_SITE_CONFIG, LARGE_SITE_PATHS, listLargeSiteFiles } from './large-site.js';

describeWithBrowser('a site with 140 pages, a series and translations in Chromium', () => {
  let site;
  let browser;

  beforeAll(async () => {
    site = await buildSite(listLargeSiteFiles(), LARGE_SITE_CONFIG);
    browser = await launchBrowser();
  }, 120_000);
  afterAll(() => browser?.close());

  test.each([
    ['light', 375],
    ['dark', 375],
    ['light', 1280],
    ['dark', 1280],
  ])(
    '%s, %i wide: accessible, with a short header and no overflow',
    async (colorScheme, width) => {
      const origin = await serveFolder(site.outDir);
      const page = await browser.newPage({ colorScheme, viewport: { width, height: 800 } });
      await page.addInitScript(axe.source);
      const faults = [];
      for (const path of LARGE_SITE_PATHS) {
        expect((await page.goto(origin + path)).status(), path).toBe(200);
        await page.evaluate(() => document.fonts.ready);
        const { violations } = await page.evaluate(() =>
          window.axe.run({ resultTypes: ['violations'], preload: false }),
        );
        for (const { id, nodes } of violations) faults.push(`/${path}: ${id} at ${nodes.map(({ target }) => target)}`);
        if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
          faults.push(`/${path} overflows`);
        if ((await page.locator('.site-header').boundingBox()).height > 140) faults.push(`/${path} has a tall header`);
      }
      await page.close();
      expect(faults).toEqual([]);
    },
    300_000,
  );

  test('a reader without JavaScript can change the language, follow the series and reach any page', async () => {
    const origin = await serveFolder(site.outDir);
    const page = await browser.newPage({ javaScriptEnabled: false });
    await page.goto(`${origin}posts/alps-2/`);
    for (const [link, heading] of [
      ['Deutsch', 'Regen am Col de Balme'],
      ['Next part', 'Three huts in two days'],
      ['All pages', 'All pages'],
      ['Furka maps, 2003', 'Furka maps, 2003'],
    ]) {
      await page.getByRole('link', { name: link }).click();
      expect(await page.locator('h1').textContent()).toBe(heading);
    }
  }, 60_000);
});
