import { type Speaker, stringsWithin } from '../language/strings.ts';
import { urnFor } from '../model/ids.ts';
import type { Attachment } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import type { Post, Target } from '../model/post.ts';
import type { Publisher } from '../model/site.ts';
import { targetsOf } from '../model/targets.ts';
import { encodedUrl, isIri } from './iri.ts';

// What every format says of a post in the same way.

export interface Enclosure {
  url: string;
  type: string;
  title: string;
  /** In bytes. */
  size?: number;
}

/** What a post does to somebody else's. */
export interface Reaction {
  /** Reads on into the URL, as in "In reply to". */
  label: string;
  url: string;
}

/** In graphemes. */
const LONGEST_HEADLINE = 80;
const graphemes = new Intl.Segmenter('en', { granularity: 'grapheme' });

/** The `guid`, for formats that take only an IRI. The site's id stays out of the stand-in: it may be a host. */
export function feedIdOf({ guid }: Pick<Post, 'guid'>): string {
  return isIri(guid) ? guid : urnFor('', `guid/${guid}`);
}

/** An IRI for somebody else's post. A Tent post has none of its own, so its id is put behind its entity. */
export function targetIdOf({ url, tent }: Target): string {
  return encodedUrl(tent ? `${url.replace(/#.*/, '')}#${encodeURIComponent(tent.post.toWellFormed())}` : url);
}

/** In the form of `Moment.utc`. A scheduled post may have been edited before its date. */
export function lastChangeOf({ published, updated }: Post): string {
  return updated && updated.utc > published.utc ? updated.utc : published.utc;
}

export function warningOf(site: Speaker, post: Post): string | undefined {
  if (!post.contentWarning) return undefined;
  const strings = stringsWithin(site, post);
  return strings.labelled({ label: strings.contentWarning, text: post.contentWarning });
}

/** Readers show a summary unasked, so a content warning takes its place. */
export function summaryOf(site: Speaker, post: Post): string | undefined {
  return warningOf(site, post) ?? (post.summary || undefined);
}

/** The title, or a stand-in for formats that cannot do without one. */
export function headlineOf(site: Speaker, post: Post): string {
  if (post.title) return post.title;
  const [reaction] = reactionsOf(site, post);
  const action = reaction && `${reaction.label} ${reaction.url}`;
  const kind = stringsWithin(site, post)[post.type];
  return (
    warningOf(site, post) ?? shorten(post.excerpt || post.photo?.alt || action || `${kind}, ${post.published.day}`)
  );
}

export function reactionsOf(site: Speaker, post: Post): Reaction[] {
  const strings = stringsWithin(site, post);
  return targetsOf(post).map(({ relation, target }) => ({ label: strings[`${relation}Target`], url: target.url }));
}

export function enclosuresOf(site: Publisher, post: Post): Enclosure[] {
  return post.attachments.map(({ file, title }) => ({
    url: fileUrlOf(site, file),
    type: file.type,
    title,
    size: file.size,
  }));
}

function fileUrlOf(site: Publisher, file: Attachment['file']): string {
  return 'path' in file ? assetUrlOf(site, file.path) : encodedUrl(file.url);
}

function shorten(text: string): string {
  const letters = Array.from(graphemes.segment(text), ({ segment }) => segment);
  if (letters.length <= LONGEST_HEADLINE) return text;
  // Ends at a word where one ends nearby. Not every script has spaces.
  const space = letters.lastIndexOf(' ', LONGEST_HEADLINE - 1);
  const end = space > LONGEST_HEADLINE / 2 ? space : LONGEST_HEADLINE - 1;
  return `${letters.slice(0, end).join('')}…`;
}
