import type { CustomRecord } from 'pagefind';
import type { Page, Post, Site } from '../../src/index.ts';

// Pagefind keeps one index a language and searches only the page's. So everything goes into one, and in scripts that
// have no spaces each character is a word, which search.js looks for as a phrase.
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー]/gu;
const SEGMENTED_BY_PAGEFIND = ['zh', 'ja', 'ko', 'th'];

/** What readers may find. Of a post behind a content warning, that is the warning and the title. */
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
