import { type Speaker, stringsWithin } from '../language/strings.ts';
import { urnFor } from '../model/ids.ts';
import type { Attachment } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import type { Post, Target } from '../model/post.ts';
import type { Publisher } from '../model/site.ts';
import { targetsOf } from '../model/targets.ts';
import { encodedUrl, isIri } from './iri.ts';

// The values that all feed formats derive from a post in the same way: ids, dates, titles, summaries and enclosures.

/** A file attached to a post, such as a podcast episode. */
export interface Enclosure {
  url: string;
  type: string;
  title: string;
  /** The size in bytes, if known. */
  size?: number;
}

/** A link to a page that a post replies to, reposts, likes or bookmarks. */
export interface Reaction {
  /** The translated text that goes before the URL, such as "In reply to". */
  label: string;
  url: string;
}

/** The longest generated headline, in graphemes. */
const LONGEST_HEADLINE = 80;
const graphemes = new Intl.Segmenter('en', { granularity: 'grapheme' });

/**
 * Returns the post's `guid` as an IRI, which Atom (RFC 4287, section 4.2.6) and other formats require of an id. A
 * `guid` that is not an IRI is hashed into a URN. The site's id is left out of the hash, because it may be a host name,
 * which changes when the site moves.
 */
export function feedIdOf({ guid }: Pick<Post, 'guid'>): string {
  return isIri(guid) ? guid : urnFor('', `guid/${guid}`);
}

/**
 * Returns an IRI for somebody else's post. A Tent post has no URL of its own, so its id is appended to its author's URL
 * as a fragment.
 */
export function targetIdOf({ url, tent }: Target): string {
  return encodedUrl(tent ? `${url.replace(/#.*/, '')}#${encodeURIComponent(tent.post.toWellFormed())}` : url);
}

/**
 * Returns the UTC timestamp of a post's last change. The result is never before the publication date, although a
 * scheduled post may have been edited earlier.
 */
export function lastChangeOf({ published, updated }: Post): string {
  return updated && updated.utc > published.utc ? updated.utc : published.utc;
}

/** Returns "Content warning: …" in the post's language, or undefined if the post has no content warning. */
export function warningOf(site: Speaker, post: Post): string | undefined {
  if (!post.contentWarning) return undefined;
  const strings = stringsWithin(site, post);
  return strings.labelled({ label: strings.contentWarning, text: post.contentWarning });
}

/**
 * Returns the post's summary. A content warning replaces it, because feed readers show a summary without being asked.
 */
export function summaryOf(site: Speaker, post: Post): string | undefined {
  return warningOf(site, post) ?? (post.summary || undefined);
}

/** Returns the post's title or, for formats that require one, a substitute made from its content. */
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
  // Cuts at a space if there is one in the second half, and otherwise mid-text, since not every script has spaces.
  const space = letters.lastIndexOf(' ', LONGEST_HEADLINE - 1);
  const end = space > LONGEST_HEADLINE / 2 ? space : LONGEST_HEADLINE - 1;
  return `${letters.slice(0, end).join('')}…`;
}
