import type { CustomRecord } from 'pagefind';
import type { Page, Post, Site } from '../../src/index.ts';

// Pagefind keeps one index for each language, and searches only the index of the current page's language. So all
// records are given the same language. In scripts without spaces, each character is then indexed as a word, and
// search.js searches for a run of such characters as a phrase.
const UNSPACED_CHARACTER = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー]/gu;
/** Pagefind would split these languages into words by its own rules, so such a site is indexed as English. */
const SEGMENTED_BY_PAGEFIND = ['zh', 'ja', 'ko', 'th'];

/**
 * Returns a Pagefind record for each listed post and page. Of a post with a content warning, only the title and the
 * warning are searchable.
 */
export function buildSearchRecords(site: Site): CustomRecord[] {
  const siteLanguage = new Intl.Locale(site.lang).language;
  const language = SEGMENTED_BY_PAGEFIND.includes(siteLanguage) ? 'en' : siteLanguage;
  // `published.day` is a date without a time, which `Date` reads as midnight UTC.
  const dateFormat = new Intl.DateTimeFormat([site.lang, 'en'], {
    dateStyle: 'long',
    timeZone: 'UTC',
    calendar: 'gregory',
  });

  const toRecord = (entry: Post | Page, title: string, parts: (string | undefined)[], date = ''): CustomRecord => ({
    url: entry.path,
    language,
    // `$&` is the matched character, which gets a space on each side.
    content: parts.filter(Boolean).join(' · ').replace(UNSPACED_CHARACTER, ' $& '),
    meta: { title, date, lang: entry.lang },
  });
  const posts = site.posts.filter(isPublic).map((post) => {
    const date = dateFormat.format(new Date(post.published.day));
    return toRecord(post, post.title ?? '', listSearchableTexts(post), date);
  });
  const pages = site.pages.filter(isPublic).map((page) => toRecord(page, page.title, [page.title, page.body.text]));
  return [...posts, ...pages].filter(({ content }) => content.trim() !== '');
}

function isPublic({ draft, unlisted }: Post | Page): boolean {
  return !draft && !unlisted;
}

function listSearchableTexts(post: Post): (string | undefined)[] {
  if (post.contentWarning) return [post.title, post.contentWarning];
  const tags = post.tags.map(({ name }) => `#${name}`).filter((tag) => !post.body.text.includes(tag));
  return [
    post.title,
    post.summary,
    post.body.text,
    post.photo?.alt,
    ...post.photos.flatMap(listSearchableTexts),
    ...tags,
  ];
}
