import { posix } from 'node:path';
import { isWebUrl } from '../../../config/values.ts';
import type { Problems } from '../../../model/problem.ts';
import type { LiquidSite } from '../../liquid/liquid-site.ts';
import { isHidden } from '../../plan/entry.ts';
import type { OldDocument } from '../../source/document.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { RevisedSite } from '../generator.ts';
import { findFeatures, translateThemeKeys } from './features.ts';
import { type JekyllFeed, listOldFeeds, readFeedHeader, toFeedSettings } from './feeds.ts';
import { inlineLayout } from './layout-pages.ts';
import { placeLists } from './lists.ts';
import { findMenu } from './menu.ts';
import { isWholeHtmlDocument, renderFiles } from './rendered-files.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';
import type { JekyllVariableOptions } from './variables.ts';

// Puts together what can only be told once all of a Jekyll site's documents are known: its feeds with their ids, its
// lists, its menu and its features.
//
// An entry is an imported post or page. Its `facts` are what Jekyll knew of it, its `target` is its new path under
// `content/`, and its `changes` are the front-matter keys to set. Its `guid` is its id in the old feed, and `guidPath`
// is the path from which that id is made otherwise.

/** Tentpost's default for `feeds.limit`. */
const DEFAULT_FEED_LIMIT = 20;

export function reviseJekyllSite(
  options: JekyllVariableOptions & {
    liquidSite: LiquidSite;
    feedTemplates: OldDocument[];
    otherTemplates: OldDocument[];
  },
  problems: Problems,
): RevisedSite {
  const { site, liquidSite } = options;
  const feeds = listOldFeeds(options, options.feedTemplates, problems);
  // Only posts are in feeds, so the dated documents of a collection that had one become posts.
  const fedCollections = new Set(feeds.flatMap(({ collection }) => collection ?? []));
  const entries = options.entries.map((old) => {
    const { document, facts } = old;
    const entry = { ...inlineLayout(site, old), changes: { ...old.changes, ...translateThemeKeys(old) } };
    // The first feed that had the document decides. A feed of jekyll-feed has no `ids`, and ends the search with an
    // empty text, so that the id comes from `guidPath`.
    const guid = feeds.map(({ ids }) => (ids ? ids.get(document.path) : '')).find((id) => id !== undefined);
    const isPost = (fedCollections.has(facts.collection) || (facts.collection !== 'pages' && guid)) && facts.date;
    if (!isPost) return entry.kind === 'post' ? { ...entry, guid: guid || undefined } : entry;
    const target = entry.target.replace(/^pages\//, '');
    return { ...entry, kind: 'post' as const, target, guid: guid || undefined, guidPath: toJekyllId(entry) };
  });
  warnAboutOtherIds(feeds, entries, liquidSite, problems);

  const {
    redirects,
    groups,
    entries: placedEntries,
  } = placeLists(
    { site, liquidSite },
    entries.filter((entry) => !isWholeHtmlDocument(entry)),
    problems,
  );
  const limit = Number(toRecord(site.config.feed).posts_limit);
  return {
    entries: placedEntries.map(addHtmlAlias),
    redirects: new Map(
      [...redirects].flatMap(([from, to]) => [from, toHtmlPath(from) ?? from].map((path) => [path, to])),
    ),
    files: renderFiles(
      { pages: entries.filter(isWholeHtmlDocument), templates: options.otherTemplates },
      liquidSite,
      problems,
    ),
    settings: {
      ...findFeatures(site, entries),
      menu: findMenu({ site, liquidSite, entries, redirects }),
      groups: [...groups, ...fedCollections.values().map((folder) => ({ folder }))],
      feeds: { ...toFeedSettings(feeds), ...(limit > DEFAULT_FEED_LIMIT && { limit }) },
    },
  };
}

/** Returns the file that Jekyll wrote for an address such as `/about`. Hosts serve the page at both. */
function toHtmlPath(address: string): string | undefined {
  return /^$|\/$|\.html?$/.test(address) ? undefined : `${address}.html`;
}

/** Makes a page's `.html` form redirect to it, by adding that to its `aliases`. */
function addHtmlAlias(entry: JekyllEntry): JekyllEntry {
  const path = toHtmlPath(entry.address);
  if (!path || path === '/404.html') return entry;
  return { ...entry, changes: { ...entry.changes, aliases: [...toTextList(entry.document.written.aliases), path] } };
}

/** Returns what Jekyll calls a document's `id`, by which jekyll-feed identifies it: its address's folder and its slug. */
export function toJekyllId({ address, facts }: Pick<JekyllEntry, 'address' | 'facts'>): string {
  return posix.join(posix.dirname(address), facts.slug);
}

/** A post has one id in all feeds, so the readers of a feed that had others see its newest posts once more. */
function warnAboutOtherIds(
  feeds: JekyllFeed[],
  entries: JekyllEntry[],
  liquidSite: LiquidSite,
  problems: Problems,
): void {
  const toPluginId = (entry: JekyllEntry): string =>
    liquidSite.origin.replace(/\/$/, '') + liquidSite.basePath + toJekyllId(entry);
  const posts = entries.filter((entry) => entry.kind === 'post' && !isHidden(entry));
  for (const { path, ids, file, list } of feeds) {
    const differs = posts.some((post) => {
      const id = ids ? ids.get(post.document.path) : list === '/' && toPluginId(post);
      return id && id !== (post.guid ?? toPluginId(post));
    });
    if (!differs) continue;
    const cause = `${path} had other ids than ${feeds[0]?.path}, so its readers will see its newest posts once more.`;
    problems.warn({ file }, cause, 'If it has more readers, copy its ids to `guid`.');
  }
}

/** Returns the scheme and host of the site. Many older sites have no `url`, and name their host elsewhere. */
export function findOrigin(site: JekyllSite): string | undefined {
  const { config, sourceFolder } = site;
  const host = site.readTemplate(`${sourceFolder}CNAME`)?.trim().split(/\s/)[0];
  const owner = /([\w-]+\.github\.io)$/i.exec(toText(config.repository) ?? '')?.[1];
  return [
    toText(config.url),
    toText(config.production_url),
    host && `https://${host}`,
    readFeedHeader(site).origin,
    owner && `https://${owner.toLowerCase()}`,
  ].find((url) => url && isWebUrl(url));
}
