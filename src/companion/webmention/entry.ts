import type { Person } from '../core/contacts.ts';
import { type Microformats, readMicroformats } from '../core/microformats.ts';
import type { Incoming } from '../core/response.ts';
import { htmlOfText } from '../core/sanitize.ts';
import type { Page } from './page.ts';

type Item = Microformats['items'][number];
type Property = Item['properties'][string][number];

/** The fields of a response that are read from a Webmention's source page. */
export type Entry = Pick<
  Incoming,
  'author' | 'kind' | 'html' | 'title' | 'contentWarning' | 'published' | 'hashtags'
> & {
  /** The URLs that the entry replies to, other than the Webmention's target. */
  alsoAnswers: string[];
};

const KINDS = [
  ['in-reply-to', 'reply'],
  ['repost-of', 'repost'],
  ['like-of', 'like'],
] as const;
/** Matches the first 280 characters of a text that is longer than that. */
const EXCERPT = /^.{280}(?=.)/su;

/**
 * Reads the author, kind and content of a Webmention from the source page's h-entry
 * (https://microformats.org/wiki/h-entry). A page without an h-entry becomes a mention with the page's title.
 */
export function entryOf(page: Page, target: string): Entry {
  return readMicroformats(page.isHtml ? page.text : '', page.url, (parsed) => entryIn(parsed, page, target));
}

function entryIn(parsed: Microformats, page: Page, target: string): Entry {
  const entries = itemsOfType(parsed.items, 'h-entry');
  const entry =
    entries.find((item) => kindOf(item, target)) ??
    entries.find((item) => JSON.stringify(item.properties).includes(target)) ??
    entries[0];
  const author = authorOf(page, parsed, entry);
  if (!entry) return { author, kind: 'mention', title: page.title || page.url, alsoAnswers: [] };

  const kind = kindOf(entry, target) ?? 'mention';
  const [content] = entry.properties.content ?? [];
  const [name, summary, text] = [textOf(entry, 'name'), textOf(entry, 'summary'), textOf(entry, 'content')];
  // A note has no title: its name only repeats the start of its text, perhaps with an ellipsis.
  const title = text && squeezed(text).startsWith(squeezed(name).replace(/(\.{3}|…)$/, '')) ? undefined : name;
  const whole = typeof content === 'object' && 'html' in content ? content.html : htmlOfText(text || summary);
  return {
    author,
    kind,
    html: kind === 'reply' ? whole : htmlOfText(excerptOf(summary || text)),
    title: title || undefined,
    contentWarning: textOf(entry, 'content-warning') || undefined,
    published: Date.parse(textOf(entry, 'published')) || undefined,
    hashtags: valuesOf(entry, 'category').map((tag) => tag.replace(/^#/, '')),
    alsoAnswers: urlsOf(entry, 'in-reply-to').filter((url) => url !== target),
  };
}

function kindOf(entry: Item, target: string): Incoming['kind'] | undefined {
  const pageOf = (url: string): string | undefined => URL.parse(url)?.href.split('#')[0];
  return KINDS.find(([property]) => urlsOf(entry, property).map(pageOf).includes(pageOf(target)))?.[1];
}

/**
 * Finds the author: the entry's, else its feed's, else the page's `rel=author`, else the page's only h-card. A page can
 * claim any author, so the person's `id` is the page's origin, which is all that has been verified.
 */
function authorOf(page: Page, { items, rels }: Microformats, entry: Item | undefined): Person {
  const { origin, host } = new URL(page.url);
  const feed = itemsOfType(items, 'h-feed').find(({ children }) => entry && children?.includes(entry));
  const cards = itemsOfType(items, 'h-card');
  const named = entry?.properties.author?.[0] ?? feed?.properties.author?.[0] ?? rels.author?.[0];
  const claimed = named ?? (cards.length === 1 ? cards[0] : undefined) ?? '';

  const card = isItem(claimed) ? claimed : cards.find((one) => valuesOf(one, 'url').includes(plain(claimed)));
  if (card) return { id: origin, name: textOf(card, 'name'), url: textOf(card, 'url') };
  const text = plain(claimed);
  return URL.canParse(text) ? { id: origin, name: host, url: text } : { id: origin, name: text, url: origin };
}

function itemsOfType(items: Item[], type: string): Item[] {
  return items.flatMap((item) => [
    ...(item.type?.includes(type) ? [item] : []),
    ...itemsOfType(item.children ?? [], type),
  ]);
}

/** Returns the URLs in a property, whose values may be URLs or nested items, such as an h-cite, with a `url`. */
function urlsOf(item: Item, name: string): string[] {
  return (item.properties[name] ?? []).flatMap((value) => [
    plain(value),
    ...(isItem(value) ? valuesOf(value, 'url') : []),
  ]);
}

function valuesOf(item: Item, name: string): string[] {
  return (item.properties[name] ?? []).map(plain);
}

function textOf(item: Item, name: string): string {
  return valuesOf(item, name)[0] ?? '';
}

function plain(property: Property): string {
  return typeof property === 'string' ? property.trim() : plain(property.value ?? '');
}

function isItem(property: Property): property is Item {
  return typeof property === 'object' && 'properties' in property;
}

function excerptOf(text: string): string {
  const start = EXCERPT.exec(squeezed(text))?.[0];
  return start ? `${start.replace(/ \S{0,15}$/u, '')}…` : squeezed(text);
}

function squeezed(text: string): string {
  return text.replace(/\s+/g, ' ');
}
