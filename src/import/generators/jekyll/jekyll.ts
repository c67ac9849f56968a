import { posix } from 'node:path';
import { decodeString } from 'micromark-util-decode-string';
import picomatch from 'picomatch';
import { configSchema } from '../../../config/schema.ts';
import { toZonedDate, type WrittenDate } from '../../../content/dates/convert.ts';
import { parseBoolean } from '../../../content/front-matter/plain-values.ts';
import { stripDatePrefix } from '../../../content/links/permalink.ts';
import { convertKramdown, type KramdownOptions } from '../../convert/kramdown.ts';
import { createUnknownLiquidSite } from '../../liquid/liquid-site.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import {
  DOCUMENT_EXTENSION,
  findDate,
  isInFuture,
  type OldDocument,
  parseDateFromName,
  readDocument,
} from '../../source/document.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import {
  type GeneratorOptions,
  type OldFileRole,
  type RevisedSite,
  type SiteGenerator,
  withholdUnsupportedFormat,
} from '../generator.ts';
import { applyIgnoreRules } from '../ignore-rules.ts';
import { isHiddenByDefaults, omitOverriddenKeys, pickInheritedKeys } from '../inherited-keys.ts';
import type { PublishInfo } from '../publish-info.ts';
import { expandPattern, hyphenate, joinAddress, toDatePlaceholders, toFolderPrefix } from '../url-patterns.ts';
import { createJekyllPathMatcher, resolveJekyllDefaults } from './defaults.ts';
import { findJekyllAuthor, findKramdownOptions, findTitle } from './features.ts';
import { findFeedTemplate } from './feeds.ts';
import { slugify } from './lists.ts';
import { type JekyllDocumentFacts, JekyllSite } from './site.ts';
import { createJekyllLiquidSite } from './variables.ts';
import { findOrigin, reviseJekyllSite, toJekyllId } from './whole-site.ts';

/** Jekyll's built-in permalink styles (https://jekyllrb.com/docs/permalinks/). */
const PERMALINK_STYLES: Record<string, string> = {
  date: '/:categories/:year/:month/:day/:title:output_ext',
  pretty: '/:categories/:year/:month/:day/:title/',
  ordinal: '/:categories/:year/:y_day/:title:output_ext',
  weekdate: '/:categories/:year/W:week/:short_day/:title:output_ext',
  none: '/:categories/:title:output_ext',
};
/** Splits a path at `_posts/` or `_drafts/`. Jekyll treats the folders in `above` as the post's categories. */
const POST_PATH = /^(?<above>(?:[^_][^/]*\/)*)_(?<kind>posts|drafts)\/(?<below>.*)/;
const THEME_FOLDER = /^_(includes|layouts|sass|data|plugins)\//;
const DATED_NAME = /^\d{2,4}-\d\d?-\d\d?-/;
/** Matches a path with a file or folder whose name starts with `_`, `#` or `~`, which Jekyll skips by default. */
const SPECIAL_NAME = /(^|\/)[_#~]/;
/** Matches a path up to and including the first such name. */
const UP_TO_SPECIAL_NAME = /^(.*?\/)??[_#~][^/]*\/?/;
/** Matches what Jekyll replaces with a hyphen in `:title`, which keeps more punctuation than `:slug` does. */
const TITLE_SEPARATORS = /[^\p{M}\p{L}\p{Nd}._~!$&'()+,;=@]+/gu;
/** Matches a theme's styles, its index for search, its service worker, and a sitemap. */
const REPLACED_TEMPLATE =
  /\.s[ac]ss$|(^|\/)(search|lunr)[\w.-]*\.(json|js)$|^sitemap\.xml$|^(sw|app)(\.min)?\.js$|swconf\.js$/;
const NEVER_SERVED = ['Gemfile*', '*.gemspec', 'vendor', 'gemfiles', 'CNAME', 'package.json', 'package-lock.json'];

/**
 * Creates the rules for importing a Jekyll site. A collection is a folder of documents such as `_recipes/`, and to
 * withhold a file is to leave it out with a warning.
 *
 * Each file gets a role. A `document` is a post or a page, a `resource` is another file among the posts, a `static` file
 * was served as it is, and a file with no role is skipped silently. A role's `name` is the path that the file had in
 * its folder of content or of static files.
 */
export function createJekyllGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const site = new JekyllSite(files);
  const { config, sourceFolder } = site;
  const collections = toRecord(config.collections);
  const style = toText(config.permalink) ?? 'date';
  const sitePattern = PERMALINK_STYLES[style] ?? style;
  const pageSuffix = choosePageSuffix(sitePattern);
  const timezone = configSchema.shape.timezone.safeParse(config.timezone).data ?? 'UTC';
  const origin = findOrigin(site);
  // The import calls `classifyFile` and `resolvePublishInfo` for the files, then `reviseSite` once, and converts the
  // bodies last. These variables carry what one step learns to the later ones.
  const factsByPath = new Map<string, JekyllDocumentFacts>();
  const addressesByPath = new Map<string, string>();
  const feedTemplates: OldDocument[] = [];
  const otherTemplates: OldDocument[] = [];
  let liquidSite = createUnknownLiquidSite();
  const markdownOptionsByPath = new Map<string, KramdownOptions>();
  const isNeverServed = createGlobMatcher(NEVER_SERVED);
  const excludeRules = toTextList(config.exclude).map((pattern) => {
    return { list: 'exclude', pattern, matches: createJekyllPathMatcher(pattern.replace(/^\.?\//, '')) };
  });
  const isIncluded = createGlobMatcher(toTextList(config.include ?? '**/.htaccess'));
  const collectionsFolder = toFolderPrefix(toText(config.collections_dir) ?? '');
  const stripCollectionsFolder = (path: string): string =>
    path.startsWith(collectionsFolder) ? path.slice(collectionsFolder.length) : path;

  /** Returns the name of the collection that a file is in, if Jekyll made pages of that collection (`output: true`). */
  function findOutputCollection(path: string): string | undefined {
    const name = /^_([^/]+)\//.exec(stripCollectionsFolder(path))?.[1];
    return name && toRecord(collections[name]).output === true ? name : undefined;
  }

  function classifyFile(fullPath: string): OldFileRole | undefined {
    if (!fullPath.startsWith(sourceFolder)) return undefined;
    const path = fullPath.slice(sourceFolder.length);
    if (isNeverServed(path) && !isIncluded(path)) return undefined;
    const role = applyIgnoreRules(classifyByPath(path), path, isIncluded(path) ? [] : excludeRules);
    if (role?.kind === 'static') site.staticPaths.push(role.name);
    if (role?.kind !== 'document' || POST_PATH.test(path) || /\.(md|markdown)$/i.test(path)) return role;
    return classifyTemplate(fullPath, role);
  }

  /** `path` is from the source folder. Any file with front matter counts as a document here. */
  function classifyByPath(path: string): OldFileRole | undefined {
    const fullPath = sourceFolder + path;
    // A dot-file is not in `files.paths`. Jekyll served it only if `include` names it.
    if (!files.paths.has(fullPath)) return isIncluded(path) ? { kind: 'static', name: path } : undefined;
    // A bare folder of posts is treated as if it were `_posts/`.
    const postPath = isBareFolder && !POST_PATH.test(path) ? `_posts/${path}` : stripCollectionsFolder(path);
    const post = POST_PATH.exec(postPath)?.groups;
    if (post) {
      const name = `${post.kind}/${post.above}${post.below}`;
      if (DOCUMENT_EXTENSION.test(path)) return { kind: 'document', name };
      return /\.(textile|adoc|asciidoc|org|rst)$/i.test(path) || files.startsWithFrontMatter(fullPath)
        ? withholdUnsupportedFormat(name)
        : { kind: 'resource', name };
    }
    const collection = findOutputCollection(path);
    if (SPECIAL_NAME.test(path) && !isIncluded(path) && !collection)
      return withholdUnpublished(stripCollectionsFolder(path));
    const name = collection ? stripCollectionsFolder(path).slice('_'.length) : path;
    if (collection && /\/[_#~]/.test(name)) return withholdUnpublished(name);
    if (files.startsWithFrontMatter(fullPath)) return { kind: 'document', name };
    // Markdown without front matter is a document too, because GitHub Pages makes a page of it.
    return { kind: /\.(md|markdown)$/i.test(path) ? 'document' : 'static', name };
  }

  /**
   * Decides about a file that Jekyll rendered as a template and that is not Markdown. HTML is a page, and a feed
   * or any other file is noted for `reviseSite`, unless it belongs to the old theme or Tentpost writes it itself.
   */
  function classifyTemplate(path: string, role: OldFileRole): OldFileRole | undefined {
    const { name } = role;
    if (REPLACED_TEMPLATE.test(name)) return undefined;
    const document = readDocument(files, path, name);
    const isFeed = findFeedTemplate(site, document) !== undefined;
    if (!isFeed && DOCUMENT_EXTENSION.test(name)) return role;
    const { published } = { ...resolveJekyllDefaults(config, [name], 'pages'), ...document.data };
    if (parseBoolean(published) !== false) (isFeed ? feedTemplates : otherTemplates).push(document);
    return undefined;
  }

  /**
   * Returns whether Jekyll skipped a file in `_posts/`, and warns if so. Jekyll reads only files whose names start with
   * a date and that are not in a folder such as `_old`. `below` is the path within `_posts/`.
   */
  function checkForSkippedPost({ path, file }: OldDocument, below: string): boolean {
    if (DATED_NAME.test(posix.basename(path)) && !/^[_#~]/.test(below)) return false;
    const cause = 'Jekyll skipped this file because of its name, so it is imported as a draft.';
    problems.warn({ file }, cause, 'To publish it, remove `draft` from the imported file.');
    return true;
  }

  function resolvePublishInfo(document: OldDocument): PublishInfo {
    const path = document.path.slice(sourceFolder.length);
    const post = POST_PATH.exec(stripCollectionsFolder(path))?.groups;
    const collection = findOutputCollection(path);
    const type = post || isBareFolder ? 'posts' : (collection ?? 'pages');
    const defaults = resolveJekyllDefaults(config, [path, stripCollectionsFolder(path)], type);
    const data = { ...defaults, ...document.data };
    const slug = toText(data.slug) ?? stripDatePrefix(document.stem);
    // A post's own `category` and `tags` replace the defaults, but its `categories` are added to them.
    const folders = post?.above?.split('/') ?? [];
    const defaultCategories = splitWords(defaults.categories);
    const categories = [
      ...folders,
      ...toTextList(data.category),
      ...defaultCategories,
      ...splitWords(document.data.categories),
    ];
    const date = findLocalDate(document, timezone);
    const facts = {
      collection: type,
      data,
      slug,
      date,
      tags: [...toTextList(data.tag), ...splitWords(document.written.tags ?? defaults.tags)].filter(Boolean),
      categories: [...new Set(categories.filter(Boolean))],
    };
    factsByPath.set(document.path, facts);
    // A collection's own folder is not a part of `:path`.
    const pathFolders = type === 'pages' ? document.folders : document.folders.slice(1);
    const values = {
      ...toDatePlaceholders(date),
      title: hyphenate(slug, TITLE_SEPARATORS),
      slug: slugify(slug),
      name: slugify(document.stem),
      basename: document.stem,
      categories: [...new Set(categories.map((name) => name.toLowerCase()))].join('/'),
      slugified_categories: [...new Set(categories.map(slugify))].join('/'),
      collection: type,
      path: [...pathFolders, document.stem].join('/'),
      output_ext: '.html',
    };
    const collectionPattern = toText(toRecord(collections[type]).permalink);
    const isDraft =
      post?.kind === 'drafts' ||
      parseBoolean(document.data.published) === false ||
      isHiddenByDefaults(document, data) ||
      (post !== undefined && checkForSkippedPost(document, post.below ?? '')) ||
      (type !== 'posts' && collection !== undefined && isInFuture(date));
    // Tentpost has no `defaults`, so the title, author, language and tags that they gave are written into the post.
    // `changes` holds all the front-matter keys that the import sets.
    const inheritedKeys = pickInheritedKeys(document, {
      ...omitOverriddenKeys(document, defaults),
      categories: [...folders, ...defaultCategories],
    });
    const changes = {
      ...inheritedKeys,
      title: toPlainTitle(data.title) ?? inheritedKeys.title,
      date: timezone === 'UTC' ? undefined : findUtcDate(document),
      draft: isDraft || undefined,
    };

    if (type !== 'posts') {
      const defaultPattern = `${collection ? '/:collection' : ''}/:path${document.isBundle ? '/' : pageSuffix}`;
      const isHome = document.name.startsWith('index.');
      return {
        kind: 'page',
        address: expandPattern(toText(data.permalink) ?? collectionPattern ?? (isHome ? '/' : defaultPattern), values),
        // Jekyll gives a collection's untitled document a title made from its slug, as it does a post.
        changes: collection && !toText(data.title) ? { ...changes, title: toTitle(slug) } : changes,
      };
    }
    // What `--permalink` calls `:slug` is Jekyll's `:title`.
    const explicitPattern = toText(document.data.permalink) ?? permalink?.replace(':slug', ':title');
    const pattern = explicitPattern ?? toText(data.permalink) ?? collectionPattern ?? sitePattern;
    // A post without a date was never published, so it has no address to keep.
    const address = date ? expandPattern(PERMALINK_STYLES[pattern] ?? pattern, values) : '';
    // Jekyll gives an untitled post a title made from its slug.
    const title = toText(data.title) ? changes.title : toTitle(slug);
    return {
      kind: 'post',
      address,
      // jekyll-feed identifies a post by its address's folder and its slug, and feed readers must see the same id.
      guidPath: toJekyllId({ address, facts }),
      changes: { ...changes, title, ...(!date && !data.date && { draft: true }) },
    };
  }

  function reviseSite(oldEntries: ImportEntry[]): RevisedSite {
    const entries = oldEntries.flatMap((entry) => {
      const facts = factsByPath.get(entry.document.path);
      return facts ? { ...entry, facts } : [];
    });
    const options = { site, entries, origin: origin ?? '' };
    const fullSite = createJekyllLiquidSite(options);
    // A bare folder has no config, so a variable that is missing may well have had a value.
    liquidSite = isBareFolder ? { ...fullSite, isConfigured: false, hasAllVariables: false } : fullSite;
    const revised = reviseJekyllSite({ ...options, liquidSite, feedTemplates, otherTemplates }, problems);
    for (const entry of entries) {
      addressesByPath.set(entry.document.path, entry.address);
      markdownOptionsByPath.set(entry.document.path, findKramdownOptions(site, entry, revised.settings));
    }
    return revised;
  }

  /** A browser resolved a relative URL from the page's address, where the build starts from its file. */
  function findFile(reference: string, { path }: Pick<OldDocument, 'path'>): string | undefined {
    const address = addressesByPath.get(path);
    if (!address || reference.startsWith('/')) return undefined;
    return sourceFolder + posix.join(address.replace(/[^/]*$/, ''), reference).slice('/'.length);
  }

  return {
    name: 'Jekyll',
    author: findJekyllAuthor(site),
    settings: {
      url: origin && origin.replace(/\/$/, '') + joinAddress(toText(config.baseurl) ?? '', ''),
      title: findTitle(site),
      lang: toText(config.lang ?? config.locale),
      timezone: toText(config.timezone),
    },
    classifyFile,
    resolvePublishInfo,
    reviseSite,
    findFile,
    getLiquidSite: () => liquidSite,
    convertMarkdown: (document) => convertKramdown(document, markdownOptionsByPath.get(document.path) ?? {}),
  };
}

/**
 * Withholds a document that Jekyll made no page of, such as one in a collection without `output`. The warning names the
 * folder, so one warning covers all of its files.
 */
function withholdUnpublished(name: string): OldFileRole | undefined {
  if (!DOCUMENT_EXTENSION.test(name) || THEME_FOLDER.test(name)) return undefined;
  const cause = `Jekyll made no page of ${UP_TO_SPECIAL_NAME.exec(name)?.[0] ?? name}, so it is left out.`;
  return { kind: 'withheld', name, cause, fix: 'To publish any of it, copy that to content/.' };
}

/** Returns the ending of a page's address, which Jekyll copies from the site's permalink pattern for posts. */
function choosePageSuffix(sitePattern: string): string {
  if (sitePattern.endsWith('/')) return '/';
  return /(:output_ext|\.html)$/.test(sitePattern) ? '.html' : '';
}

function toTitle(slug: string): string {
  return slug.replaceAll('-', ' ').replace(/(?<!\S)./g, (first) => first.toUpperCase());
}

/** Returns a matcher for the paths that match one of the globs or lie in a folder that does. */
function createGlobMatcher(globs: string[]): (path: string) => boolean {
  return picomatch(
    globs.map((glob) => glob.replace(/^\/|\/$/g, '')).flatMap((glob) => (glob ? [glob, `${glob}/**`] : [])),
  );
}

function splitWords(value: unknown): string[] {
  return typeof value === 'string' ? value.split(/\s+/) : toTextList(value);
}

/**
 * Returns the `date` with a `Z`, if it is a YAML timestamp without a zone. YAML takes that to be in UTC
 * (https://yaml.org/type/timestamp.html), where Jekyll reads any other form of date in the site's zone.
 */
function findUtcDate({ head }: OldDocument): string | undefined {
  const [, day, time] = /^date *: *(\d{4}-\d\d-\d\d)[ T]+(\d\d:\d\d:\d\d)[ \t]*\r?$/m.exec(head) ?? [];
  return day && `${day}T${time}Z`;
}

/** Returns a title as a browser showed it. Jekyll's themes print a title as HTML, where Tentpost takes it as text. */
function toPlainTitle(title: unknown): string | undefined {
  const text = toText(title) ?? '';
  if (!/<\/(a|b|code|del|em|i|s|small|span|strong|su[bp])>|<br\b|&#?\w+;/i.test(text)) return undefined;
  return (
    decodeString(
      text
        .replace(/<br\b[^<>]*>/gi, ' ')
        .replace(/<\/?[a-z][^<>]*>/gi, '')
        // `decodeString` would also undo Markdown's backslash escapes, so backslashes pass through it as entities.
        .replaceAll('\\', '&#92;'),
    ).trim() || undefined
  );
}

/** Returns a document's date in the site's time zone, which is the date that Jekyll puts in its address. */
function findLocalDate(document: OldDocument, timezone: string): WrittenDate | undefined {
  const date =
    findDate({ data: { date: findUtcDate(document) } }, 'date') ??
    findDate(document, 'date') ??
    parseDateFromName(document);
  // `wall` is the time as written, in milliseconds, and `offset` is how far that is ahead of UTC.
  return date?.offset === undefined ? date : toZonedDate(date.wall - date.offset, timezone);
}
