// Derives the new site's config from an export: its title and language, its menu, and the old feeds at their addresses.

import { posix } from 'node:path';
import { findPathError, isWebUrl } from '../../../config/values.ts';
import { decodePath, encodePath, tagPath } from '../../../model/paths.ts';
import { renderRedirectPage } from '../../../model/redirect-page.ts';
import { toTag } from '../../../model/tag.ts';
import type { ImportedConfig } from '../../convert/config.ts';
import type { ExportedEntry, ExportedMenuItem, ExportedSite, ExportedTerm } from '../export.ts';
import { findMostFrequent } from '../platforms/most-frequent.ts';
import { listPublishedTerms } from './old-links.ts';
import { type Placement, toAddressKey } from './place-entries.ts';

type Placements = Map<ExportedEntry, Placement>;
type ExtraFeed = { path: string; format: 'rss'; list?: string };

/** Matches the platforms' own domains, which a site cannot take along. */
const PLATFORM_HOST = /\.(wordpress\.com|ghost\.io|substack\.com)$/;

export function buildSettings(
  site: ExportedSite,
  placements: Placements,
  mapLink: (href: string) => string | undefined,
): ImportedConfig {
  const menu = site.menus?.map((items) => buildMenu(items, placements, mapLink)).find(({ length }) => length > 0);
  const keepsUrl = site.url && !site.isSharedHost && !PLATFORM_HOST.test(URL.parse(site.url)?.hostname ?? '');
  return {
    url: keepsUrl ? site.url : undefined,
    title: site.title,
    lang: site.lang,
    timezone: site.timezone,
    permalink: site.isSharedHost ? undefined : inferPermalinkPattern(placements),
    menu,
    feeds: {
      extra: [
        { path: toFeedFile(site.feedPath), format: 'rss' },
        ...listTermFeeds(site, listPublishedTerms(placements)),
      ],
    },
  };
}

/** A static host answers for an address that ends in a slash with the `index.html` of that folder. */
function toFeedFile(path: string): string {
  return path.replace(/\/$/, '/index.html');
}

/**
 * Lists the feeds that keep each old tag's or category's feed at its address. `list` is the new page whose posts a feed
 * has. One `:slug` pattern serves the terms whose slug stays the same. Each of the others needs an entry of its own.
 */
function listTermFeeds({ termFeedSuffix }: ExportedSite, terms: ExportedTerm[]): ExtraFeed[] {
  const feeds = new Map<string, ExtraFeed>();
  for (const { name, path } of terms) {
    if (!termFeedSuffix || !path || findPathError(path) || /[?#%:]/.test(path)) continue;
    const tag = toTag(name);
    const [, taxonomy] = path.split('/');
    const followsPattern = path === `/${taxonomy}/${tag.slug}/`;
    const feedPath = toFeedFile((followsPattern ? `/${taxonomy}/:slug/` : path) + termFeedSuffix);
    feeds.set(feedPath, { path: feedPath, format: 'rss', list: followsPattern ? '/tags/:slug/' : tagPath(tag) });
  }
  return [...feeds.values()];
}

/** Returns the pattern that most old addresses follow, for the posts to come. */
function inferPermalinkPattern(placements: Placements): string | undefined {
  // An address such as `/2024/03/hello/` gives the pattern `/:year/:month/:slug/`.
  const patterns = [...placements]
    .filter(([{ kind }, { isDraft }]) => kind === 'post' && !isDraft)
    .map(([, { address }]) =>
      address
        .replace(/[^/]+?(?=(\.html|\/)$)/, ':slug')
        .replace(
          /\/\d{4}(\/\d\d)?(\/\d\d)?(?=\/)/,
          (_date, month, day) => `/:year${month ? '/:month' : ''}${day ? '/:day' : ''}`,
        ),
    );
  return findMostFrequent(patterns);
}

/** Leaves out the links to pages that the new site does not publish, whose labels may be private. */
function buildMenu(
  menu: ExportedMenuItem[],
  placements: Placements,
  mapLink: (href: string) => string | undefined,
): { label: string; href: string }[] {
  const termNames = new Set(listPublishedTerms(placements).map(({ name }) => name));
  return menu.flatMap(({ label, entryId, termName, url }) => {
    if (termName) return termNames.has(termName) ? { label: label ?? termName, href: tagPath(toTag(termName)) } : [];
    const [entry, placement] = placements.entries().find(([{ id }]) => id === entryId) ?? [];
    if (entry && placement && !placement.isDraft)
      return { label: label ?? entry.title ?? placement.address, href: placement.address };
    const ownPage = url && mapLink(url);
    if (!label || !url) return [];
    if (ownPage) return { label, href: decodePath(ownPage) };
    return isWebUrl(url) ? { label, href: url } : [];
  });
}

/** Builds a page under `public/` that redirects from each old tag's or category's address to the tag's new page. */
export function buildTermRedirects(placements: Placements, lang: string): [file: string, html: string][] {
  const takenAddresses = new Set(
    placements.values().flatMap(({ address, aliases }) => [address, ...aliases].map(toAddressKey)),
  );
  return listPublishedTerms(placements).flatMap(({ name, path }) => {
    if (!path || findPathError(path) || takenAddresses.has(toAddressKey(path))) return [];
    takenAddresses.add(toAddressKey(path));
    const href = `${encodePath(posix.relative(path, tagPath(toTag(name))))}/`;
    return [[posix.join('public', path, 'index.html'), renderRedirectPage({ lang, href })]];
  });
}
