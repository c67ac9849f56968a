import { posix } from 'node:path';
import { findPathError } from '../../config/values.ts';
import { TAXONOMIES } from '../../content/front-matter/key-aliases.ts';
import { toTag } from '../../model/tag.ts';
import { hasWords } from '../plan/displaced-pages.ts';
import { type ImportEntry, isHidden, isListed, isUnlisted, mergeFrontMatter } from '../plan/entry.ts';
import { toRecord, toText, toTextList } from '../source/loose-values.ts';
import type { OldSiteSettings, RevisedSite } from './generator.ts';
import { joinAddress } from './url-patterns.ts';

// Hugo and Zola make a page and feeds for each section (a folder of content), each term of a taxonomy (such as one of
// the `categories`) and each language. This module gives each such list a group, a redirect or a further feed in the
// new site, so that its old addresses stay alive. An address is a URL path from the site's root.
//
// A group is an item of the config's `groups`: a list of the posts in a folder, or of those with some value under a
// front-matter key. An entry is an imported document. Its `target` is its new path under `content/`, and its `changes`
// are the front-matter keys that the import sets. An entry of the kind `list` is the text above a list.

/** A feed that stands below a list's address, such as `index.xml`. */
export interface ListFeed {
  name: string;
  format: 'rss' | 'atom' | 'json';
}

export interface OldLanguage {
  /** The `lang` of its documents in the new site. */
  tag: string;
  /** The address of its home page, such as `/` or `/fr/`. */
  root: string;
  name?: string;
}

export interface OldTaxonomy {
  /** The front-matter key, in lower case. */
  key: string;
  /** The address of a term's page below a language's root, with `:slug` for the term. */
  pattern: string;
  feeds: ListFeed[];
  /** The feeds of the page that lists the terms. Hugo put the terms in them. They get the site's posts. */
  indexFeeds?: ListFeed[];
}

/** How the old generator made its lists. */
export interface ListRules {
  /** The default language comes first. */
  languages: [OldLanguage, ...OldLanguage[]];
  homeFeeds: ListFeed[];
  taxonomies: OldTaxonomy[];
  listSectionFeeds(section: ImportEntry): ListFeed[];
  slugifyTerm(name: string): string;
  /** Whether a list at `/a/` was also, or instead, at `/a.html`. */
  hasUglyUrls?: boolean;
}

type GroupSetting = NonNullable<OldSiteSettings['groups']>[number];

/** The addresses of Tentpost's own lists, which a section's group cannot have. */
const BUILT_IN_LIST = /^\/(archive|photos|tags)\/$/;

/** Returns the groups, feeds and redirects for an old site's lists. The `_index.md` of a list becomes its text. */
export function arrangeLists(entries: ImportEntry[], rules: ListRules): RevisedSite {
  const arranger = new ListArranger(entries, rules);
  arranger.addLanguages();
  for (const taxonomy of rules.taxonomies) arranger.addTaxonomy(taxonomy);
  for (const section of entries.filter(({ kind }) => kind === 'section')) arranger.addSection(section);
  for (const page of entries.filter(isArchivePage)) arranger.replaceWithRedirect(page, '/archive/');
  return arranger.finish();
}

/** Returns whether a page had no words or pictures of its own, and only made its theme list every post. */
function isArchivePage(entry: ImportEntry): boolean {
  const { data, stem, body } = entry.document;
  const names = [stem, posix.basename(entry.address), data.layout, data.type, data.template];
  const isNamedArchive = names.some((name) => /^archives?(\.html)?$/i.test(toText(name) ?? ''));
  return entry.kind !== 'post' && isNamedArchive && !hasWords(body) && !/<img\b/.test(body) && !isHidden(entry);
}

class ListArranger {
  readonly #entries: ImportEntry[];
  readonly #posts: ImportEntry[];
  readonly #rules: ListRules;
  readonly #groups = new Map<string, GroupSetting>();
  readonly #mainFeeds: NonNullable<OldSiteSettings['feeds']> = {};
  readonly #extraFeeds = new Map<string, { path: string; format: ListFeed['format']; list?: string }>();
  readonly #redirects = new Map<string, string>();
  /** The entries that change, each with its new form, or with undefined if it is dropped. */
  readonly #replacements = new Map<ImportEntry, ImportEntry | undefined>();
  readonly #sectionsByAddress: Map<string, ImportEntry>;

  constructor(entries: ImportEntry[], rules: ListRules) {
    this.#entries = entries;
    this.#posts = entries.filter(isListed);
    this.#rules = rules;
    const sections = entries.filter((entry) => entry.kind === 'section' && !isHidden(entry));
    this.#sectionsByAddress = new Map(sections.map((section) => [section.address, section]));
  }

  /** Gives each language its home page and feeds. A subscriber of one language does not get the others' posts. */
  addLanguages(): void {
    const { languages, homeFeeds } = this.#rules;
    const isMultilingual = this.#hasSeveralLanguages(this.#posts);
    for (const { tag, root, name } of languages) {
      const hasPosts = this.#posts.some((post) => this.#findLanguage(post).tag === tag);
      if (root !== '/' && hasPosts) {
        this.#addGroup({ key: 'lang', value: tag, path: root, title: name });
        this.#useAsText(root);
        this.#addFeeds(homeFeeds, root, root);
      } else if (root === '/' && hasPosts && isMultilingual) {
        this.#addFeeds(homeFeeds, root, `/languages/${tag.toLowerCase()}/`);
      } else if (root === '/') {
        for (const feed of homeFeeds) this.#addSiteFeed(feed);
      } else {
        this.#redirect(root, '/');
        this.#addFeeds(homeFeeds, root, '/');
      }
    }
  }

  /** Gives each term of a taxonomy a list, and keeps the old addresses of its page and feeds working. */
  addTaxonomy({ key, pattern, feeds, indexFeeds = [] }: OldTaxonomy): void {
    const { languages, slugifyTerm } = this.#rules;
    const toOldPath = (language: OldLanguage, slug: string): string =>
      joinAddress(language.root, pattern.replace(':slug', slug));
    // The tags have their own pages. Any other taxonomy becomes a group at its old address.
    const newPattern = key === 'tags' ? '/tags/:slug/' : undefined;
    const listPattern = newPattern ?? toOldPath(languages[0], ':slug');
    // The page that lists the terms is the part before the term, such as `/series/` for `/series/:slug/`.
    const toIndexPath = (path: string): string => path.replace(/[^/]*:slug.*/, '');
    // This maps each term's slug to the address of its list in the new site.
    const newPaths = new Map<string, string>();

    for (const post of this.#posts) {
      const language = this.#findLanguage(post);
      const oldPattern = toOldPath(language, ':slug');
      for (const name of listTerms(post, key)) {
        const { slug } = toTag(name);
        const oldPath = toOldPath(language, slugifyTerm(name));
        if (!slug || !slugifyTerm(name) || findPathError(oldPath)) continue;
        // The first usable term adds the one group that covers the whole taxonomy.
        if (newPaths.size === 0 && !newPattern) this.#addGroup({ key, path: listPattern });
        const usualPath = listPattern.replace(':slug', slug);
        // A group can keep an address that Tentpost would spell otherwise. A tag cannot, and gets a redirect.
        const canKeepPath = !newPattern && language === languages[0] && !/[:#?%]/.test(oldPath);
        if (!newPaths.has(slug)) {
          const keepsPath = canKeepPath && oldPath !== usualPath && !this.#groups.has(oldPath);
          if (keepsPath) this.#addGroup({ key, value: name, path: oldPath });
          newPaths.set(slug, keepsPath ? oldPath : usualPath);
        }
        const newPath = newPaths.get(slug) ?? usualPath;
        this.#redirect(oldPath, newPath);
        this.#useAsText(oldPath, newPath);
        // One feed setting with `:slug` covers all terms whose slug is unchanged. Any other term needs its own.
        const followsPattern = newPath === usualPath && oldPath === oldPattern.replace(':slug', slug);
        if (followsPattern) this.#addFeeds(feeds, oldPattern, listPattern);
        else this.#addFeeds(feeds, oldPath, newPath);
      }
    }

    // A term that only pages have, and the index of a taxonomy that no post uses, have no list in the new site.
    for (const page of this.#entries.filter((entry) => entry.kind === 'page' && isPublic(entry))) {
      for (const name of listTerms(page, key).filter(slugifyTerm)) {
        const oldPath = toOldPath(this.#findLanguage(page), slugifyTerm(name));
        const list = newPaths.get(toTag(name).slug);
        this.#redirect(oldPath, list ?? page.address);
        if (!list && !findPathError(oldPath)) this.#addFeeds(feeds, oldPath, '/');
      }
    }
    for (const language of languages) {
      const oldIndex = joinAddress(language.root, this.#rules.slugifyTerm(key), '');
      const newIndex = newPaths.size > 0 ? toIndexPath(listPattern) : '/tags/';
      if (newPaths.size > 0 && !newPattern && newIndex !== '/') this.#useAsText(oldIndex, newIndex);
      this.#redirect(oldIndex, newIndex);
      this.#addFeeds(indexFeeds, oldIndex, '/');
    }
  }

  /** Makes a group of a section that has posts. Any other section stays a page. */
  addSection(section: ImportEntry): void {
    const { address, document } = section;
    if (this.#replacements.has(section) || document.folders.length === 0) return;
    const folder = posix.dirname(document.name);
    const language = this.#findLanguage(section);
    const inFolder = this.#posts.filter((post) => post.document.name.startsWith(`${folder}/`));
    const [post] = inFolder.filter((other) => this.#findLanguage(other) === language);
    if (!isPublic(section)) return;
    if (!post) {
      // Pages are in no feed, so the subscribers get the site's posts.
      this.#addFeeds(this.#rules.listSectionFeeds(section), address, '/');
      return;
    }

    const path = BUILT_IN_LIST.test(address) ? address.replace(/\/$/, '-2/') : address.replace(/(\.html|\/)?$/, '/');
    // The post's new path ends in its old name, so what precedes that, such as `posts/`, precedes the folder too.
    const newFolder = post.target.slice(0, -post.document.name.length) + folder;
    const description = toText(document.written.description);
    // A folder with posts in several languages gets a group for each, whose text is stored under its address.
    const isShared = this.#hasSeveralLanguages(inFolder);
    const title = toText(document.data.title) ? undefined : posix.basename(folder).replace(/^./u, toUpperCase);
    this.#addGroup({
      folder: newFolder,
      ...(isShared && { key: 'lang', value: language.tag, title }),
      path,
      description,
    });
    const target = isShared ? `${path.slice(1)}_index.md` : `${newFolder}/_index.md`;
    this.#replacements.set(section, { ...section, kind: 'list', address: path, target });
    if (!BUILT_IN_LIST.test(address)) this.#redirect(address, path);
    this.#addFeeds(this.#rules.listSectionFeeds(section), address.replace(/(\.html|\/)?$/, '/'), path);
  }

  replaceWithRedirect(entry: ImportEntry, to: string): void {
    if (this.#replacements.has(entry)) return;
    this.#replacements.set(entry, undefined);
    this.#redirect(entry.address, to);
  }

  finish(): RevisedSite {
    const entries = this.#entries.flatMap((entry) =>
      this.#replacements.has(entry) ? (this.#replacements.get(entry) ?? []) : entry,
    );
    const extra = [...this.#extraFeeds.values()];
    return {
      entries,
      redirects: this.#redirects,
      settings: { groups: [...this.#groups.values()], feeds: { ...this.#mainFeeds, extra } },
    };
  }

  #findLanguage(entry: ImportEntry): OldLanguage {
    const { languages } = this.#rules;
    return languages.find(({ tag }) => tag === entry.changes.lang) ?? languages[0];
  }

  #hasSeveralLanguages(posts: ImportEntry[]): boolean {
    return new Set(posts.map((post) => this.#findLanguage(post))).size > 1;
  }

  #addGroup(group: GroupSetting & { path: string }): void {
    if (!this.#groups.has(group.path)) this.#groups.set(group.path, group);
  }

  /** Makes the `_index.md` that was at an old address, if there is one, the text of the list at `path`. */
  #useAsText(oldAddress: string, path = oldAddress): void {
    const section = this.#sectionsByAddress.get(oldAddress);
    const target = `${path.slice(1)}_index.md`;
    if (!section || this.#replacements.has(section)) return;
    if (this.#replacements.values().some((other) => other?.target === target)) return;
    this.#replacements.set(section, { ...section, kind: 'list', address: path, target });
  }

  /** The first feed of each format becomes the site's own. */
  #addSiteFeed({ name, format }: ListFeed): void {
    if (this.#mainFeeds[format]) this.#addFeeds([{ name, format }], '/', '/');
    else this.#mainFeeds[format] = `/${name}`;
  }

  /** Serves the posts of the new `list` at the paths that the feeds had below `oldList`. `/` stands for all posts. */
  #addFeeds(feeds: ListFeed[], oldList: string, list: string): void {
    for (const { name, format } of feeds) {
      const path = joinAddress(oldList, name);
      // Every list already has feed.xml, rss.xml and feed.json.
      if (oldList === list && /^(feed\.xml|rss\.xml|feed\.json)$/.test(name)) continue;
      if (!this.#extraFeeds.has(path)) this.#extraFeeds.set(path, { path, format, ...(list !== '/' && { list }) });
    }
  }

  #redirect(from: string, to: string): void {
    const uglyForms = this.#rules.hasUglyUrls && from !== '/' ? [from.replace(/\/$/, '.html')] : [];
    for (const path of [from, ...uglyForms]) if (!this.#redirects.has(path)) this.#redirects.set(path, to);
  }
}

function isPublic(entry: ImportEntry): boolean {
  return !isHidden(entry) && !isUnlisted(entry);
}

function toUpperCase(text: string): string {
  return text.toUpperCase();
}

/** Lists the names that an entry has under a taxonomy's key. Zola keeps these keys under `taxonomies`. */
function listTerms(entry: ImportEntry, key: string): string[] {
  const { written } = entry.document;
  // The normalized `tags` include the categories, so for those two keys the file's own values are read.
  const value = TAXONOMIES.includes(key) ? (entry.changes[key] ?? written[key]) : mergeFrontMatter(entry)[key];
  return toTextList(toRecord(written.taxonomies)[key] ?? value);
}
