import { warningOf } from '../feeds/entry.ts';
import { type Speaker, stringsWithin } from '../language/strings.ts';
import type { Post, Target } from '../model/post.ts';
import { type Relation, targetsOf } from '../model/targets.ts';

/** The kind of post that readers are shown. For example, a status that likes another page is shown as a like. */
export type Kind = Post['type'] | Relation;

export const FEED_FORMATS = { atom: 'Atom', rss: 'RSS', json: 'JSON Feed' };

/** The limit is in user-perceived characters (grapheme clusters). */
const LONGEST_LABEL = 72;
const characters = new Intl.Segmenter('en', { granularity: 'grapheme' });

export function kindOf(post: Post): Kind {
  if (post.type !== 'status' && post.type !== 'essay') return post.type;
  return targetsOf(post)[0]?.relation ?? post.type;
}

/**
 * Returns one line of text that names a post: its title, or else a shortened description, its target or its type. The
 * label never reveals what a content warning hides.
 */
export function labelOf(site: Speaker, post: Post): string {
  if (post.title) return post.title;
  const strings = stringsWithin(site, post);
  const [first] = targetsOf(post);
  const targetLabel = first && `${strings[`${first.relation}Target`]} ${addressOf(first.target).host}`;
  return shortened(descriptionOf(site, post) || targetLabel || strings[post.type]);
}

/** Returns the post's content warning, or else its excerpt or its photo's alt text. The result may be empty. */
export function descriptionOf(site: Speaker, post: Post): string {
  return warningOf(site, post) ?? (post.excerpt || post.photo?.alt || '');
}

/** Splits a target's URL into short parts for display, such as `example.org` and `/notes/1`. */
export function addressOf(target: Target): { host: string; rest: string } {
  const url = URL.parse(target.url);
  if (!url?.host) return { host: target.url, rest: '' };
  const rest = `${url.pathname.replace(/\/$/, '')}${url.search}`;
  return { host: url.host.replace(/^www\./, ''), rest: decoded(rest) };
}

function decoded(text: string): string {
  try {
    return decodeURI(text);
  } catch {
    return text;
  }
}

function shortened(text: string): string {
  if (text.length <= LONGEST_LABEL) return text;
  const start = [...characters.segment(text)[Symbol.iterator]().take(LONGEST_LABEL)]
    .map(({ segment }) => segment)
    .join('');
  if (start === text) return text;
  // The cut moves back to a space only if the last word is short, because Chinese and Japanese text has no spaces.
  return `${start.replace(/[\s,;:.]*\s\S{0,15}$/u, '')}…`;
}
