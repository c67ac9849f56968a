import { tagPath } from '../../../model/paths.ts';
import { toTag } from '../../../model/tag.ts';
import { emptyExpressions } from '../../convert/astro-page.ts';
import { toAlphanumeric } from '../../plan/internal-links.ts';
import { ASTRO_SCRIPT, type OldSiteScripts, SCRIPT_EXTENSION } from '../../script/modules.ts';
import { callValue, isPlainObject, readProperty, UNKNOWN } from '../../script/values.ts';
import { toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { OldList, OldListFeed } from '../old-lists.ts';
import { countOwnWords, extractIntroduction, MAX_LIST_WORDS } from '../site-data.ts';
import { ASTRO_DOCUMENT, type AstroCollection, type AstroEntry, readEntryData } from './collections.ts';
import type { AstroConfig } from './config.ts';

// Works out what the files in an Astro site's `src/pages/` made (https://docs.astro.build/en/guides/routing/): the
// address of each entry of a collection, the lists, and the feeds. It folds `getStaticPaths` and the argument of `rss`.
//
// To fold code is to work out its value from its syntax without running it, as `callValue` does for a function. The
// result is `UNKNOWN` where that cannot be done. An address is a URL path, and a term is a tag or a category.

export interface AstroRoutes {
  /** The address of each entry that had a page, by the path of its file. */
  addresses: Map<string, string>;
  /** The names of the collections whose addresses are the usual ones, since their route cannot be read. */
  guessedCollections: Set<string>;
  lists: OldList[];
  feeds: AstroFeed[];
  /** The `.astro` files that are pages with words of their own, each with the part of its template to import. */
  staticPages: Map<string, string>;
  /** The files that made something else, which the new site will lack. */
  unreadPages: string[];
  hasSearchPage: boolean;
  /** The title that the front page gave its layout. */
  homeTitle?: string;
}

export interface AstroFeed extends OldListFeed {
  /** The id of each item whose link is known, by the path of its entry's file. */
  ids: Map<string, string>;
  /** False if the feed's links had no trailing slash. */
  addsSlash: boolean;
}

/** Captures the name in `[slug]` or `[...slug]`. */
const ROUTE_PARAMETER = /\[(?:\.\.\.)?(\w+)\]/g;
const TERM_PARAMETER = /tag|categor|topic/i;
/** Matches the routes that Tentpost replaces, or that only served the old theme. */
const THEME_ROUTE = /^(404|500)\.|\.(png|svg|jpg|webp|txt|webmanifest|css)\.\w+$|\b(sitemap|manifest|search)\b/;
const DEFAULT_PAGE_SIZE = 10;

export function readAstroRoutes(
  files: OldSiteFiles,
  scripts: OldSiteScripts,
  config: AstroConfig,
  collections: AstroCollection[],
): AstroRoutes {
  const routes: AstroRoutes = {
    addresses: new Map(),
    guessedCollections: new Set(),
    lists: [],
    feeds: [],
    staticPages: new Map(),
    unreadPages: [],
    hasSearchPage: false,
  };
  const entries = collections.flatMap((collection) => collection.entries);
  const byData = new Map<unknown, AstroEntry>(entries.map((entry) => [entry.data, entry]));
  const bySlug = new Map(entries.map((entry) => [entry.slug, entry]));
  // A script may pass on an entry, a copy of it or only its `data`, so an entry is recognized by that object.
  const toEntry = (value: unknown): AstroEntry | undefined =>
    byData.get(readProperty(value, 'data')) ?? byData.get(value);
  const toPaths = (values: unknown[]): Set<string> =>
    new Set(values.flatMap((value) => toEntry(value)?.filePath ?? []));
  const markdownPages = [...files.paths].filter(
    (path) => path.startsWith(config.pagesDir) && ASTRO_DOCUMENT.test(path),
  );
  const published = [
    ...entries.map(({ data }) => data),
    ...markdownPages.map((path) => readEntryData(files, path)),
  ].filter(({ draft }) => !draft);
  const listTerms = (...keys: string[]): Set<string> =>
    new Set(published.flatMap((data) => keys.flatMap((key) => toTextList(data[key]))));
  const terms = listTerms('tags', 'categories', 'category');
  const termsByLetters = Map.groupBy(terms, toAlphanumeric);
  // The site's way of making slugs is not known, so a parameter is matched to a term by its letters and digits.
  const findTerm = (text: string): string | undefined => {
    const similar = termsByLetters.get(toAlphanumeric(text)) ?? [];
    return similar.find((term) => tagPath(toTag(term)) === tagPath(toTag(text))) ?? similar[0];
  };

  /** Lists the collections that a page, or a script that it imports, asks for by name. */
  function listNamedCollections(path: string): AstroCollection[] {
    const findIn = (paths: string[]): AstroCollection[] => {
      const calls = paths
        .flatMap((script) => scripts.listCalls(script))
        .filter(({ callee }) => callee === 'getCollection');
      const names = calls.map((call) => call.readArguments()[0]);
      return collections.filter(({ name }) => names.includes(name));
    };
    const own = findIn([path]);
    return own.length > 0 ? own : findIn(scripts.listImportedScripts(path)).slice(0, 1);
  }

  /** Returns a route's address for some parameters, or undefined if one of them is unknown. */
  function fillRoute(route: string, params: unknown): string | undefined {
    const isKnown = [...route.matchAll(ROUTE_PARAMETER)].every(([text, name = '']) => {
      const value = readProperty(params, name);
      return toText(value) !== undefined || (text.includes('...') && !value);
    });
    return isKnown
      ? config.toAddress(route.replace(ROUTE_PARAMETER, (_, name) => toText(readProperty(params, name)) ?? ''))
      : undefined;
  }

  /** Records the entries' pages and the lists that a route with parameters made. Returns false if none is found. */
  function readDynamicPage(path: string, route: string): boolean {
    // This stands in for Astro's `paginate`. It adds `listed`, all the items, from which the list's posts are read.
    const paginate = (items: unknown, options: unknown): unknown => {
      if (!Array.isArray(items)) return UNKNOWN;
      const size = Math.max(Number(toText(readProperty(options, 'pageSize'))) || DEFAULT_PAGE_SIZE, 1);
      // `[...page]` leaves the number off the first page, and `[page]` does not.
      const pages = Array.from({ length: Math.ceil(items.length / size) || 1 }, (_, index) =>
        index === 0 && route.includes('[...page]') ? undefined : index + 1,
      );
      return pages.map((page) => ({ params: { ...Object(readProperty(options, 'params')), page }, listed: items }));
    };
    const results = callValue(scripts.load(path).scope.read('getStaticPaths'), [{ paginate }]);
    const names = Array.from(route.matchAll(ROUTE_PARAMETER), ([, name = '']) => name);
    const termName =
      names.find((name) => TERM_PARAMETER.test(name)) ?? (TERM_PARAMETER.test(route) ? names[0] : undefined);
    const rendersEntry = /<Content\b|\brender\(|Detail|PostLayout/.test(files.readText(path));
    let isRead = false;
    let firstPage: OldList | undefined;
    for (const result of Array.isArray(results) ? results : []) {
      const [params, props, listed] = ['params', 'props', 'listed'].map((key) => readProperty(result, key));
      const address = fillRoute(route, params);
      if (!address) continue;
      // Props that hold the neighbouring posts are skipped, so that the page's own entry is found.
      const members = Object.entries(isPlainObject(props) ? props : {}).filter(
        ([key]) => !/prev|next|older|newer/i.test(key),
      );
      const named =
        rendersEntry && !termName && !listed
          ? bySlug.get(toText(readProperty(params, names.at(-1) ?? '')) ?? '')
          : undefined;
      const entry = [props, ...members.map(([, value]) => value)].map(toEntry).find(Boolean) ?? named;
      const term = termName && findTerm(toText(readProperty(params, termName)) ?? '');
      if (entry) routes.addresses.set(entry.filePath, routes.addresses.get(entry.filePath) ?? address);
      else if (termName) routes.lists.push({ address, term: term ?? '' });
      else if (firstPage) firstPage.laterPages?.push(address);
      else if (Array.isArray(listed)) {
        firstPage = { address, members: toPaths(listed), laterPages: [] };
        routes.lists.push(firstPage);
      } else if (/\/\d+(\/|\.html)$/.test(address)) routes.lists.push({ address });
      else continue;
      isRead = true;
    }
    return isRead || guessDynamicPage(path, route, names, termName);
  }

  /** Gives a route whose `getStaticPaths` cannot be read the parameters that most sites use. */
  function guessDynamicPage(path: string, route: string, names: string[], termName: string | undefined): boolean {
    const [name = '', ...others] = names.filter((other) => other !== 'page');
    if (others.length > 0) return false;
    if (termName || !name) {
      const routeTerms = /categor/i.test(route) ? listTerms('categories', 'category') : listTerms('tags');
      // A route that names no way to make slugs had the tags as they are written.
      const hasSlugs = /slugif|kebab|toLowerCase/i.test(files.readText(path));
      for (const term of termName ? routeTerms : [undefined]) {
        const address = fillRoute(route, {
          [name]: term && hasSlugs ? toTag(term).slug : term,
          page: route.includes('[page]') ? 1 : undefined,
        });
        if (address) routes.lists.push({ address, term });
      }
      return true;
    }
    // A route with a name such as `[year]` made lists, and no pages of entries.
    if (!/slug|id|post|path|entry|article|title/i.test(name)) return false;
    const named = listNamedCollections(path).filter(
      ({ entries }) => !entries.some(({ filePath }) => routes.addresses.has(filePath)),
    );
    for (const collection of named) {
      routes.guessedCollections.add(collection.name);
      for (const { filePath, slug } of collection.entries)
        routes.addresses.set(filePath, routes.addresses.get(filePath) ?? fillRoute(route, { [name]: slug }) ?? '');
    }
    return named.length > 0;
  }

  /**
   * Records a route without parameters as the page of one entry, a list of posts, or a page of its own. A template with
   * at most `MAX_LIST_WORDS` words counts as only a list. Such a front page keeps just its introduction.
   */
  function readStaticPage(path: string, route: string): void {
    const address = config.toAddress(route);
    // The template is what follows the script between the component's `---` lines.
    const template = files.readText(path).replace(ASTRO_SCRIPT, '');
    if (address === '/') {
      const [, text, variable = ''] = /\s(?:page)?title=(?:"([^"]+)"|\{(\w+)\})/i.exec(template) ?? [];
      routes.homeTitle = text ?? toText(scripts.load(path).scope.read(variable));
    }
    const shown = scripts
      .listCalls(path)
      .filter(({ callee }) => /^getEntry(BySlug)?$/.test(callee))
      .map((call) => call.readArguments());
    const entry = entries.find(({ collection, slug }) =>
      shown.some(([name, id]) => name === collection && id === slug),
    );
    const { scope } = scripts.load(path);
    const inVariables = toPaths(scope.listOwnNames().flatMap((name) => scope.read(name)));
    const named = listNamedCollections(path);
    const listsPosts = named.length > 0 || /\b(Astro|meta)\.glob\b/.test(files.readText(path));
    const wordCount = countOwnWords(emptyExpressions(template));
    const introduction = extractIntroduction(emptyExpressions(template), false);
    if (entry && !routes.addresses.has(entry.filePath)) routes.addresses.set(entry.filePath, address);
    else if (listsPosts && address === '/' && wordCount - countOwnWords(introduction) <= MAX_LIST_WORDS) {
      if (introduction) routes.staticPages.set(path, introduction);
    } else if (listsPosts && wordCount <= MAX_LIST_WORDS) {
      routes.lists.push({
        address,
        members: [inVariables, toPaths(named.flatMap((collection) => collection.entries))].find(({ size }) => size > 0),
      });
    } else routes.staticPages.set(path, template);
  }

  /**
   * Records the feeds that an endpoint made, with their items' ids. Returns false if it is no feed that can be read.
   */
  function readFeed(path: string, route: string): boolean {
    const text = files.readText(path);
    if (
      !/@astrojs\/rss|from ['"]feed['"]|<rss[\s>]|<feed\s|jsonfeed\.org/.test(text) &&
      !/^(rss|feed|atom)\.xml$|\]\.xml$/.test(route)
    )
      return false;
    const { scope } = scripts.load(path);
    const site = config.site ? new URL(config.site) : undefined;
    // The stand-in for `rss` returns its argument, so the handler's result is the feed's options.
    const options = [scope.read('GET'), scope.read('get')]
      .map((handler) => callValue(handler, [{ site }]))
      .find(isPlainObject);
    const addsSlash = readProperty(options, 'trailingSlash') !== false;
    const base = URL.parse(
      String(options?.site instanceof URL ? options.site : (toText(options?.site) ?? config.site)),
    );
    const byTitle = Map.groupBy(entries, ({ data }) => data.title);
    const byAddress = new Map([...routes.addresses].map(([file, address]) => [address.replace(/\/$/, ''), file]));
    const ids = new Map<string, string>();
    for (const item of Array.isArray(options?.items) ? options.items : []) {
      const link = toText(readProperty(item, 'link'));
      if (!link) continue;
      const namesakes = byTitle.get(readProperty(item, 'title')) ?? [];
      const file =
        byAddress.get(link.replace(config.basePath, '').replace(/^\/?/, '/').replace(/\/$/, '')) ??
        (namesakes.length === 1 ? namesakes[0]?.filePath : undefined);
      if (file) ids.set(file, toItemId(link, base, addsSlash));
    }
    const named = listNamedCollections(path).flatMap((collection) => collection.entries);
    const members = ids.size > 0 ? new Set(ids.keys()) : named.length > 0 ? toPaths(named) : undefined;
    const isRss = /@astrojs\/rss|<rss[\s>]|\.rss2\(/.test(text) && !route.includes('atom');
    const format = route.endsWith('.json') ? 'json' : isRss || !/atom/i.test(text + route) ? 'rss' : 'atom';
    if (!route.includes('[')) routes.feeds.push({ address: `/${route}`, format, members, ids, addsSlash });
    else if (!TERM_PARAMETER.test(route)) return false;
    else
      for (const term of terms)
        routes.feeds.push({
          address: `/${route.replace(ROUTE_PARAMETER, toTag(term).slug)}`,
          format,
          term,
          ids,
          addsSlash,
        });
    return true;
  }

  // An underscore at the start of a name keeps a file or folder from being a route.
  const pages = [...files.paths].filter(
    (path) => path.startsWith(config.pagesDir) && !path.slice(config.pagesDir.length - 1).includes('/_'),
  );
  const toRoute = (path: string): string => path.slice(config.pagesDir.length).replace(/\.\w+$/, '');
  const components = pages.filter((path) => path.endsWith('.astro'));
  // Feeds come last, because their items are matched with the entries' addresses.
  for (const path of [
    ...components.toSorted((a, b) => Number(b.includes('[')) - Number(a.includes('['))),
    ...pages.filter((path) => SCRIPT_EXTENSION.test(path)),
  ]) {
    const route = toRoute(path);
    if (/^search(\/index)?$/.test(route)) routes.hasSearchPage = true;
    else if (THEME_ROUTE.test(path.slice(config.pagesDir.length))) continue;
    else if (path.endsWith('.astro') && !route.includes('[')) readStaticPage(path, route);
    else if (!(path.endsWith('.astro') ? readDynamicPage : readFeed)(path, route)) routes.unreadPages.push(path);
  }
  // A blog whose route is missing or comes from a theme's package is taken to have had the usual one.
  const blog = collections.find(({ name }) => /^(blog|posts?|articles)$/.test(name));
  if (blog && !blog.entries.some(({ filePath }) => routes.addresses.has(filePath))) {
    routes.guessedCollections.add(blog.name);
    for (const { filePath, slug } of blog.entries)
      routes.addresses.set(filePath, config.toAddress(`${blog.name}/${slug}`));
  }
  return routes;
}

/** Returns the `guid` that @astrojs/rss makes of an item's link. It is empty if the site's URL is not known. */
function toItemId(link: string, site: URL | null, addsSlash: boolean): string {
  if (URL.canParse(link)) return link;
  const path = link.replace(/\/index\.html$/, '');
  const hasExtension = /\.[^/.]*$/.test(path);
  const ended = addsSlash && !hasExtension ? path.replace(/\/*$/, '/') : addsSlash ? path : path.replace(/\/+$/, '');
  return URL.parse(ended.replace(/\/+/g, '/'), site ?? undefined)?.href ?? '';
}
