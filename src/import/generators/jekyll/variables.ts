import { posix } from 'node:path';
import { parseBoolean } from '../../../content/front-matter/plain-values.ts';
import { encodePath } from '../../../model/paths.ts';
import { Problems } from '../../../model/problem.ts';
import { removeConditionalText } from '../../liquid/conditional-text.ts';
import { createLiquidConverter } from '../../liquid/convert-liquid.ts';
import { renderMarkdown } from '../../liquid/engine.ts';
import { BASE_PATH_MARK, type LiquidSite } from '../../liquid/liquid-site.ts';
import { isHidden } from '../../plan/entry.ts';
import { type OldDocument, pickWrittenKeys } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText } from '../../source/loose-values.ts';
import { resolveJekyllDefaults } from './defaults.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';

// Gives Liquid the variables that Jekyll gave it (https://jekyllrb.com/docs/variables/). Hidden posts and pages are in
// none of the lists, so no page can show them.
//
// An entry's `facts` are what Jekyll worked out about the document, and its `changes` are the front-matter keys that
// the import sets. A date's `wall` is the time as written, in milliseconds as if it were UTC.

export interface JekyllVariableOptions {
  site: JekyllSite;
  entries: JekyllEntry[];
  /** The value of `site.url`. */
  origin: string;
  /** Returns values that replace an entry's own. */
  override?(entry: JekyllEntry): LooseRecord;
}

/** Matches a Liquid tag or expression. */
const TEMPLATE_TAG = /\{[{%][^{}]*[}%]\}/g;

export function createJekyllLiquidSite({ site, entries, origin, override }: JekyllVariableOptions): LiquidSite {
  const baseurl = toText(site.config.baseurl) ?? '';
  const basePath = baseurl.replace(/^\/?/, '/').replace(/\/+$/, '');
  const byPath = new Map<string, LooseRecord>(
    entries.map((entry) => [entry.document.path, { ...toPage(entry), ...override?.(entry) }]),
  );
  const shown = entries.filter((entry) => !isHidden(entry));
  const listPages = (list: JekyllEntry[]): LooseRecord[] =>
    list.map(({ document }) => byPath.get(document.path)).filter((page) => page !== undefined);
  const byDate = (a: JekyllEntry, b: JekyllEntry): number => (a.facts.date?.wall ?? 0) - (b.facts.date?.wall ?? 0);
  const byCollection = Map.groupBy(shown, ({ facts }) => facts.collection);
  const posts = (byCollection.get('posts') ?? []).sort(byDate).reverse();

  /**
   * Returns `site.tags` or `site.categories`: the names in the order of first use, each with its posts newest first.
   */
  function groupPosts(key: 'tags' | 'categories'): LooseRecord {
    const pairs = posts.flatMap((post) => post.facts[key].map((name) => ({ name, post })));
    const groups = [...Map.groupBy(pairs.reverse(), ({ name }) => name)];
    return Object.fromEntries(
      groups.map(([name, group]) => [name, listPages(group.map(({ post }) => post).reverse())]),
    );
  }

  const collections = site.listCollections().map((label) => {
    const settings = toRecord(toRecord(site.config.collections)[label.toLowerCase()]);
    // A collection without `output` has no pages, but other pages can show its documents.
    const docs = settings.output
      ? listPages((byCollection.get(label) ?? []).sort(byDate))
      : readUnpublished(site, label);
    return { ...settings, label, docs };
  });
  const pages = listPages(byCollection.get('pages') ?? []);
  const variables = {
    ...site.writtenConfig,
    ...Object.fromEntries(collections.map(({ label, docs }) => [label, docs])),
    url: origin,
    // The mark stands for the base path. It is later written out in full URLs, and dropped from paths from the site's
    // root, to which the build adds the base path itself.
    baseurl: baseurl && BASE_PATH_MARK + (baseurl.endsWith('/') ? '/' : ''),
    github: { url: origin + BASE_PATH_MARK, ...toRecord(site.config.github) },
    time: new Date(posts[0]?.facts.date?.wall ?? 0),
    data: site.data,
    posts: listPages(posts),
    pages,
    html_pages: pages,
    documents: [...listPages(posts), ...collections.flatMap(({ docs }) => docs)],
    collections: [...collections, { label: 'posts', output: true, docs: listPages(posts) }],
    tags: groupPosts('tags'),
    categories: groupPosts('categories'),
    static_files: site.staticPaths.map((path) => {
      const { base, name, ext } = posix.parse(path);
      return { path: `/${path}`, name: base, basename: name, extname: ext };
    }),
  };
  return {
    origin,
    basePath,
    isConfigured: true,
    hasAllVariables: true,
    hasTheme: site.findTheme() !== undefined,
    getVariables: (document, address) => ({
      site: variables,
      page: byPath.get(document.path) ?? { ...pickWrittenKeys(document), url: encodePath(address) },
      paginator: { posts: variables.posts, page: 1, total_pages: 1 },
      jekyll: { environment: 'production' },
      // Minimal Mistakes and the themes made from it set this in an include.
      base_path: origin + BASE_PATH_MARK,
    }),
    readInclude(name, relativeTo) {
      return relativeTo ? site.readTemplate(posix.join(relativeTo.path, '..', name)) : site.readInclude(name);
    },
  };
}

/**
 * Returns what a template printed, in order to learn from it. Nothing is reported, and no shortcode is recorded. If its
 * conditions cannot be followed, the result has the text of every branch, and `isExact` is false.
 */
export function renderTemplate(
  liquidSite: LiquidSite,
  document: OldDocument,
  address: string,
  body: string,
): { text: string; isExact: boolean } {
  let isExact = true;
  const convert = createLiquidConverter({ ...liquidSite, expandsIncludes: true }, new Problems());
  const text = convert({
    document: { ...document, body, isHtml: true },
    address,
    findAddress: () => undefined,
    useShortcode() {},
    withhold() {
      isExact = false;
    },
  });
  return { text, isExact };
}

function toPage({ document, address, changes, facts }: JekyllEntry): LooseRecord {
  const { data, slug, date, tags, categories, collection } = facts;
  return {
    ...data,
    ...toContentVariables(document),
    title: changes.title ?? data.title,
    url: encodePath(address),
    ...(collection !== 'pages' && { id: posix.join(posix.dirname(encodePath(address)), slug), collection, slug }),
    ...(date && { date: new Date(date.wall) }),
    tags,
    categories,
  };
}

/** The HTML is made only if a template asks for it, since most never do. */
function toContentVariables(document: OldDocument): LooseRecord {
  const toHtml = (selectPart: (body: string) => string) => (): string => {
    const withoutTags = selectPart(removeConditionalText(document.body)).replace(TEMPLATE_TAG, '');
    return document.isHtml ? withoutTags : renderMarkdown(withoutTags);
  };
  return {
    // LiquidJS calls a variable that is a function.
    content: toHtml((body) => body),
    excerpt: toHtml((body) => body.trim().split(/\n\s*\n/)[0] ?? ''),
    path: document.path,
    name: posix.basename(document.path),
    ...pickWrittenKeys(document),
  };
}

/** Reads the documents of a collection that has no pages, except those that are, or default to, `published: false`. */
function readUnpublished(site: JekyllSite, label: string): LooseRecord[] {
  return site
    .readCollection(label)
    .filter(({ path, name, data }) => {
      const defaults = resolveJekyllDefaults(site.config, [path, `_${label}/${name}`], label);
      return parseBoolean(data.published ?? defaults.published) !== false;
    })
    .map((document) => ({ slug: document.stem, ...toContentVariables(document) }));
}
