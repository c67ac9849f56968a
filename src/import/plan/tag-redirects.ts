import { posix } from 'node:path';
import { findPathError } from '../../config/values.ts';
import { stripIndexSuffix } from '../../model/aliases.ts';
import { encodePath, tagPath } from '../../model/paths.ts';
import { renderRedirectPage } from '../../model/redirect-page.ts';
import { toTag } from '../../model/tag.ts';
import type { SiteGenerator } from '../generators/generator.ts';
import { type ImportEntry, isListed, resolveListKey } from './entry.ts';
import { type OldSiteLinks, toAlphanumeric } from './internal-links.ts';

/** Matches the path of a tag's or category's page, such as `/tags/cats`, and captures its name. */
const TAG_PAGE_PATH = /\/(?:tags?|category|categories|topics?)\/([^/]+)$/;

/**
 * Builds a redirect page under `public/` for each of the imported site's tag and category pages whose address differs
 * in Tentpost. The old addresses come from the site's own links.
 */
export function buildTagRedirects(
  entries: ImportEntry[],
  generator: SiteGenerator,
  links: OldSiteLinks,
): [file: string, html: string][] {
  const posts = entries.filter(isListed);
  const tags = new Set(posts.flatMap((post) => resolveListKey(post, 'tags')).map((name) => toTag(name).slug));
  // The tags are grouped by their letters and digits alone, which are the same however a slug was made.
  const byLetters = Map.groupBy(tags, toAlphanumeric);

  const slugByOldPath = new Map<string, string | undefined>();
  for (const path of links.paths) {
    const { slug } = toTag(TAG_PAGE_PATH.exec(path)?.[1] ?? '');
    const similarSlugs = byLetters.get(toAlphanumeric(slug)) ?? [];
    const onlySimilarSlug = similarSlugs.length === 1 ? similarSlugs[0] : undefined;
    // A linked page belongs to the tag with the same slug, or else to the only tag with the same letters.
    if (slug) slugByOldPath.set(path, tags.has(slug) ? slug : onlySimilarSlug);
  }

  const toTagPath = (slug: string): string => tagPath({ name: slug, slug });
  const addresses = entries.flatMap((entry) => [entry.address, ...resolveListKey(entry, 'aliases')]);
  // The build treats two addresses that differ only in case as the same.
  const toLookupKey = (path: string): string => stripIndexSuffix(posix.join('/', path)).toLowerCase();
  const taken = new Set([...addresses, ...tags.values().map(toTagPath)].map(toLookupKey));
  return [...slugByOldPath].flatMap(([path, slug]) => {
    if (!slug || !tags.has(slug) || findPathError(path) || taken.has(toLookupKey(path))) return [];
    taken.add(toLookupKey(path));
    const href = `${encodePath(posix.relative(path, toTagPath(slug)))}/`;
    return [
      [posix.join('public', path, 'index.html'), renderRedirectPage({ lang: generator.settings.lang ?? 'en', href })],
    ];
  });
}
