import { formatContentWarning } from '../feeds/entry.ts';
import { getContentStrings, type LanguageSettings } from '../language/strings.ts';
import type { Post, PostTarget } from '../model/post.ts';
import { listPostTargets, type TargetRelation } from '../model/targets.ts';

/** The kind of post that readers are shown. For example, a status that likes another page is shown as a like. */
export type PostDisplayKind = Post['type'] | TargetRelation;

export const FEED_FORMAT_NAMES = { atom: 'Atom', rss: 'RSS', json: 'JSON Feed' };

/** The limit is in user-perceived characters (grapheme clusters). */
const MAX_LABEL_LENGTH = 72;
/** Matches a last word of up to 15 characters, with the spaces and punctuation before it. */
const SHORT_LAST_WORD = /[\s,;:.]*\s\S{0,15}$/u;
const graphemeSegmenter = new Intl.Segmenter('en', { granularity: 'grapheme' });

export function getDisplayKind(post: Post): PostDisplayKind {
  if (post.type !== 'status' && post.type !== 'essay') return post.type;
  return listPostTargets(post)[0]?.relation ?? post.type;
}

/**
 * Returns one line of text that names a post: its title, or else a shortened description, its target or its type. A
 * target is a page that the post replies to, reposts, likes or bookmarks. The label never reveals what a content
 * warning hides.
 */
export function formatPostLabel(site: LanguageSettings, post: Post): string {
  if (post.title) return post.title;
  const strings = getContentStrings(site, post);
  const [first] = listPostTargets(post);
  const relationLabel = first && strings[`${first.relation}Target`];
  const targetLabel = first && `${relationLabel} ${splitDisplayUrl(first.target).host}`;
  return truncateLabel(formatPostDescription(site, post) || targetLabel || strings[post.type]);
}

/** Returns the post's content warning, or else its excerpt or its photo's alt text. The result may be empty. */
export function formatPostDescription(site: LanguageSettings, post: Post): string {
  return formatContentWarning(site, post) ?? (post.excerpt || post.photo?.alt || '');
}

/** Splits a target's URL into short parts for display, such as `example.org` and `/notes/1`. */
export function splitDisplayUrl(target: PostTarget): { host: string; rest: string } {
  const url = URL.parse(target.url);
  if (!url?.host) return { host: target.url, rest: '' };
  const rest = `${url.pathname.replace(/\/$/, '')}${url.search}`;
  return { host: url.host.replace(/^www\./, ''), rest: tryDecodeUri(rest) };
}

function tryDecodeUri(text: string): string {
  try {
    return decodeURI(text);
  } catch {
    return text;
  }
}

function truncateLabel(text: string): string {
  if (text.length <= MAX_LABEL_LENGTH) return text;
  const graphemes = Iterator.from(graphemeSegmenter.segment(text)).map(({ segment }) => segment);
  const start = graphemes.take(MAX_LABEL_LENGTH).toArray().join('');
  if (start === text) return text;
  // The cut moves back to a space only if the last word is short, because Chinese and Japanese text has no spaces.
  return `${start.replace(SHORT_LAST_WORD, '')}…`;
}
