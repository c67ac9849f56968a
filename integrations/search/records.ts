import type { CustomRecord } from 'pagefind';
import type { Page, Post, Site } from '../../src/index.ts';

// Pagefind keeps one index for each language, and searches only the index of the current page's language. So all
// records are given the same language. In scripts without spaces, each character is then indexed as a word, and
// search.js searches for a run of such characters as a phrase.
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー]/gu;
/** Pagefind would split these languages into words by its own rules, so such a site is indexed as English. */
const SEGMENTED_BY_PAGEFIND = ['zh', 'ja', 'ko', 'th'];

/**
 * Returns a Pagefind record for each listed post and page. Of a post with a content warning, only the title and the
 * warning are searchable.
 */
export function recordsOf(site: Site): CustomRecord[] {
  const own = new Intl.Locale(site.lang).language;
  const language = SEGMENTED_BY_PAGEFIND.includes(own) ? 'en' : own;
  const dates = new Intl.DateTimeFormat([site.lang, 'en'], { dateStyle: 'long', timeZone: 'UTC', calendar: 'gregory' });

  const recordOf = (text: Post | Page, title: string, parts: (string | undefined)[], date = ''): CustomRecord => ({
    url: text.path,
    language,
    content: parts.filter(Boolean).join(' · ').replace(UNSPACED, ' $& '),
    meta: { title, date, lang: text.lang },
  });
  const posts = site.posts.filter(isPublic).map((post) => {
    const date = dates.format(new Date(post.published.day));
    return recordOf(post, post.title ?? '', textsOf(post), date);
  });
  const pages = site.pages.filter(isPublic).map((page) => recordOf(page, page.title, [page.title, page.body.text]));
  return [...posts, ...pages].filter(({ content }) => content.trim() !== '');
}

function isPublic({ draft, unlisted }: Post | Page): boolean {
  return !draft && !unlisted;
}

function textsOf(post: Post): (string | undefined)[] {
  if (post.contentWarning) return [post.title, post.contentWarning];
  const tags = post.tags.map(({ name }) => `#${name}`).filter((tag) => !post.body.text.includes(tag));
  return [post.title, post.summary, post.body.text, post.photo?.alt, ...post.photos.flatMap(textsOf), ...tags];
}
