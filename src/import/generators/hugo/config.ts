import { isMapping } from '../../../content/front-matter/plain-values.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { ListFeed, OldTaxonomy } from '../post-lists.ts';
import { joinAddress } from '../url-patterns.ts';

// Reads a Hugo site's config (https://gohugo.io/configuration/introduction/), and the feeds and taxonomies that it
// declares. Hugo ignores the case of keys, and all top-level ones are in lower case here.

export const HUGO_CONFIG = /^(config\/_default\/)?(hugo|config)\.(toml|ya?ml|json)$/;

const DEFAULT_TAXONOMIES = { tag: 'tags', category: 'categories' };

/**
 * Merges Hugo's config files for production. In `config/`, a file other than the main one holds the key that it is
 * named after, and one such as `menus.fr.toml` holds that key for one language.
 */
export function readHugoConfig(files: OldSiteFiles): LooseRecord {
  const rootFile = files.find(/^hugo\.(toml|ya?ml|json)$/) ?? files.find(/^config\.(toml|ya?ml|json)$/);
  let config = rootFile ? files.readDataFile(rootFile) : {};
  for (const environment of ['_default', 'production']) {
    const pattern = new RegExp(`^config/${environment}/(\\w+)(?:\\.([\\w-]+))?\\.(?:toml|ya?ml|json)$`);
    for (const path of files.paths) {
      const [, key, language] = pattern.exec(path.toLowerCase()) ?? [];
      if (!key) continue;
      const data = files.readDataFile(path);
      const isWhole = key === 'hugo' || key === 'config' || (key === 'languages' && language);
      const keys = isWhole ? data : { [key]: data };
      config = mergeDeeply(config, language ? { languages: { [language]: keys } } : keys);
    }
  }
  return config;
}

/** Merges two groups of settings. Where both have a value that is not a group, the later one wins. */
export function mergeDeeply(earlier: unknown, later: unknown): LooseRecord {
  const merged = toRecord(earlier);
  const members = Object.entries(toRecord(later)).map(([key, value]) => [
    key,
    isMapping(value) && isMapping(merged[key]) ? mergeDeeply(merged[key], value) : value,
  ]);
  return { ...merged, ...Object.fromEntries(members) };
}

/** Lists the folders that may hold templates and static files, by precedence: the root, and then each theme's. */
export function listThemeRoots(config: LooseRecord): string[] {
  const modules = [toRecord(config.module).imports].flat().flatMap((module) => toTextList(toRecord(module).path));
  const themesDir = toText(config.themesdir) ?? 'themes';
  const themes = [...toTextList(config.theme), ...modules];
  return ['', ...themes.flatMap((name) => [`${themesDir}/${name}/`, `_vendor/${name}/`])];
}

/** Lists the feeds that Hugo wrote for a kind of page. `outputs` replaces the config's list of formats for the kind. */
export function listHugoFeeds(
  config: LooseRecord,
  kind: 'home' | 'section' | 'taxonomy' | 'term',
  outputs?: unknown,
): ListFeed[] {
  const byKind = toRecord(config.outputs);
  // Before Hugo 0.73, the kind `term` was called `taxonomy`, and the list of terms `taxonomyTerm`.
  const oldKind = { home: 'home', section: 'section', taxonomy: 'taxonomyterm', term: 'taxonomy' }[kind];
  const configured = byKind['taxonomyterm' in byKind ? oldKind : kind];
  const names = toTextList(outputs ?? configured ?? 'rss').map((name) => name.toLowerCase());
  return names.flatMap((name): ListFeed | ListFeed[] => {
    if (name === 'rss' && isKindDisabled(config, 'rss')) return [];
    const definition = toRecord(toRecord(config.outputformats)[name]);
    const mediaType = toText(definition.mediatype) ?? '';
    const format = findFeedFormat(`${name} ${mediaType} ${toText(definition.basename)}`);
    if (!format) return [];
    const [suffix = format === 'json' ? 'json' : 'xml'] = toTextList(
      toRecord(toRecord(config.mediatypes)[mediaType]).suffixes,
    );
    // `rssURI` is what Hugo had before output formats.
    const file = toText(name === 'rss' && config.rssuri) ?? `${toText(definition.basename) ?? 'index'}.${suffix}`;
    return { name: joinAddress(toText(definition.path) ?? '', file).slice('/'.length), format };
  });
}

/** Tells a feed's format from the names in its definition. Plain `json` is nearly always a theme's search index. */
function findFeedFormat(names: string): ListFeed['format'] | undefined {
  if (/json/i.test(names)) return /feed/i.test(names) ? 'json' : undefined;
  if (/^atom|atom\+xml/i.test(names)) return 'atom';
  return /rss|^feed/i.test(names) ? 'rss' : undefined;
}

export function isKindDisabled(config: LooseRecord, kind: string): boolean {
  return toTextList(config.disablekinds).some((name) => name.toLowerCase() === kind);
}

export function listHugoTaxonomies(config: LooseRecord, urlize: (text: string) => string): OldTaxonomy[] {
  // Before Hugo 0.73, the two kinds of taxonomy pages were called `taxonomy` and `taxonomyTerm`.
  const isTermDisabled =
    isKindDisabled(config, 'term') || (isKindDisabled(config, 'taxonomy') && isKindDisabled(config, 'taxonomyterm'));
  if (isTermDisabled) return [];
  const permalinks = toRecord(config.permalinks);
  const plurals = Object.values(toRecord(config.taxonomies ?? DEFAULT_TAXONOMIES)).flatMap(
    (name) => toText(name) ?? [],
  );
  return plurals.map((plural) => {
    const key = plural.toLowerCase();
    // On a term's page all of these placeholders stand for the term. A pattern with any other is not used.
    const pattern = toText(toRecord(permalinks.term)[key] ?? permalinks[key])
      ?.replace(/:(slugor\w+|title|filename|contentbasename)\b/, ':slug')
      .replace(/:sections?\b/, urlize(plural));
    const isUsable = pattern !== undefined && /^[^:]*:slug[^:]*$/.test(pattern);
    const path = joinAddress(isUsable ? pattern : `${urlize(plural)}/:slug`, '');
    return { key, pattern: path, feeds: listHugoFeeds(config, 'term'), indexFeeds: listHugoFeeds(config, 'taxonomy') };
  });
}
