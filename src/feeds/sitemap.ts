import { escapeHtml } from '../model/escape.ts';
import { listListings } from '../model/listing.ts';
import { urlOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { getLastModified } from './entry.ts';
import { XML_DECLARATION } from './xml.ts';

const SITEMAP_NAMESPACE = 'http://www.sitemaps.org/schemas/sitemap/0.9';
/** The most URLs that one sitemap may have (https://www.sitemaps.org/protocol.html). */
const MAX_URLS = 50_000;
const MAIN_LIST_PATHS = ['/', '/archive/', '/photos/', '/tags/'];

export interface SitemapEntry {
  path: string;
  /** A UTC timestamp, such as `2024-01-31T12:00:00Z`. */
  lastModified?: string;
}

/** Lists the pages that search engines should index, in groups that each fit in one sitemap file. */
export function groupSitemapEntries(site: Site): SitemapEntry[][] {
  const pages = site.pages.filter((page) => !page.unlisted).map((page) => page.path);
  const listings = listListings(site).filter(({ subject }) =>
    subject.kind === 'group' ? subject.group.hasPage : subject.kind !== 'type',
  );
  const lists = [...listings, ...(site.structure?.indexes ?? [])].map(({ path }) => path);
  const undated = new Set([...MAIN_LIST_PATHS, ...pages, ...lists]);
  const posts = site.posts.flatMap((post) => [post, ...post.photos]);
  const entries = [
    ...Array.from(undated, (path) => ({ path })),
    ...posts.map((post) => ({ path: post.path, lastModified: getLastModified(post) })),
  ];
  const length = Math.ceil(entries.length / MAX_URLS);
  return Array.from({ length }, (_, index) => entries.slice(index * MAX_URLS, (index + 1) * MAX_URLS));
}

export function renderSitemap(site: Site, entries: SitemapEntry[]): string {
  return renderUrlList(site, 'urlset', 'url', entries);
}

export function renderSitemapIndex(site: Site, sitemaps: SitemapEntry[]): string {
  return renderUrlList(site, 'sitemapindex', 'sitemap', sitemaps);
}

/**
 * Builds the XML as a string, since every build writes the sitemap again and a tree of all URLs is slow to serialize.
 */
function renderUrlList(site: Site, rootName: string, entryName: string, entries: SitemapEntry[]): string {
  const lines = entries.map(({ path, lastModified }) => {
    const lastmod = lastModified ? `<lastmod>${lastModified}</lastmod>` : '';
    return `<${entryName}><loc>${escapeHtml(urlOf(site, path))}</loc>${lastmod}</${entryName}>\n`;
  });
  return `${XML_DECLARATION}<${rootName} xmlns="${SITEMAP_NAMESPACE}">\n${lines.join('')}</${rootName}>\n`;
}
