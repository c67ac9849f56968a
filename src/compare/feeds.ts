// Compares an old feed with what a subscriber now gets at its address.

import { DomUtils, parseDocument } from 'htmlparser2';
import { z } from 'zod';
import type { Loss } from './findings.ts';
import { isHtmlOutput, type NewSite, readOutput } from './new-site.ts';
import { readText } from './old-site.ts';

/** Matches the paths that a feed may have. A feed at `/feed/` is a file named index.html. */
const FEED_FILE = /\.(xml|rss|atom|rdf|json|html)$|\/[^./]+$/i;
/** Matches the start of an RSS, Atom or JSON feed. */
const FEED_START = /^\s*(<[?!][^>]*>\s*)*<(rss|feed|rdf:RDF)[\s>]|^\s*\{.*jsonfeed\.org\\?\/version/s;
const FEED_START_BYTES = 2048;

const SEARCH_OR_ARCHIVE_PAGE = /\/(search|archives?)\/$/;

const JSON_FEED = z.object({
  items: z.array(
    z.object({ id: z.coerce.string(), url: z.string(), title: z.string(), date_published: z.string() }).partial(),
  ),
});

export interface OldFeed {
  /** The site path on the old site. */
  path: string;
  entries: ComparedEntry[];
}

interface ComparedEntry {
  /** What a feed reader remembers the entry by: its id, or else its link. */
  id: string;
  link: string;
  title: string;
  /** The date in milliseconds since 1970, or NaN. */
  time: number;
}

export function isFeedFile(path: string, absolutePath: string): boolean {
  return FEED_FILE.test(path) && FEED_START.test(readText(absolutePath, FEED_START_BYTES));
}

export function readOldFeed(path: string, absolutePath: string): OldFeed {
  return { path, entries: parseEntries(readText(absolutePath)) };
}

/** Compares every old feed. A post is in many feeds, such as those of its tags, and is reported for the first only. */
export async function compareFeeds(oldFeeds: OldFeed[], newSite: NewSite): Promise<Loss[]> {
  const feedFolders = new Set(oldFeeds.map(({ path }) => path.replace(/[^/]+$/, '')));
  const losses = new Map<string, Loss>();
  for (const feed of oldFeeds) {
    for (const loss of await compareFeed(feed, newSite, feedFolders)) {
      const key = `${loss.kind} ${loss.path}`;
      if (!losses.has(key)) losses.set(key, loss);
    }
  }
  return [...losses.values()];
}

/**
 * Reports a feed that no longer updates, the entries whose ids changed, and the recent entries that it lacks.
 * `feedFolders` are the old site's folders that hold a feed, each with a closing slash.
 */
async function compareFeed({ path, entries }: OldFeed, newSite: NewSite, feedFolders: Set<string>): Promise<Loss[]> {
  const { output, failure, usesRedirectPage } = newSite.follow(path);
  const reportGone = (reason: string): Loss[] => [{ kind: 'feed', path, details: reason ? [reason] : [] }];
  if (failure !== undefined) return reportGone(failure);
  if (usesRedirectPage) return reportGone('It is a redirect page, which feed readers do not follow.');
  // The feed is redirected to another site, which is trusted.
  if (!output) return [];
  if (output.origin?.file?.startsWith('public/')) {
    return reportGone(`${output.origin.file} is a frozen copy, which will get no new posts.`);
  }
  const newFeed = await readOutput(output);
  if (!FEED_START.test(newFeed)) return reportGone(`It is now ${isHtmlOutput(output) ? 'a page' : 'another file'}.`);

  /** Returns the site path of the new page that an entry's link leads to. */
  const findPage = ({ link }: ComparedEntry): string | undefined => {
    const sitePath = link && newSite.toSitePath(link, path);
    return sitePath ? newSite.follow(sitePath).output?.path : undefined;
  };
  const newEntries = parseEntries(newFeed);
  const newIds = new Set(newEntries.map(({ id }) => id));
  const newByPage = new Map(newEntries.map((entry) => [findPage(entry), entry]));
  const newByTitle = Map.groupBy(newEntries, ({ title }) => title);
  // A feed holds only the newest posts, so an entry that is older than all of them is not missed.
  const oldestTime = newEntries.length > 0 ? Math.min(...newEntries.map(({ time }) => time)) : 0;

  /** Hugo's feeds also have entries for lists, such as tags. Such a list had a feed of its own, and is a list again. */
  function isListEntry({ link }: ComparedEntry): boolean {
    const oldPath = newSite.toSitePath(link, path) ?? '';
    const hasSourceFile = /^(content|public|src)\//.test(newSite.follow(oldPath).output?.origin?.file ?? '');
    return !hasSourceFile && (feedFolders.has(oldPath.replace(/\/?$/, '/')) || SEARCH_OR_ARCHIVE_PAGE.test(oldPath));
  }

  return entries.flatMap((old): Loss[] => {
    if (newIds.has(old.id)) return [];
    const page = findPage(old);
    const sameTitle = old.title ? newByTitle.get(old.title) : undefined;
    const entry = page ? newByPage.get(page) : sameTitle?.[0];
    if (entry) return [{ kind: 'feedId', path: page ?? old.link, details: [`old: ${old.id}`, `new: ${entry.id}`] }];
    if (!page || isListEntry(old)) return [];
    return old.time > oldestTime
      ? [{ kind: 'feedEntry', path: newSite.toSitePath(old.link, path) ?? page, details: [`It was in ${path}.`] }]
      : [];
  });
}

/** Reads RSS, Atom or JSON Feed. The XML parser forgives errors, as feed readers do, and expands no custom entity. */
function parseEntries(text: string): ComparedEntry[] {
  if (text.trimStart().startsWith('{')) return parseJsonEntries(text);
  const document = parseDocument(text, { xmlMode: true });
  return DomUtils.getElementsByTagName((name) => name === 'item' || name === 'entry', document).map(({ children }) => {
    const findAll = (name: string) => DomUtils.getElementsByTagName(name, children, false);
    const getText = (name: string): string => DomUtils.textContent(findAll(name).slice(0, 1)).trim();
    const atomLink = findAll('link').find(({ attribs }) => (attribs.rel ?? 'alternate') === 'alternate');
    const link = atomLink?.attribs.href ?? getText('link');
    const time = Date.parse(getText('pubDate') || getText('published') || getText('updated'));
    return { id: getText('guid') || getText('id') || link, link, title: getText('title'), time };
  });
}

function parseJsonEntries(text: string): ComparedEntry[] {
  let json: unknown;
  try {
    json = JSON.parse(text.trim());
  } catch {
    // No feed reader could read this feed either, so it has shown no entries.
    return [];
  }
  return (JSON_FEED.safeParse(json).data?.items ?? []).map(({ id, url = '', title = '', date_published = '' }) => ({
    id: id ?? url,
    link: url,
    title,
    time: Date.parse(date_published),
  }));
}
