import { escapeHtml } from '../model/escape.ts';
import { filterPath, tagPath, urlOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { lastChangeOf } from './entry.ts';
import { XML_DECLARATION } from './xml.ts';

const SITEMAP = 'http://www.sitemaps.org/schemas/sitemap/0.9';
/** The most URLs that one sitemap may have (https://www.sitemaps.org/protocol.html). */
const MOST_URLS = 50_000;
const MAIN_LISTS = ['/', '/archive/', '/photos/', '/tags/'];

export interface SitemapEntry {
  path: string;
  /** A UTC timestamp, such as `2024-01-31T12:00:00Z`. */
  changed?: string;
}

/** Lists the pages that search engines should index, in groups that each fit in one sitemap file. */
export function sitemapsOf(site: Site): SitemapEntry[][] {
  const pages = site.pages.filter((page) => !page.unlisted).map((page) => page.path);
  const undated = new Set([...MAIN_LISTS, ...pages, ...site.tags.map(tagPath), ...site.filters.map(filterPath)]);
  const posts = site.posts.flatMap((post) => [post, ...post.photos]);
  const entries = [
    ...Array.from(undated, (path) => ({ path })),
    ...posts.map((post) => ({ path: post.path, changed: lastChangeOf(post) })),
  ];
  const length = Math.ceil(entries.length / MOST_URLS);
  return Array.from({ length }, (_, index) => entries.slice(index * MOST_URLS, (index + 1) * MOST_URLS));
}

export function urlSet(site: Site, entries: SitemapEntry[]): string {
  return listOf(site, 'urlset', 'url', entries);
}

export function sitemapIndex(site: Site, sitemaps: SitemapEntry[]): string {
  return listOf(site, 'sitemapindex', 'sitemap', sitemaps);
}

/**
 * Builds the XML as a string, since every build writes the sitemap again and a tree of all URLs is slow to serialize.
 */
function listOf(site: Site, rootName: string, entryName: string, entries: SitemapEntry[]): string {
  const lines = entries.map(({ path, changed }) => {
    const lastmod = changed ? `<lastmod>${changed}</lastmod>` : '';
    return `<${entryName}><loc>${escapeHtml(urlOf(site, path))}</loc>${lastmod}</${entryName}>\n`;
  });
  return `${XML_DECLARATION}<${rootName} xmlns="${SITEMAP}">\n${lines.join('')}</${rootName}>\n`;
}
