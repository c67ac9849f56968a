import { posix } from 'node:path';
import { decodePath, tagPath } from '../../../model/paths.ts';
import type { Problems } from '../../../model/problem.ts';
import { toTag } from '../../../model/tag.ts';
import type { LiquidSite } from '../../liquid/liquid-site.ts';
import { isHidden } from '../../plan/entry.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteSettings } from '../generator.ts';
import { expandPattern, hyphenate, joinAddress, toDatePlaceholders } from '../url-patterns.ts';
import { findListPage, hasProse, type JekyllListPage, type PostSelection } from './list-pages.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';
import { renderTemplate } from './variables.ts';

// Decides what becomes of a Jekyll site's lists of posts: its own pages that list them, the pages of jekyll-archives and
// those of jekyll-paginate. Each becomes one of Tentpost's lists, or a redirect to one.
//
// An address is a URL path. A group is an item of the config's `groups`, which makes a list of the posts in a folder or
// with some value under a key. An entry's `facts` are what Jekyll knew of the document, and its `changes` are the
// front-matter keys that the import sets, where null removes a key.

export interface PlacedLists {
  entries: JekyllEntry[];
  /** Maps old addresses to those of the lists that replace them. */
  redirects: Map<string, string>;
  groups: NonNullable<OldSiteSettings['groups']>;
}

/** The default addresses of jekyll-archives (https://github.com/jekyll/jekyll-archives/blob/master/docs/configuration.md). */
const ARCHIVE_PATTERNS = {
  year: '/:year/',
  month: '/:year/:month/',
  day: '/:year/:month/:day/',
  tag: '/tag/:name/',
  category: '/category/:name/',
};
const TERM_KEY = /^(tags?|category|categories)$/;

export function placeLists(
  { site, liquidSite }: { site: JekyllSite; liquidSite: LiquidSite },
  entries: JekyllEntry[],
  problems: Problems,
): PlacedLists {
  const posts = entries.filter((entry) => entry.facts.collection === 'posts' && !isHidden(entry));
  const placed: PlacedLists = { entries: [], redirects: new Map(), groups: [] };
  const listPages = new Map(
    entries.map((entry) => [entry, entry.kind === 'page' && !isHidden(entry) ? findListPage(site, entry) : undefined]),
  );
  const archivePatterns = readArchivePatterns(site);
  const categoryIndex = entries.find((entry) => listPages.get(entry)?.selection.type === 'categories');
  const categoryPattern = archivePatterns.category ?? (categoryIndex && '/categories/:name/');
  const hasCategories = categoryPattern?.endsWith('/:name/') && posts.some(({ facts }) => facts.categories.length > 0);
  const categoryFolder = hasCategories ? categoryPattern?.slice(0, -':name/'.length) : undefined;
  if (categoryFolder) placed.groups.push({ key: 'categories', path: `${categoryFolder}:slug/` });

  const toTermAddress = (key: string, name: string): string =>
    categoryFolder && key.startsWith('categor')
      ? `${categoryFolder}${toTag(name).slug}/`
      : decodePath(tagPath(toTag(name)));
  const hasTerm = (key: string, name: string): boolean =>
    posts.some(({ facts }) =>
      facts[key.startsWith('tag') ? 'tags' : 'categories'].some((term) => toTag(term).slug === toTag(name).slug),
    );

  /**
   * Returns the address of the list that the new site has anyway for a selection. Undefined means that it needs a
   * group.
   */
  function findListAddress(selection: PostSelection): string | undefined {
    if (selection.type === 'value') {
      const { key, value } = selection;
      if (TERM_KEY.test(key)) return hasTerm(key, value) ? toTermAddress(key, value) : '/archive/';
      return posts.some(({ facts }) => String(facts.data[key.toLowerCase()]) === value) ? undefined : '/archive/';
    }
    if (selection.type === 'categories' && categoryFolder && categoryFolder !== '/') return categoryFolder;
    const hasTags = posts.some(({ facts }) => facts.tags.length + facts.categories.length > 0);
    return selection.type !== 'all' && hasTags ? '/tags/' : '/archive/';
  }

  /** Replaces a page that listed posts. `text` is what it said besides the list, and is empty if that was no prose. */
  function placeListPage(entry: JekyllEntry, { selection, text }: JekyllListPage): void {
    const { address, document, facts } = entry;
    const withoutList = { ...entry, document: { ...document, body: text } };
    const listAddress = findListAddress(selection);
    const folder = address.replace(/(\.html|\/)?$/, '/');
    if (address === '/' || folder === '/search/') placed.entries.push(withoutList);
    else if (listAddress && !text) placed.redirects.set(address, listAddress);
    else if (categoryFolder && listAddress?.startsWith(categoryFolder)) {
      placed.redirects.set(address, listAddress);
      placed.entries.push(toListText(withoutList, listAddress));
    } else if (
      selection.type === 'tags' ||
      selection.type === 'categories' ||
      /^\/(archive|tags\/.*)\/$/.test(folder)
    ) {
      // Tentpost's own lists take no text, so the page keeps its words and links to the list.
      const link = `\n\n<p><a href="${listAddress}">${toText(facts.data.title) ?? listAddress}</a></p>\n`;
      placed.entries.push({ ...entry, document: { ...document, body: text + link } });
    } else {
      const { key, value } = selection.type === 'value' ? selection : { key: undefined, value: undefined };
      const posted = key ? { key: TERM_KEY.test(key) ? 'tags' : key, value } : { folder: 'posts' };
      placed.groups.push({ ...posted, path: folder, title: toText(facts.data.title) });
      placed.redirects.set(address, folder);
      if (text) placed.entries.push(toListText(withoutList, folder));
    }
  }

  for (const entry of entries) {
    const listPage = listPages.get(entry);
    const target = toText(entry.facts.data.redirect_to);
    if (target && entry.kind === 'page' && !isHidden(entry) && entry.address !== '/')
      placed.redirects.set(entry.address, target);
    else if (listPage) placeListPage(entry, listPage);
    else if (
      entry.address === '/' &&
      !hasProse(renderTemplate(liquidSite, entry.document, '/', entry.document.body).text)
    )
      continue;
    else if (entry.kind === 'page') placed.entries.push(keepPage(site, entry, problems));
    else placed.entries.push(categoryFolder ? writeCategories(entry) : entry);
  }

  const addRedirect = (from: string, to: string): unknown =>
    placed.redirects.has(from) || placed.redirects.set(from, to);
  for (const { facts } of posts) {
    for (const [type, pattern] of Object.entries(archivePatterns)) {
      const names = type === 'tag' ? facts.tags : type === 'category' ? facts.categories : undefined;
      if (!names && facts.date) addRedirect(expandPattern(pattern, toDatePlaceholders(facts.date)), '/archive/');
      for (const name of names ?? [])
        addRedirect(joinAddress(pattern.replace(':name', slugify(name))), toTermAddress(type, name));
    }
  }
  for (const address of listLaterPages(site, posts.length)) addRedirect(address, '/archive/');
  return placed;
}

/** Returns a name as Jekyll's `slugify` writes it. */
export function slugify(text: string): string {
  return hyphenate(text, /[^\p{M}\p{L}\p{Nd}]+/gu).toLowerCase();
}

function readArchivePatterns({ config }: JekyllSite): Partial<typeof ARCHIVE_PATTERNS> {
  const settings = toRecord(config['jekyll-archives']);
  // Version 2 of the plugin has its settings for each collection.
  const { enabled, permalinks } = settings.posts ? toRecord(settings.posts) : settings;
  const names = toTextList(enabled).map((name) => name.replace('categories', 'category').replace('tags', 'tag'));
  const written = toRecord(permalinks);
  const types = Object.entries(ARCHIVE_PATTERNS).filter(
    ([type]) => enabled === true || names.includes('all') || names.includes(type),
  );
  return Object.fromEntries(
    types.map(([type, pattern]) => {
      // The key may be singular or plural, as in `category` and `categories`.
      const own = toText(written[type] ?? written[type.replace(/y$/, 'ie').concat('s')]);
      return [type, joinAddress(own?.replace(':type', type) ?? pattern)];
    }),
  );
}

/** Lists the addresses of the front page's second and later pages, from jekyll-paginate or jekyll-paginate-v2. */
function listLaterPages({ config }: JekyllSite, postCount: number): string[] {
  const { enabled, per_page: perPage = 10, permalink } = toRecord(config.pagination);
  const pageSize = Number(config.paginate ?? (enabled ? perPage : 0));
  const pattern =
    toText(config.paginate ? config.paginate_path : permalink) ?? (config.paginate ? 'page:num' : 'page/:num');
  const laterCount = pageSize >= 1 ? Math.max(Math.ceil(postCount / pageSize) - 1, 0) : 0;
  return Array.from({ length: laterCount }, (_, index) => joinAddress(pattern.replace(':num', String(index + 2)), ''));
}

/** Makes an entry the text above the list at an address. */
function toListText(entry: JekyllEntry, address: string): JekyllEntry {
  const target = posix.join(address, '_index.md').slice('/'.length);
  return { ...entry, kind: 'list', address, target, changes: { ...entry.changes, permalink: null } };
}

/** Writes all of a post's categories under `categories`, where the group looks, if it has some from elsewhere. */
function writeCategories(entry: JekyllEntry): JekyllEntry {
  const { categories } = entry.facts;
  const isComplete = toTextList(entry.document.written.categories).join(' ') === categories.join(' ');
  return isComplete ? entry : { ...entry, changes: { ...entry.changes, categories } };
}

/** Keeps a page that is no list of Tentpost's, and warns if it lists documents, since its loops are written out once. */
function keepPage(site: JekyllSite, entry: JekyllEntry, problems: Problems): JekyllEntry {
  const { body, file } = entry.document;
  if (isHidden(entry) || !/\{%-?\s*for\b/.test(body)) return entry;
  const lists = ['posts', 'tags', 'categories', ...site.listCollections()].join('|');
  if (new RegExp(`\\{%[^%]*\\bsite(\\.|\\[')(${lists})\\b`).test(body)) {
    const cause = "The page's list of posts or pages is written out as it is today, and will not grow.";
    problems.warn({ file }, cause, 'Add to it by hand, or replace the page with one of `groups`.');
  }
  // A home page with a loop moves as a draft unless `draft` is false. Its loops are written out, so it can be shown.
  return entry.address === '/' ? { ...entry, changes: { ...entry.changes, draft: false } } : entry;
}
