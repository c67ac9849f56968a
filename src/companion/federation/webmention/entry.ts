import type { RemotePerson } from '../../core/contacts.ts';
import { type Microformats, readMicroformats } from '../../core/microformats.ts';
import type { IncomingResponse } from '../../core/response.ts';
import { plainTextToHtml } from '../../core/sanitize.ts';
import type { FetchedPage } from './fetched-page.ts';

// Reads a Webmention's source page, which links to a "target" on this site. The page describes itself in microformats:
// an h-entry is a post, an h-feed is a list of posts, and an h-card is a person.

type MicroformatItem = Microformats['items'][number];
type MicroformatProperty = MicroformatItem['properties'][string][number];

/** The fields of a response that are read from a Webmention's source page. */
export type WebmentionEntry = Pick<
  IncomingResponse,
  'author' | 'kind' | 'html' | 'title' | 'contentWarning' | 'published' | 'hashtags'
> & {
  /** The URLs that the entry replies to, other than the Webmention's target. */
  otherReplyTargets: string[];
};

const KINDS_BY_PROPERTY = [
  ['in-reply-to', 'reply'],
  ['repost-of', 'repost'],
  ['like-of', 'like'],
] as const;
/** Matches the first 280 characters of a text that is longer than that. */
const EXCERPT = /^.{280}(?=.)/su;
/** Matches a short last word, which cutting the text may have left incomplete. */
const TRAILING_WORD = / \S{0,15}$/u;
const TRAILING_ELLIPSIS = /(\.{3}|…)$/;

/**
 * Reads the author, kind and content of a Webmention from the source page's h-entry
 * (https://microformats.org/wiki/h-entry). A page without an h-entry becomes a mention with the page's title.
 */
export function parseWebmentionEntry(page: FetchedPage, target: string): WebmentionEntry {
  return readMicroformats(page.isHtml ? page.text : '', page.url, (parsed) => extractEntry(parsed, page, target));
}

function extractEntry(parsed: Microformats, page: FetchedPage, target: string): WebmentionEntry {
  const entries = findItemsOfType(parsed.items, 'h-entry');
  // The best entry responds to the target, the next best contains its URL anywhere, and the last resort is the first.
  const entry =
    entries.find((item) => detectKind(item, target)) ??
    entries.find((item) => JSON.stringify(item.properties).includes(target)) ??
    entries[0];
  const author = findAuthor(page, parsed, entry);
  if (!entry) return { author, kind: 'mention', title: page.title || page.url, otherReplyTargets: [] };

  const kind = detectKind(entry, target) ?? 'mention';
  const [content] = entry.properties.content ?? [];
  const name = getFirstText(entry, 'name');
  const summary = getFirstText(entry, 'summary');
  const text = getFirstText(entry, 'content');
  // A note has no title: its name only repeats the start of its text, perhaps with an ellipsis.
  const nameWithoutEllipsis = collapseWhitespace(name).replace(TRAILING_ELLIPSIS, '');
  const isNote = text !== '' && collapseWhitespace(text).startsWith(nameWithoutEllipsis);
  const title = isNote ? undefined : name;
  const fullHtml = typeof content === 'object' && 'html' in content ? content.html : plainTextToHtml(text || summary);
  return {
    author,
    kind,
    html: kind === 'reply' ? fullHtml : plainTextToHtml(toExcerpt(summary || text)),
    title: title || undefined,
    contentWarning: getFirstText(entry, 'content-warning') || undefined,
    published: Date.parse(getFirstText(entry, 'published')) || undefined,
    hashtags: getTextValues(entry, 'category').map((tag) => tag.replace(/^#/, '')),
    otherReplyTargets: getUrls(entry, 'in-reply-to').filter((url) => url !== target),
  };
}

/** Returns whether the entry is a reply to, a repost of or a like of the target, or undefined if it is none of them. */
function detectKind(entry: MicroformatItem, target: string): IncomingResponse['kind'] | undefined {
  const stripFragment = (url: string): string | undefined => URL.parse(url)?.href.split('#')[0];
  for (const [property, kind] of KINDS_BY_PROPERTY) {
    if (getUrls(entry, property).map(stripFragment).includes(stripFragment(target))) return kind;
  }
  return undefined;
}

/**
 * Finds the author: the entry's, else its feed's, else the page's `rel=author`, else the page's only h-card. A page can
 * claim any author, so the person's `id` is the page's origin, which is all that has been verified.
 */
function findAuthor(
  page: FetchedPage,
  { items, rels }: Microformats,
  entry: MicroformatItem | undefined,
): RemotePerson {
  const { origin, host } = new URL(page.url);
  const feed = findItemsOfType(items, 'h-feed').find(({ children }) => entry && children?.includes(entry));
  const cards = findItemsOfType(items, 'h-card');
  const named = entry?.properties.author?.[0] ?? feed?.properties.author?.[0] ?? rels.author?.[0];
  const claimed = named ?? (cards.length === 1 ? cards[0] : undefined) ?? '';

  // The claimed author is an h-card, the URL of an h-card on the page, some other URL, or a plain name.
  const card = isItem(claimed)
    ? claimed
    : cards.find((candidate) => getTextValues(candidate, 'url').includes(toPlainText(claimed)));
  if (card) return { id: origin, name: getFirstText(card, 'name'), url: getFirstText(card, 'url') };
  const text = toPlainText(claimed);
  return URL.canParse(text) ? { id: origin, name: host, url: text } : { id: origin, name: text, url: origin };
}

function findItemsOfType(items: MicroformatItem[], type: string): MicroformatItem[] {
  return items.flatMap((item) => [
    ...(item.type?.includes(type) ? [item] : []),
    ...findItemsOfType(item.children ?? [], type),
  ]);
}

/** Returns the URLs in a property, whose values may be URLs or nested items, such as an h-cite, with a `url`. */
function getUrls(item: MicroformatItem, name: string): string[] {
  return (item.properties[name] ?? []).flatMap((value) => [
    toPlainText(value),
    ...(isItem(value) ? getTextValues(value, 'url') : []),
  ]);
}

function getTextValues(item: MicroformatItem, name: string): string[] {
  return (item.properties[name] ?? []).map(toPlainText);
}

function getFirstText(item: MicroformatItem, name: string): string {
  return getTextValues(item, name)[0] ?? '';
}

function toPlainText(property: MicroformatProperty): string {
  return typeof property === 'string' ? property.trim() : toPlainText(property.value ?? '');
}

function isItem(property: MicroformatProperty): property is MicroformatItem {
  return typeof property === 'object' && 'properties' in property;
}

function toExcerpt(text: string): string {
  const start = EXCERPT.exec(collapseWhitespace(text))?.[0];
  return start ? `${start.replace(TRAILING_WORD, '')}…` : collapseWhitespace(text);
}

function collapseWhitespace(text: string): string {
  return text.replace(/\s+/g, ' ');
}
