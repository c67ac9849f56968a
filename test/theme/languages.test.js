import { describe, expect, test } from 'vitest';
import { getContentStrings, getStrings, LANGUAGES } from '../../src/language/strings.ts';
import { listPlaceholders } from '../../src/language/translation.ts';
import { startBlog } from '../support/companion.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { parsePage } from './pages.js';

const { en, ...translations } = LANGUAGES;

describe.each(Object.entries(translations))('%s', (lang, strings) => {
  test('has every key, with the same placeholders', () => {
    const describeShape = (all) =>
      Object.entries(all).map(([key, wording]) => [key, typeof wording, listPlaceholders(wording).sort()]);
    expect(describeShape(strings)).toEqual(describeShape(en));
  });

  test('has only plural forms that the language has', () => {
    const forms = Object.values(strings).flatMap((wording) =>
      typeof wording === 'string' ? [] : Object.keys(wording),
    );
    expect(new Intl.PluralRules(lang).resolvedOptions().pluralCategories).toEqual(expect.arrayContaining(forms));
  });

  test('differs from English in most strings', () => {
    expect(Object.keys(en).filter((key) => strings[key] === en[key]).length).toBeLessThan(20);
  });
});

test.each([
  ['en', 1, '1 post'],
  ['de-AT', 2, '2 Beiträge'],
  ['ru', 21, '21 запись'],
  ['ru', 3, '3 записи'],
  ['ru', 11, '11 записей'],
  ['ar', 2, 'منشوران'],
  ['ar-EG', 3, '٣ منشورات'],
  ['uk', 21, '21 posts'],
])('%s counts %i', (lang, count, text) => {
  expect(getStrings({ lang }).postCount({ count })).toBe(text);
});

test('a value is never read as a placeholder or a pattern', () => {
  expect(getStrings({ lang: 'en' }).labelled({ label: '{text}', text: '$&' })).toBe('{text}: $&');
});

test("strings inside a post use its language if that is translated, or else the site's", () => {
  const site = { lang: 'de', theme: { strings: { footnotes: 'Anmerkungen' } } };
  const headings = ['de-CH', 'es', 'fi'].map((lang) => getContentStrings(site, { lang }).footnotes);
  expect(headings).toEqual(['Anmerkungen', 'Notas al pie', 'Anmerkungen']);
});

const FILES = {
  'content/posts/a.md': formatPost({ title: 'A', date: '2024-03-01', tags: ['x'] }, 'Eins[^1] zwei[^1]\n\n[^1]: Drei'),
  'content/posts/b.md': formatPost({ date: '2024-03-02', reply_to: 'https://x.example/1', content_warning: 'Ende' }),
  'content/posts/c.md': formatPost(
    { title: 'ج', date: '2024-03-03', lang: 'ar', license: 'CC0' },
    'نص[^1]\n\n[^1]: حاشية',
  ),
};

test('pages, dates, footnotes and feeds follow `lang`, and a post in another language is marked', async () => {
  const site = await buildSite(FILES, { lang: 'de' });
  const page = parsePage(site, '/posts/a/');
  expect(page.texts('a')).toContain('Archiv');
  expect(page.texts('time')).toEqual(['1. März 2024']);
  expect(page.texts('h2')).toEqual(['Fußnoten']);
  expect(page.html).toContain('aria-label="Zurück zu Verweis 1-2"');
  for (const words of ['Antwort auf', 'Inhaltswarnung: Ende', 'Fußnoten']) {
    expect(site.read(site.model.feeds.json)).toContain(words);
  }

  const arabic = parsePage(site, '/posts/c/');
  expect(arabic.propertiesOf('h1')).toMatchObject([{ lang: 'ar', dir: 'rtl' }]);
  expect(arabic.texts('h2')).toEqual(['الحواشي']);
  expect(arabic.propertiesOf('dl')).toMatchObject([{ lang: 'de', dir: 'ltr' }]);
});

test('a site can supply its own translation, which is shown as text and never as HTML', async () => {
  const strings = {
    archive: 'Archiwum',
    replyTarget: '<Do>',
    postCount: { one: 'Jeden wpis', other: '{count} wpisu' },
  };
  const site = await buildSite(FILES, { lang: 'pl', theme: { strings } });
  const page = parsePage(site, '/tags/');
  expect(page.texts('a')).toEqual(expect.arrayContaining(['Archiwum', 'Tags']));
  expect(page.texts('small')).toEqual(['Jeden wpis']);
  expect(site.read(site.model.feeds.json)).toContain('<p>&lt;Do&gt; ');
});

test.each([
  [{ archiv: 'x' }, '`theme.strings.archiv` is not a known key'],
  [{ pageNumber: 'Seite {n}' }, '`theme.strings.pageNumber` must have no placeholder but {number}'],
  [{ postCount: { one: 'x' } }, '`theme.strings.postCount.other` is missing'],
  [{ close: ' ' }, '`theme.strings.close` must not be empty'],
])('%j is refused', async (strings, message) => {
  const site = createTestSite({}, { theme: { strings } });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toContain(message);
});

test("the companion's pages use the site's language and custom strings", async () => {
  const blog = await startBlog({ files: FILES, config: { lang: 'he', theme: { strings: { noResponses: 'שקט' } } } });
  const { id } = blog.site.model.posts.at(-1);
  const html = await (await fetch(`${blog.site.model.companionUrl}responses/${id}`)).text();
  for (const part of ['dir="rtl"', 'תגובות על „A”', 'שקט', 'חזרה לפוסט']) expect(html).toContain(part);
});
