import { posix } from 'node:path';
import { parseDate } from '../../../content/dates/convert.ts';
import { stripDatePrefix } from '../../../content/links/permalink.ts';
import { isImageFile } from '../../../media/formats.ts';
import { stripIndexSuffix } from '../../../model/aliases.ts';
import { writeEmDashes } from '../../convert/astro-dashes.ts';
import { convertAstroPage } from '../../convert/astro-page.ts';
import { convertDirectives, hasAlert } from '../../convert/directives.ts';
import { hardenLineBreaks } from '../../convert/line-breaks.ts';
import { convertMdx } from '../../convert/mdx.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import { OldSiteScripts } from '../../script/modules.ts';
import type { OldDocument } from '../../source/document.ts';
import { toText } from '../../source/loose-values.ts';
import type { GeneratorOptions, OldFileRole, SiteGenerator } from '../generator.ts';
import { type OldRedirect, replaceStructure, warnAboutUnreadIds } from '../old-lists.ts';
import type { PublishInfo } from '../publish-info.ts';
import { readPackageFile } from '../site-data.ts';
import { expandPattern, toDatePlaceholders } from '../url-patterns.ts';
import { ASTRO_DOCUMENT, readAstroCollections } from './collections.ts';
import { readAstroConfig } from './config.ts';
import { convertThemeKeys } from './front-matter.ts';
import { readAstroRoutes } from './routes.ts';
import { readAstroSettings } from './settings.ts';

// The rules for importing an Astro site. Only `public/`, `src/pages/` and the collections that a route shows were
// published. The site's config, routes and components are parsed and never run.
//
// An address is a URL path, and `changes` are the front-matter keys that the import sets, where null removes a key. A
// `static` file is served as it is, a `resource` goes into `content/`, and a `withheld` file is left out with a
// warning. `permalink` is the pattern from `--permalink`.

const MEDIA_EXTENSION = /\.(pdf|mp[34]|m4a|webm|ogg|mov)$/i;

export function createAstroGenerator({ files, permalink, problems }: GeneratorOptions): SiteGenerator {
  const scripts = new OldSiteScripts(files, problems);
  const config = readAstroConfig(files, scripts);
  const { srcDir, pagesDir, publicDir } = config;
  const collections = readAstroCollections(files, scripts, srcDir);
  const routes = readAstroRoutes(files, scripts, config, collections);
  const { settings, author, menuLinks } = readAstroSettings(files, scripts, config, routes);
  const { versions } = readPackageFile(files);
  // Before version 7, Astro made an em dash of `--`, where Tentpost makes an en dash.
  const hasEmDashes = config.hasSmartPunctuation && /^\D*[1-6]\./.test(toText(versions.astro) ?? '');
  const collectionByPath = new Map(
    collections.flatMap((collection) => collection.entries.map(({ filePath }) => [filePath, collection])),
  );
  // Of two entries with one address, the later overwrote the earlier.
  const pathByAddress = new Map([...routes.addresses].map(([path, address]) => [address, path]));
  const shownCollections = new Set([...routes.addresses.keys()].map((path) => collectionByPath.get(path)));
  // These are the feeds that are not of one tag, largest first. A post keeps its id from the first that had it.
  const feeds = routes.feeds
    .filter(({ term }) => term === undefined)
    .sort((a, b) => (b.members?.size ?? 0) - (a.members?.size ?? 0));

  for (const name of routes.guessedCollections) {
    const cause = `The route of the collection \`${name}\` cannot be read without running it, so each entry's id is taken as its slug.`;
    problems.warn({}, cause, 'If the old addresses differ, import again with --permalink.');
  }
  // The ids of a feed of the Markdown files in `src/pages/` are always their URLs.
  if (routes.addresses.size > 0) for (const feed of feeds) if (feed.ids.size === 0) warnAboutUnreadIds(feed, problems);
  for (const path of routes.unreadPages) {
    problems.warn(
      { file: files.toAbsolutePath(path) },
      'This is code, so it is left out.',
      'If the new site needs what it made, write that as a page.',
    );
  }

  /** Returns a file's path within the new `content/`, in which each collection has a folder. */
  function toContentName(path: string): string {
    const collection =
      collectionByPath.get(path) ?? collections.find(({ folder }) => folder && path.startsWith(folder));
    if (collection) return `${collection.name}/${path.slice(collection.folder.length)}`;
    return path.slice([pagesDir, srcDir, ''].find((folder) => path.startsWith(folder))?.length);
  }

  function classifyFile(path: string): OldFileRole | undefined {
    if (path.startsWith(publicDir)) return { kind: 'static', name: path.slice(publicDir.length) };
    const name = toContentName(path);
    const collection = collectionByPath.get(path);
    // With `--permalink`, the first collection is imported even if no route shows it.
    if (collection && !shownCollections.has(collection) && !(permalink && collection === collections[0])) {
      const cause = `No route was found that gives the entries of the collection \`${collection.name}\` pages, so it is left out.`;
      return { kind: 'withheld', name, cause, fix: 'If the new site needs them, copy them to content/.' };
    }
    if (collection || routes.staticPages.has(path)) return { kind: 'document', name };
    const isRoute = path.startsWith(pagesDir) && !`/${name}`.includes('/_');
    if (isRoute && ASTRO_DOCUMENT.test(path)) return { kind: 'document', name };
    if (isRoute && path.endsWith('.html'))
      return {
        kind: 'static',
        name: config
          .toAddress(name.replace(/\.html$/, ''))
          .replace(/\/$/, '/index.html')
          .slice(1),
      };
    // Astro published a file of `src/` only if a page used it, as Tentpost does with one in `content/`.
    const isSource = path.startsWith(srcDir) || name !== path;
    return isSource && (isImageFile(path) || MEDIA_EXTENSION.test(path))
      ? { kind: 'resource', name, servedPaths: [] }
      : undefined;
  }

  function resolvePublishInfo(document: OldDocument): PublishInfo {
    const { path, name, folders, stem } = document;
    const collection = collectionByPath.get(path);
    const changes = convertThemeKeys(document);
    const date = parseDate(toText(changes.date ?? document.data.date) ?? '');
    const feed = feeds.find(({ members }) => members?.has(path)) ?? feeds.find(({ members }) => !members);
    const isPageFolder = collection ? /^(pages?|spec)$/.test(collection.name) : folders.length === 0;
    const kind = date && !path.endsWith('.astro') && (!isPageFolder || feed?.members) ? 'post' : 'page';
    if (permalink && kind === 'post') {
      return {
        kind,
        changes,
        address: expandPattern(permalink, {
          ...toDatePlaceholders(date),
          slug: toText(document.data.slug) ?? stripDatePrefix(stem),
        }),
      };
    }
    const address = collection ? routes.addresses.get(path) : config.toAddress(name.replace(/\.\w+$/, ''));
    const winner = address && collection ? pathByAddress.get(address) : path;
    if (winner !== path) {
      problems.warn(
        { file: document.file },
        `${winner} had this address too and was shown there, so this is a draft.`,
        'To publish it, give it a `slug` of its own and remove `draft`.',
      );
      return { kind, address: '', changes: { ...changes, slug: null, draft: true } };
    }
    // The route's filter refused an entry without an address.
    if (!address && !document.data.draft) {
      problems.warn(
        { file: document.file },
        "The old site's route seems to have filtered this out, so it is a draft.",
        'To publish it, remove `draft`.',
      );
    }
    if (!address) return { kind, address: '', changes: { ...changes, draft: true } };
    const title =
      document.data.title || kind === 'post' ? undefined : stem.replace(/^./, (letter) => letter.toUpperCase());
    // If the feed's links had no trailing slash, neither had its ids, which must stay the same for feed readers.
    const guidPath = feed?.addsSlash === false ? stripIndexSuffix(address) : undefined;
    return { kind, address, guidPath, guid: feed?.ids.get(path) || undefined, changes: { ...changes, title } };
  }

  // A file that a document names is looked for beside the document, then as an import, then in the source folder.
  const findFile = (reference: string, { path }: Pick<OldDocument, 'path'>): string | undefined =>
    [
      reference.startsWith('/') ? undefined : scripts.resolve(path, `./${reference}`),
      scripts.resolve(path, reference),
      scripts.resolve(path, `/${srcDir}${reference}`),
    ].find((file) => file && !ASTRO_DOCUMENT.test(file));

  return {
    name: 'Astro',
    settings,
    author: {
      ...author,
      avatar: author.avatar && toContentName(findFile(author.avatar, { path: srcDir }) ?? author.avatar),
    },
    classifyFile,
    resolvePublishInfo,
    findFile,
    readSource: (path) =>
      path.endsWith('.astro')
        ? convertAstroPage(path, routes.staticPages.get(path) ?? '', files, scripts, problems)
        : files.readText(path),
    convertBody: (context) =>
      context.document.path.endsWith('.mdx') ? convertMdx(context, scripts, problems) : context.document.body,
    convertMarkdown(document) {
      const converted = { ...document, body: convertDirectives(document) };
      const body = hasEmDashes ? writeEmDashes(converted) : converted.body;
      return 'remark-breaks' in versions ? hardenLineBreaks({ ...document, body }) : body;
    },
    deriveSettings: (entries) => ({ plugins: entries.some(({ document }) => hasAlert(document)) ? ['alerts'] : [] }),
    reviseSite(entries) {
      const redirects = config.redirects.flatMap((redirect) => expandRedirect(redirect, entries));
      return replaceStructure({ ...routes, redirects, menuLinks }, entries);
    },
  };
}

/** Turns a redirect with a parameter, such as `/old/[...slug]` to `/blog/[...slug]`, into one for each page it leads to. */
function expandRedirect({ from, to }: OldRedirect, entries: ImportEntry[]): OldRedirect[] {
  const [prefix, parameter] = to.split(/(\[[.\w]+\])\/?$/);
  if (prefix === undefined || !parameter) return from.includes('[') ? [] : [{ from, to }];
  return entries
    .filter(({ address }) => address.startsWith(prefix) && address !== prefix)
    .map(({ address }) => ({
      from: posix.normalize(from.replace(parameter, () => address.slice(prefix.length))),
      to: address,
    }));
}
