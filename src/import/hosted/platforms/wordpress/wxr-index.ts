// The first pass over a WordPress export, which keeps everything but the texts: the site, its authors, terms,
// attachments and menus, and the metadata of each post and page. An item may refer to one that comes after it.

import { formatDate } from '../../../../content/dates/convert.ts';
import { decodePath } from '../../../../model/paths.ts';
import type { ExportedEntry, ExportedMenuItem, ExportedTerm, Restriction } from '../../export.ts';
import { parseInstant } from '../../files/dates.ts';
import { readPlainText } from '../../html/tree.ts';
import { listChildren, listMeta, readField, type WxrElement } from './wxr-records.ts';

export interface WxrAttachment {
  id: string;
  parentId: string;
  order: number;
  url: string;
  /** The address of the attachment's own page, which the new site does not have. */
  pageUrl: string;
  title?: string;
  alt?: string;
  /** The caption, as HTML. */
  caption: string;
}

/** A post or page whose references to other records are not resolved yet. */
export interface WxrPost {
  entry: ExportedEntry;
  authorLogin: string;
  thumbnailId?: string;
  categories: WxrTerm[];
  tags: WxrTerm[];
}

interface WxrTerm {
  name: string;
  slug: string;
  parentSlug?: string;
}

type WxrMenuItem = ExportedMenuItem & { menu: string; order: number; termId?: string };

/** The item types that are WordPress's own records rather than an author's words, so they go without a warning. */
const INTERNAL_TYPE = /^(wp_.*|revision|custom_css|customize_changeset|oembed_cache|user_request|acf-.*)$/;
const MAX_UTC_OFFSET_MS = 14 * 3_600_000;
const OFFSET_STEP_MS = 15 * 60_000;

export class WxrIndex {
  /** The channel's simple fields, such as `title` and `link`. */
  readonly channel = new Map<string, string>();
  readonly authorNames = new Map<string, string>();
  readonly attachments = new Map<string, WxrAttachment>();
  /** The HTML of synced patterns, which posts include by id. */
  readonly reusableBlocks = new Map<string, string>();
  readonly posts = new Map<string, WxrPost>();
  /** The item types that were not asked for. */
  readonly skippedTypes = new Set<string>();
  readonly #postTypes: string[];
  readonly #categoriesBySlug = new Map<string, WxrTerm>();
  readonly #termNamesById = new Map<string, string>();
  readonly #menuItems: WxrMenuItem[] = [];

  constructor(otherPostTypes: string[]) {
    this.#postTypes = ['post', 'page', ...otherPostTypes];
  }

  // Whatever is kept is cloned first. A string that is cut from the file's text keeps all of that text in memory.
  add(record: WxrElement): void {
    const field = (name: string): string => structuredClone(readField(record, name));
    if (record.name === 'item') this.#addItem(record);
    else if (record.name === 'wp:author')
      this.authorNames.set(field('wp:author_login'), field('wp:author_display_name'));
    else if (record.name === 'wp:tag') this.#termNamesById.set(field('wp:term_id'), field('wp:tag_name'));
    else if (record.name === 'wp:category') {
      const category = {
        name: field('wp:cat_name'),
        slug: field('wp:category_nicename'),
        parentSlug: field('wp:category_parent'),
      };
      this.#categoriesBySlug.set(category.slug, category);
      this.#termNamesById.set(field('wp:term_id'), category.name);
    } else if (!this.channel.has(record.name)) this.channel.set(record.name, structuredClone(record.text.trim()));
  }

  /** Returns a category with its old address, which has the slugs of the categories above it. */
  resolveCategory({ name, slug }: WxrTerm): ExportedTerm {
    const slugs = [slug];
    const findParent = (): string | undefined => this.#categoriesBySlug.get(slugs[0] ?? '')?.parentSlug;
    for (let parent = findParent(); parent && !slugs.includes(parent); parent = findParent()) slugs.unshift(parent);
    return { name, path: slug ? decodePath(`/category/${slugs.join('/')}/`) : undefined };
  }

  /**
   * Returns the top level of each menu, the likeliest main menu first. An export does not say where each menu was shown,
   * so their names decide.
   */
  listMenus(): ExportedMenuItem[][] {
    const isMain = (name: string): number => Number(/main|primary|header|top|haupt|princip/i.test(name));
    return [...Map.groupBy(this.#menuItems, ({ menu }) => menu)]
      .filter(([name]) => !/social|footer/i.test(name))
      .sort(([a], [b]) => isMain(b) - isMain(a))
      .map(([, items]) =>
        items
          .toSorted((a, b) => a.order - b.order)
          .map(({ label, entryId, url, termId }) => ({
            label,
            entryId,
            url,
            termName: readPlainText(this.#termNamesById.get(termId ?? '')),
          })),
      );
  }

  #addItem(item: WxrElement): void {
    const type = readField(item, 'wp:post_type') || 'post';
    const status = readField(item, 'wp:status');
    const id = structuredClone(readItemId(item));
    if (/^(trash|auto-draft)$/.test(status)) return;
    if (type === 'attachment') this.attachments.set(id, structuredClone(readAttachment(item)));
    else if (type === 'nav_menu_item') this.#menuItems.push(...structuredClone(readMenuItem(item)));
    else if (type === 'wp_block' && status === 'publish' && !findRestriction(item)) {
      this.reusableBlocks.set(id, structuredClone(readField(item, 'content:encoded')));
    } else if (this.#postTypes.includes(type)) {
      const key = structuredClone(readItemKey(item));
      const post = structuredClone(readPost(item, type));
      if (!this.posts.has(key)) this.posts.set(key, post);
    } else if (!INTERNAL_TYPE.test(type)) this.skippedTypes.add(structuredClone(type));
  }
}

function readItemId(item: WxrElement): string {
  return readField(item, 'wp:post_id') || readField(item, 'guid') || readField(item, 'link');
}

/** Returns what tells an item from all others. It is the same for an item that two files of one export both have. */
export function readItemKey(item: WxrElement): string {
  return (
    ['wp:post_id', 'wp:post_type', 'wp:status', 'wp:post_name', 'link', 'title']
      .map((name) => readField(item, name))
      .join('\n') + (findRestriction(item) ?? '')
  );
}

function readPost(item: WxrElement, type: string): WxrPost {
  const url = readField(item, 'link') || undefined;
  const slug = decodePath(readField(item, 'wp:post_name')) || undefined;
  const guid = readField(item, 'guid') || undefined;
  const date = readLocalDate(item, 'wp:post_date') ?? readLocalDate(item, 'pubDate');
  const updated = readLocalDate(item, 'wp:post_modified');
  const [enclosureUrl, size, mediaType] = listMeta(item, 'enclosure')[0]?.split(/\s*\n\s*/) ?? [];
  const statuses: Record<string, ExportedEntry['status']> = { publish: 'published', future: 'scheduled' };
  const listTerms = (...domains: string[]): WxrTerm[] =>
    listChildren(item, 'category')
      .filter(({ attributes }) => domains.includes(attributes.domain ?? 'category'))
      .map(({ text, attributes }) => ({ name: readPlainText(text) ?? '', slug: attributes.nicename ?? '' }));

  const entry: ExportedEntry = {
    id: readItemId(item),
    kind: type === 'page' ? 'page' : 'post',
    status: statuses[readField(item, 'wp:status')] ?? 'draft',
    restriction: findRestriction(item),
    slug,
    url,
    // WordPress redirects the slugs that a post had before.
    aliases: listMeta(item, '_wp_old_slug').flatMap((oldSlug) =>
      url && oldSlug && !url.includes('?') ? url.replace(/[^/]+?(?=(\.html|\/)?$)/, () => oldSlug) : [],
    ),
    guid,
    date,
    updated: updated && date && Date.parse(updated) > Date.parse(date) ? updated : undefined,
    title: readPlainText(readField(item, 'title')),
    summary: readPlainText(readField(item, 'excerpt:encoded')),
    pinned: readField(item, 'wp:is_sticky') === '1',
    enclosure: enclosureUrl ? { url: enclosureUrl, size: Number(size) || undefined, type: mediaType } : undefined,
  };
  return {
    entry,
    authorLogin: readField(item, 'dc:creator'),
    thumbnailId: listMeta(item, '_thumbnail_id')[0],
    categories: listTerms('category'),
    tags: listTerms('post_tag', 'tag'),
  };
}

/** The custom fields with which membership plugins restrict a post, each with the values that leave it public. */
const ACCESS_FIELDS: Record<string, RegExp> = {
  _jetpack_newsletter_access: /^(everybody)?$/,
  _members_access_role: /^$/,
  _wpmem_block: /^0?$/,
  _is_paid: /^0?$/,
  rcp_subscription_level: /^$/,
};

function findRestriction(item: WxrElement): Restriction | undefined {
  // A protected post has the status `publish`, and its whole text. Even a password of spaces protects it.
  if (listChildren(item, 'wp:post_password').some(({ text }) => /^ +$|\S/.test(text))) return 'password-protected';
  if (readField(item, 'wp:status') === 'private') return 'private';
  const isForMembers = Object.entries(ACCESS_FIELDS).some(([key, publicValue]) =>
    listMeta(item, key).some((value) => !publicValue.test(value)),
  );
  return isForMembers ? 'for members or paying readers' : undefined;
}

/**
 * Reads a date that WordPress stores twice, in the site's time and in UTC, whose difference is the offset. A draft's
 * UTC date is all zeros, and then the site's time is taken as UTC.
 */
export function readLocalDate(element: WxrElement, name: string): string | undefined {
  const local = parseInstant(readField(element, name));
  const utc = parseInstant(readField(element, `${name}_gmt`)) ?? local;
  if (utc === undefined) return undefined;
  const difference = Math.round(((local ?? utc) - utc) / OFFSET_STEP_MS) * OFFSET_STEP_MS;
  // If the two disagree by more than any offset, the site's time wins, since the post's address shows that day.
  if (Math.abs(difference) > MAX_UTC_OFFSET_MS) return formatDate({ wall: local ?? utc, offset: 0 });
  return formatDate({ wall: utc + difference, offset: difference });
}

function readAttachment(item: WxrElement): WxrAttachment {
  return {
    id: readItemId(item),
    parentId: readField(item, 'wp:post_parent'),
    order: Number(readField(item, 'wp:menu_order')),
    url: readField(item, 'wp:attachment_url') || readField(item, 'guid'),
    pageUrl: readField(item, 'link'),
    title: readPlainText(readField(item, 'title')),
    alt: readPlainText(listMeta(item, '_wp_attachment_image_alt')[0]),
    caption: readField(item, 'excerpt:encoded'),
  };
}

/** Returns the item as a list of one if it is at the top level of a menu. */
function readMenuItem(item: WxrElement): WxrMenuItem[] {
  const meta = (key: string): string | undefined => listMeta(item, `_menu_item_${key}`)[0] || undefined;
  if (Number(meta('menu_item_parent')) > 0 || readField(item, 'wp:status') !== 'publish') return [];
  return [
    {
      menu: readField(item, 'category'),
      order: Number(readField(item, 'wp:menu_order')),
      label: readPlainText(readField(item, 'title')),
      entryId: meta('type') === 'post_type' ? meta('object_id') : undefined,
      termId: meta('type') === 'taxonomy' ? meta('object_id') : undefined,
      url: meta('type') === 'custom' ? meta('url') : undefined,
    },
  ];
}
