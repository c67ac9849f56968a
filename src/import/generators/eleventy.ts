import { formatDate, parseDate, type WrittenDate } from '../../content/dates/convert.ts';
import { hasNoPage } from '../../content/front-matter/visibility.ts';
import { stripDatePrefix } from '../../content/links/permalink.ts';
import { isImageFile } from '../../media/formats.ts';
import { UserError } from '../../model/problem.ts';
import { DOCUMENT_EXTENSION, findDate, type OldDocument, parseDateFromName } from '../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../source/loose-values.ts';
import { DATE_SOURCE, readFileDate } from './eleventy-dates.ts';
import { readEleventyIgnoreRules } from './eleventy-ignores.ts';
import { applySlugFilter, stripEleventyDate } from './eleventy-slugs.ts';
import type { GeneratorOptions, OldFileRole, PublishInfo, SiteGenerator } from './generator.ts';
import { applyIgnoreRules } from './ignore-rules.ts';
import { isHiddenByDefaults, pickInheritedKeys } from './inherited-keys.ts';
import { expandPattern, joinAddress, toDatePlaceholders, toFolderPrefix } from './url-patterns.ts';

export const ELEVENTY_CONFIG = /^(\.eleventy\.js|eleventy\.config\.[cm]?[jt]s)$/;

/**
 * The file types that are imported as assets, besides images. Eleventy's config decides in code which files are copied,
 * so the import takes only types that are meant to be served.
 */
const ASSET_EXTENSION = /\.(pdf|mp[34]|m4a|webm|ogg|mov|vtt|zip|ico|css|woff2?)$/i;
const TEMPLATE_EXTENSION = /\.(njk|liquid|webc|hbs|mustache|ejs|haml|pug|mdx|11ty\.[cm]?js|11tydata\.[cm]?js)$/;
/** Matches tags that only group posts into a collection for the templates, and are not imported as tags. */
const COLLECTION_TAG = /^(all|nav|posts?|blog|articles?|pages?)$/i;
/** Captures the path, up to any `*`, in an `addPassthroughCopy("…")` call, which copies files unchanged. */
const PASSTHROUGH = /addPassthroughCopy\(\s*\{?\s*["'`](?:\.\/)?([^"'`*]+)/g;
/** Captures the folder in the config's `input: "…"`, without a leading `./`. */
const INPUT_DIR_SETTING = /\binput\s*:\s*["'`]\.?\/?([^"'`]*)/;
/** Captures the `permalink` in a feed template's front matter. */
const FEED_PERMALINK = /permalink"?\s*:\s*["']?([\w./-]+)/;
/** Captures the `outputPath` option of Eleventy's feed plugin. */
const FEED_OUTPUT_PATH = /outputPath\s*:\s*["']([\w./-]+)/;
/** Captures the format in a Liquid filter such as `| date: "%Y/%m"`. */
const DATE_FILTER = /\|\s*date\s*:\s*["'](.*)["']/;
const PLACEHOLDER_BY_STRFTIME_CODE: Record<string, string> = { '%Y': ':year', '%m': ':month', '%d': ':day' };

/** Creates the rules for importing an Eleventy site. */
export function createEleventyGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const configFile = files.find(ELEVENTY_CONFIG);
  // The config is JavaScript. It is only searched as text, and never run.
  const configCode = configFile ? files.readText(configFile) : '';
  const inputDir = toFolderPrefix(INPUT_DIR_SETTING.exec(configCode)?.[1] ?? '');
  const metadata = files.readFirstDataFile(/(^|\/)_data\/(metadata|site|meta)\.(json|ya?ml)$/);
  const feedTemplate = files.find(/(^|\/)(feed|atom|rss)[^/]*\.(njk|liquid)$/);
  const feedText = feedTemplate ? files.readText(feedTemplate) : '';
  const feedPath = FEED_PERMALINK.exec(feedText)?.[1] ?? FEED_OUTPUT_PATH.exec(configCode)?.[1];
  const ignoreRules = readEleventyIgnoreRules(files, inputDir, configCode);
  const passthroughPaths = Array.from(configCode.matchAll(PASSTHROUGH), ([, passthroughPath = '']) =>
    toFolderPrefix(passthroughPath),
  );

  function classifyFile(path: string): OldFileRole | undefined {
    if (path.startsWith('public/')) return { kind: 'static', name: path.slice('public/'.length) };
    if (/(^|\/)_(includes|layouts|data)\//.test(path) || path.startsWith('dist/')) return undefined;
    const isInput = path.startsWith(inputDir);
    const name = isInput ? path.slice(inputDir.length) : path;
    if (isImageFile(path) || ASSET_EXTENSION.test(path)) {
      if (!isInput) return { kind: 'static', name };
      // Eleventy's passthrough copy disregards the ignore rules. They still apply to a file that the config does not
      // name for copying, because it may belong to a hidden post.
      const isPassthrough = passthroughPaths.some((passthroughPath) => `${path}/`.startsWith(passthroughPath));
      return applyIgnoreRules({ kind: 'resource', name }, path, isPassthrough ? [] : ignoreRules);
    }
    if (isInput && TEMPLATE_EXTENSION.test(path) && path !== feedTemplate) {
      const fix = 'If it made a page, write that again. If it set addresses, pass their pattern as --permalink.';
      problems.warn({ file: files.toAbsolutePath(path) }, 'This is code, so it is left out.', fix);
    }
    return isInput && DOCUMENT_EXTENSION.test(path)
      ? applyIgnoreRules({ kind: 'document', name }, path, ignoreRules)
      : undefined;
  }

  /**
   * Merges the JSON data files that apply to a document (https://www.11ty.dev/docs/data-template-dir/). A folder's file
   * applies to everything below it, and a file named after the document overrides it. Tags are combined.
   */
  function readDirectoryData({ name }: OldDocument): LooseRecord {
    const folders = name.split('/').slice(0, -1);
    // For `a/b/post.md`, the data files are `a/a.json`, `a/b/b.json` and `a/b/post.json`, or their `.11tydata.json`.
    const stems = folders.map((folder, depth) => [...folders.slice(0, depth + 1), folder].join('/'));
    const dataFiles = [...stems, name.replace(/\.\w+$/, '')].flatMap((stem) =>
      ['json', '11tydata.json'].map((extension) => `${inputDir}${stem}.${extension}`),
    );
    const layers = dataFiles.filter((path) => files.paths.has(path)).map((path) => files.readDataFile(path));
    return Object.assign({}, ...layers, { tags: layers.flatMap(({ tags }) => toTextList(tags)) });
  }

  /**
   * Works out a post's date. `date` is the value to write into its front matter, if one is needed. `known` is the date
   * that Eleventy used, and is set only if that is certain.
   */
  async function resolveDate(
    document: OldDocument,
    dateValue: unknown,
  ): Promise<{ known?: WrittenDate; date?: string }> {
    const text = toText(dateValue) ?? /\d{4}-\d\d-\d\d/.exec(document.path)?.[0];
    if (!toText(dateValue) && parseDateFromName(document)) return { known: parseDateFromName(document) };
    if (text && !DATE_SOURCE.test(text)) return { known: parseDate(text), date: text };
    const { date, isExact } = await readFileDate(document.file, text ?? 'Created');
    if (!isExact) {
      const cause = `Eleventy dated this by its file, which each copy changes. It is now dated ${formatDate(date)}.`;
      problems.warn({ file: document.file }, cause, 'If the old site shows another day, set `date` to that.');
    }
    return { known: isExact ? date : undefined, date: formatDate(date) };
  }

  async function resolvePublishInfo(document: OldDocument): Promise<PublishInfo> {
    const { folders, stem } = document;
    const directoryData = readDirectoryData(document);
    const data = { ...directoryData, ...document.data };
    const ownDate = findDate(document, 'date') ?? parseDateFromName(document);
    const isPost = isBareFolder || Boolean(ownDate) || /^(posts?|blog|articles)$/.test(folders[0] ?? '');
    const dating = isPost ? await resolveDate(document, data.date) : {};
    const date = dating.known;
    const tags = 'override:tags' in data ? data['override:tags'] : directoryData.tags;
    // The keys of `data` are in lower case. This one is `eleventyExcludeFromCollections`.
    const excluded = data.eleventyexcludefromcollections;
    const changes = {
      ...pickInheritedKeys(document, {
        ...directoryData,
        tags: toTextList(tags).filter((tag) => !COLLECTION_TAG.test(tag)),
      }),
      // A keyword such as `Last Modified` is removed from a page, because Tentpost would not read it as a date.
      date: dating.date ?? (DATE_SOURCE.test(toText(data.date) ?? '') ? null : undefined),
      // With `permalink: false`, Eleventy wrote no page.
      draft: hasNoPage(data) || isHiddenByDefaults(document, data) || undefined,
      unlisted: excluded === true || toTextList(excluded).some((name) => COLLECTION_TAG.test(name)) || undefined,
    };
    const kind = isPost ? 'post' : 'page';
    if (String(data.permalink) === 'false') return { kind, address: '', changes };

    if (permalink && isPost && !document.data.permalink) {
      return {
        kind,
        address: expandPattern(permalink, { ...toDatePlaceholders(date), slug: stripDatePrefix(stem) }),
        changes,
      };
    }
    const template = toText(data.permalink);
    if (template) return { kind, address: joinAddress(renderPermalink(template, document, data, date)), changes };
    // Eleventy serves `a/a.md` at `/a/`, as it does `a/index.md`.
    const isIndex = !document.isBundle && (stem === 'index' || stem === folders.at(-1));
    return { kind, address: joinAddress(...folders, isIndex ? '' : stem, ''), changes };
  }

  return {
    name: 'Eleventy',
    settings: {
      url: toText(metadata.url),
      title: toText(metadata.title ?? metadata.name),
      lang: toText(metadata.language ?? metadata.lang),
      feeds: feedPath ? { [feedText.includes('<rss') ? 'rss' : 'atom']: joinAddress(feedPath) } : undefined,
    },
    classifyFile,
    resolvePublishInfo,
  };
}

/**
 * Renders a `permalink` template. Supports only the variables and filters that most sites use, and throws otherwise.
 */
function renderPermalink(
  template: string,
  document: OldDocument,
  data: LooseRecord,
  date: WrittenDate | undefined,
): string {
  const { folders, stem, isBundle } = document;
  const fileSlug = stripEleventyDate(stem);
  const page = { fileSlug, filePathStem: joinAddress(...folders, isBundle ? `${stem}/index` : fileSlug) };
  const unsupportedError = new UserError(
    `Its old address cannot be told from ${template} without running the old site's code.`,
    'Pass the pattern as --permalink, or write the address out in the post.',
  );
  const rendered = template.replace(/\{\{(.*?)\}\}/g, (_, expression: string) => {
    const [variable = '', filter, ...moreFilters] = expression.split('|').map((part) => part.trim().toLowerCase());
    const strftimeFormat = DATE_FILTER.exec(expression)?.[1];
    const format = strftimeFormat?.replace(/%./g, (code) => PLACEHOLDER_BY_STRFTIME_CODE[code] ?? code);
    // A remaining `%` is an unsupported code. The slice removes the leading slash that `expandPattern` adds.
    if (format && date && !format.includes('%')) return expandPattern(format, toDatePlaceholders(toUtc(date))).slice(1);
    const value = toText(
      variable.startsWith('page.') ? toRecord(page)[variable.slice('page.'.length)] : data[variable],
    );
    const filtered = value && filter ? applySlugFilter(filter, value) : value;
    if (filtered === undefined || moreFilters.length > 0) throw unsupportedError;
    return filtered;
  });
  if (rendered.includes('{%')) throw unsupportedError;
  return rendered;
}

function toUtc({ wall, offset = 0 }: WrittenDate): WrittenDate {
  return { wall: wall - offset };
}
