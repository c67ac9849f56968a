import { getContentStrings, type LanguageSettings } from '../language/strings.ts';
import { buildSiteUrn } from '../model/ids.ts';
import type { Attachment } from '../model/media.ts';
import { assetUrlOf } from '../model/paths.ts';
import type { Post, PostTarget } from '../model/post.ts';
import type { SiteIdentity } from '../model/site.ts';
import { listPostTargets } from '../model/targets.ts';
import { isIri, toStrictUri } from './iri.ts';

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
export interface TargetLink {
  /** The translated text that goes before the URL, such as "In reply to". */
  label: string;
  url: string;
}

/** The longest generated headline, in graphemes. */
const MAX_HEADLINE_LENGTH = 80;
const graphemeSegmenter = new Intl.Segmenter('en', { granularity: 'grapheme' });

/**
 * Returns the post's `guid` as an IRI (a URI that may have non-ASCII characters), which Atom (RFC 4287, section 4.2.6)
 * and other formats require of an id. A `guid` that is not an IRI is hashed into a URN. The site's id is left out of
 * the hash, because it may be a host name, which changes when the site moves.
 */
export function toFeedId({ guid }: Pick<Post, 'guid'>): string {
  const noSiteId = '';
  return isIri(guid) ? guid : buildSiteUrn(noSiteId, `guid/${guid}`);
}

/**
 * Returns an IRI for somebody else's post. A Tent post has no URL of its own, so its id is appended to its author's URL
 * as a fragment.
 */
export function toTargetId({ url, tent }: PostTarget): string {
  if (!tent) return toStrictUri(url);
  const urlWithoutFragment = url.replace(/#.*/, '');
  return toStrictUri(`${urlWithoutFragment}#${encodeURIComponent(tent.post.toWellFormed())}`);
}

/**
 * Returns the UTC timestamp of a post's last change. The result is never before the publication date, although a
 * scheduled post may have been edited earlier.
 */
export function getLastModified({ published, updated }: Post): string {
  return updated && updated.utc > published.utc ? updated.utc : published.utc;
}

/** Returns "Content warning: …" in the post's language, or undefined if the post has no content warning. */
export function formatContentWarning(site: LanguageSettings, post: Post): string | undefined {
  if (!post.contentWarning) return undefined;
  const strings = getContentStrings(site, post);
  return strings.labelled({ label: strings.contentWarning, text: post.contentWarning });
}

/**
 * Returns the post's summary. A content warning replaces it, because feed readers show a summary without being asked.
 */
export function getEntrySummary(site: LanguageSettings, post: Post): string | undefined {
  return formatContentWarning(site, post) ?? (post.summary || undefined);
}

/** Returns the post's title or, for formats that require one, a substitute made from its content. */
export function buildHeadline(site: LanguageSettings, post: Post): string {
  if (post.title) return post.title;
  const [targetLink] = listTargetLinks(site, post);
  const action = targetLink && `${targetLink.label} ${targetLink.url}`;
  const kind = getContentStrings(site, post)[post.type];
  return (
    formatContentWarning(site, post) ??
    truncate(post.excerpt || post.photo?.alt || action || `${kind}, ${post.published.day}`)
  );
}

export function listTargetLinks(site: LanguageSettings, post: Post): TargetLink[] {
  const strings = getContentStrings(site, post);
  return listPostTargets(post).map(({ relation, target }) => ({
    // `relation` is `reply`, `repost`, `like` or `bookmark`, and each has a string such as `replyTarget`.
    label: strings[`${relation}Target`],
    url: target.url,
  }));
}

export function listEnclosures(site: SiteIdentity, post: Post): Enclosure[] {
  return post.attachments.map(({ file, title }) => ({
    url: toFileUrl(site, file),
    type: file.type,
    title,
    size: file.size,
  }));
}

function toFileUrl(site: SiteIdentity, file: Attachment['file']): string {
  return 'path' in file ? assetUrlOf(site, file.path) : toStrictUri(file.url);
}

function truncate(text: string): string {
  const characters = Array.from(graphemeSegmenter.segment(text), ({ segment }) => segment);
  if (characters.length <= MAX_HEADLINE_LENGTH) return text;
  // Cuts at a space if there is one in the second half, and otherwise mid-text, since not every script has spaces.
  const maxEnd = MAX_HEADLINE_LENGTH - '…'.length;
  const lastSpace = characters.lastIndexOf(' ', maxEnd);
  const end = lastSpace > MAX_HEADLINE_LENGTH / 2 ? lastSpace : maxEnd;
  return `${characters.slice(0, end).join('')}…`;
}
