import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import axe from 'axe-core';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import config from '../../tentpost.config.mjs';
import { launchBrowser } from '../support/browser.js';
import { serveFolder } from '../support/static-host.js';
import { describeWithBrowser } from '../support/switches.js';
import { createDemoSite } from './pages.js';

vi.setConfig({ testTimeout: 120_000 });

const ALBUM = 'posts/one-day/';
const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };
const DESKTOP = { viewport: { width: 1280, height: 800 } };

describeWithBrowser('the album viewer in Chromium', () => {
  const site = createDemoSite();
  const folders = { en: site.outDir, ar: join(site.root, 'arabic') };
  let browser;

  beforeAll(async () => {
    await site.build({ url: 'https://blog.example/' });
    // Both builds use the same site folder, so that the images are encoded once.
    site.configure({ ...config, lang: 'ar' });
    await site.build({ url: 'https://blog.example/', outDir: folders.ar });
    browser = await launchBrowser();
  }, 300_000);
  afterAll(() => browser?.close());

  async function visit(options, lang = 'en', path = ALBUM) {
    const home = await serveFolder(folders[lang]);
    const page = await browser.newPage(options);
    const errors = [];
    const responses = [];
    page.on('pageerror', (error) => errors.push(error));
    page.on('response', (response) => responses.push(response));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(home + path);
    /** Returns the slug of the photo that the viewer shows, or null if the viewer is closed. */
    const shown = () => page.evaluate(() => document.querySelector('dialog[open] a')?.href.split('/').at(-2) ?? null);
    const shows = (name) => expect.poll(shown).toBe(name);
    return { page, home, responses, shows, tiles: page.locator('.photo-grid a') };
  }

  async function swipe(page, across, down = 0) {
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...touchPoints) => session.send('Input.dispatchTouchEvent', { type, touchPoints });
    await touch('touchStart', { x: 195, y: 300 });
    for (const part of [0.3, 0.6, 1]) await touch('touchMove', { x: 195 + across * part, y: 300 + down * part });
    await touch('touchEnd');
  }

  test('works by keyboard, and gives the focus back', async () => {
    const { page, shows, tiles } = await visit(DESKTOP);
    await tiles.nth(1).press('Enter');
    const words = await page.getByRole('dialog', { name: 'One day in the hills' }).innerText();
    for (const part of ['2 of 6', 'Morning, and six shades', 'Soft green ridges']) expect(words).toContain(part);
    for (const [key, name] of [
      ['ArrowRight', '3-noon'],
      ['End', '6-night'],
      ['ArrowRight', '6-night'],
      ['ArrowLeft', '5-dusk'],
      ['Home', '1-dawn'],
      ['Escape', null],
    ]) {
      await page.keyboard.press(key);
      await shows(name);
    }
    await expect.poll(() => page.evaluate(() => history.state)).toBe(null);
    expect(await tiles.nth(1).evaluate((link) => link === document.activeElement)).toBe(true);
  });

  test.each([
    ['en', -120],
    ['ar', 120],
  ])('works by touch in %s', async (lang, onwards) => {
    const { page, shows, tiles } = await visit(PHONE, lang);
    await tiles.first().tap();
    await page.locator('.viewer-next').tap();
    await shows('2-morning');
    await swipe(page, onwards);
    await shows('3-noon');
    await swipe(page, onwards / 2, 200);
    await swipe(page, -onwards);
    await shows('2-morning');
  });

  test('mirrors its keys and buttons right to left', async () => {
    const { page, shows, tiles } = await visit(DESKTOP, 'ar');
    await tiles.first().click();
    await page.keyboard.press('ArrowLeft');
    await shows('2-morning');
    expect((await page.locator('.viewer-next').boundingBox()).x).toBeLessThan(100);
    await page.locator('.viewer-close').click();
    await shows(null);
  });

  test("adds one history entry, and reopens after a visit to the photo's page", async () => {
    const { page, home, shows, tiles } = await visit(DESKTOP);
    await tiles.first().click();
    await page.keyboard.press('ArrowRight');
    await page.goBack();
    await shows(null);
    expect(page.url()).toBe(home + ALBUM);
    await page.goForward();
    await shows('2-morning');
    await page.locator('.viewer-page').click();
    await page.waitForURL('**/2-morning/');
    await page.goBack();
    await shows('2-morning');
  });

  test('leaves the links alone with a modifier key, and without JavaScript', async () => {
    const { page, shows, tiles } = await visit(DESKTOP);
    const [tab] = await Promise.all([
      page.context().waitForEvent('page'),
      tiles.first().click({ modifiers: ['ControlOrMeta'] }),
    ]);
    await tab.waitForURL('**/1-dawn/');
    await shows(null);

    const plain = await visit({ javaScriptEnabled: false });
    await plain.tiles.first().click();
    await plain.page.waitForURL('**/1-dawn/');
  });

  test.each([PHONE, DESKTOP])('loads the smallest picture that is sharp at $viewport.width', async (device) => {
    const { page, tiles } = await visit(device);
    await tiles.first().click();
    const { loaded, offered, needed } = await page.locator('dialog img').evaluate(async (image) => {
      await image.decode();
      const candidates = image.parentElement.firstChild.srcset.split(', ').map((one) => one.split(' '));
      const loaded = candidates.find(([path]) => image.currentSrc.endsWith(path))[1];
      return { loaded, offered: candidates.map(([, width]) => width), needed: image.width };
    });
    expect(loaded).toBe(offered.find((width) => Number.parseInt(width, 10) >= needed));
  });

  test.each([
    ['no-preference', 'viewer-appear'],
    ['reduce', 'none'],
  ])('with %s for motion, its animation is %s', async (reducedMotion, name) => {
    const { page, tiles } = await visit({ reducedMotion });
    await tiles.first().click();
    expect(await page.locator('dialog').evaluate((dialog) => getComputedStyle(dialog).animationName)).toBe(name);
  });

  test.each([
    ['en', 'light', 'phone'],
    ['en', 'dark', 'phone'],
    ['en', 'light', 'desktop'],
    ['en', 'dark', 'desktop'],
    ['ar', 'light', 'phone'],
    ['ar', 'dark', 'desktop'],
  ])('is accessible in %s, %s, on a %s', async (lang, colorScheme, device) => {
    const options = { ...(device === 'phone' ? PHONE : DESKTOP), colorScheme, reducedMotion: 'reduce' };
    const { page, home, shows, tiles } = await visit(options, lang);
    async function expectAccessible() {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'], preload: false }));
      expect(violations.map(({ id, nodes }) => `${id} at ${nodes[0].target}`)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(options.viewport.width);
    }
    await tiles.first().click();
    await shows('1-dawn');
    await expectAccessible();
    for (const path of lang === 'ar' ? ['', 'posts/field-guide/'] : []) {
      await page.goto(home + path);
      await expectAccessible();
    }
  });

  test.each(['hello', 'pitching-a-blog'])('%s loads under 30 KB, fonts aside, and no viewer', async (slug) => {
    const { page, responses } = await visit(DESKTOP, 'en', `posts/${slug}/`);
    await page.waitForLoadState('networkidle');
    const counted = responses.filter((response) => !['font', 'image'].includes(response.request().resourceType()));
    const bodies = await Promise.all(counted.map((response) => response.body()));
    expect(await page.content()).not.toContain('album-viewer');
    expect(bodies.length).toBeGreaterThanOrEqual(2);
    expect(bodies.reduce((sum, body) => sum + gzipSync(body).length, 0)).toBeLessThan(30_000);
  });
});
