import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { createTestSite, formatPost } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { describeWithBrowser } from '../support/switches.js';

const FILES = {
  'content/en.md': formatPost({ title: 'Pitching', lang: 'en' }, 'We pitched two tents. `<img src=x>` stays text.'),
  'content/湖.md': formatPost({ title: '湖边的一夜', lang: 'zh' }, '我们在湖边搭好帐篷，用Linux等月亮升起来。'),
  'content/other.md': formatPost({ title: '别的', lang: 'zh' }, '篷车和帐本。'),
  ...Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`content/n${n}.md`, formatPost({}, `Kettle ${n}`)])),
};

describeWithBrowser('search in Chromium', () => {
  test.each(['en', 'zh'])('finds English and Chinese under a base path, in a site in %s', async (lang) => {
    const site = createTestSite(FILES, { lang, plugins: ['search'] });
    const home = `${await serveFolder(join(site.root, 'www'))}blog/`;
    await site.build({ outDir: join(site.root, 'www/blog'), url: home });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(home);
    await page.locator('nav a[href="/blog/search/"]').click();

    const pollTitles = () => expect.poll(() => page.locator('.search li a').allTextContents());
    const box = page.getByRole('searchbox');
    await box.fill('kettle');
    await pollTitles().toHaveLength(10);
    await page.locator('.search button').click();
    await pollTitles().toHaveLength(12);
    await box.fill('tent');
    await pollTitles().toEqual(['Pitching']);
    expect(await page.locator('.search li p').textContent()).toContain('<img src=x>');
    await box.fill('帐篷');
    await pollTitles().toEqual(['湖边的一夜']);
    expect(await page.locator('.search li p').textContent()).toContain('搭好帐篷，');
    await box.fill('帐篷 kettle');
    await pollTitles().toEqual([]);
    await box.fill('月亮 linux');
    await pollTitles().toEqual(['湖边的一夜']);
    await page.locator('.search li a').click();
    await page.getByRole('heading', { name: '湖边的一夜', level: 1 }).waitFor();
  });
});
