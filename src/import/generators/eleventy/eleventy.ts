import { posix } from 'node:path';
import { formatDate, parseDate, type WrittenDate } from '../../../content/dates/convert.ts';
import { hasNoPage } from '../../../content/front-matter/visibility.ts';
import { stripDatePrefix } from '../../../content/links/permalink.ts';
import { isImageFile } from '../../../media/formats.ts';
import { UserError } from '../../../model/problem.ts';
import { convertDirectives, hasAlert } from '../../convert/directives.ts';
import { hardenLineBreaks } from '../../convert/line-breaks.ts';
import { rewriteNunjucksMacros } from '../../convert/nunjucks-macros.ts';
import { isHidden } from '../../plan/entry.ts';
import { formatWithFrontMatter, splitScriptFrontMatter } from '../../script/front-matter.ts';
import { OldSiteScripts } from '../../script/modules.ts';
import { readProperty, toPlainData, UNKNOWN } from '../../script/values.ts';
import { findDate, type OldDocument, parseDateFromName } from '../../source/document.ts';
import { toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { GeneratorOptions, SiteGenerator } from '../generator.ts';
import { isHiddenByDefaults, pickInheritedKeys, renameIdKey } from '../inherited-keys.ts';
import { replaceStructure, warnAboutUnreadIds } from '../old-lists.ts';
import type { PublishInfo } from '../publish-info.ts';
import { readPackageFile } from '../site-data.ts';
import { expandPattern, toDatePlaceholders } from '../url-patterns.ts';
import { readEleventyConfig } from './config.ts';
import { DATE_SOURCE, readFileDate } from './dates.ts';
import { createEleventyFileClassifier } from './file-roles.ts';
import { sortEleventyTemplates } from './pages.ts';
import { readEleventySettings } from './settings.ts';
import { type EleventyTemplate, EleventyTemplates } from './templates.ts';
import { createEleventyLiquidSite } from './variables.ts';

// The rules for importing an Eleventy site. Its config and data are JavaScript, which is parsed and never run.
//
// `UNKNOWN` stands for a value that only running the code would give. A template is Eleventy's word for any file that
// becomes a page, and an address is a URL path. `changes` are the front-matter keys that the import sets, where null
// removes a key. A feed's `members` are the paths of its posts, if those are known.

/** Matches tags that only group posts into a collection for the templates, and are not imported as tags. */
const COLLECTION_TAG = /^(all|nav|posts?|blog|articles?|pages?)$/i;
/** Matches the customary names of pages that are not posts. */
const PAGE_NAME = /^(index|about(-me)?|now|uses|contact|colophon|privacy|resume|cv|404)$/i;
/** Captures the text of a first-level heading at the start of Markdown or HTML. */
const LEADING_HEADING = /^\s*(?:# (.+)|<h1\b[^<>]*>([^<>]+)<\/h1>)/;
const POSTS_FOLDER = /^_?(posts?|blog|articles)$/;

export function createEleventyGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const scripts = new OldSiteScripts(files, problems);
  const config = readEleventyConfig(files, scripts, problems);
  const classifyFile = createEleventyFileClassifier(files, config);
  const templates = new EleventyTemplates(files, scripts, config);
  const templatePaths = [...files.paths].filter((path) => classifyFile(path)?.kind === 'document');
  const pages = sortEleventyTemplates(templatePaths, { files, config, templates, problems });
  const { settings, author, menuLinks } = readEleventySettings(files, config, templates, pages);
  const breaksLines = config.hasMarkdownOption('breaks');
  // These packages give Markdown boxes such as `:::note`, which become Tentpost's alerts.
  const hasContainers = readPackageFile(files).dependencies.some((name) => /container|callout|alert|admon/.test(name));
  // A post's id is that of the largest feed that had it. JSON feeds come last, as they have the fewest readers.
  const siteFeeds = pages.feeds
    .filter(({ term }) => term === undefined)
    .sort(
      (a, b) =>
        Number(a.format === 'json') - Number(b.format === 'json') || (b.members?.size ?? 0) - (a.members?.size ?? 0),
    );

  if (settings.url && siteFeeds[0] && !pages.documents.some((post) => siteFeeds.some((feed) => feed.findId(post)))) {
    warnAboutUnreadIds(siteFeeds[0], problems);
  }

  function isPost(document: OldDocument, { path, data }: EleventyTemplate): boolean {
    if (isBareFolder || siteFeeds.some(({ members }) => members?.has(path))) return true;
    const [folder] = document.folders;
    const tags = toTextList(data.tags);
    if (tags.some((tag) => /^posts?$/.test(tag)) && !document.isHtml) return true;
    if (folder === 'pages' || tags.some((tag) => /^pages?$/.test(tag))) return false;
    if (!folder && PAGE_NAME.test(document.stem)) return false;
    // Beside a feed that did not have it, a dated file at the top, such as `about.md`, is a page.
    if (!folder && siteFeeds.some(({ members }) => members)) return false;
    return (
      Boolean(findDate(document, 'date') ?? parseDateFromName(document)) ||
      document.folders.some((name) => POSTS_FOLDER.test(name))
    );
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

  /** Returns a document's address, or false if it had no page. Throws if the address cannot be told. */
  function resolveAddress(document: OldDocument, template: EleventyTemplate): string | false {
    const address = templates.findAddress(template);
    if (address !== UNKNOWN) return address;
    const written = template.data.permalink;
    // A computed permalink mostly just hides drafts, and passes the written one on.
    const uncomputed = readProperty(template.data.eleventyComputed, 'permalink')
      ? templates.findAddress(template, {}, written ?? '')
      : UNKNOWN;
    if (uncomputed !== UNKNOWN) {
      const cause =
        "Its computed `permalink` cannot be told without running the old site's code, so it has the address that it would have without it.";
      problems.warn({ file: document.file }, cause, 'If the old address differs, import again with --permalink.');
      return uncomputed;
    }
    throw new UserError(
      `Its old address cannot be told from ${toText(written) ?? 'its `permalink`'} without running the old site's code.`,
      'Pass the pattern as --permalink, or write the address out in the post.',
    );
  }

  async function resolvePublishInfo(document: OldDocument): Promise<PublishInfo> {
    const template = templates.read(document.path);
    const inherited = toRecord(toPlainData(template.inherited));
    const data = { ...inherited, ...document.data };
    const kind = isPost(document, template) ? 'post' : 'page';
    const dating = kind === 'post' ? await resolveDate(document, data.date) : {};
    // A permalink may use `page.date`, so it is set first. The written time minus its offset is the instant.
    if (dating.known) template.page.date = new Date(dating.known.wall - (dating.known.offset ?? 0));
    const usesPattern = permalink && kind === 'post' && !document.data.permalink && !hasNoPage(data);
    const address = usesPattern
      ? expandPattern(permalink, { ...toDatePlaceholders(dating.known), slug: stripDatePrefix(document.stem) })
      : resolveAddress(document, template);

    const computedDraft = templates.compute(template, 'draft');
    const isDraftUnknown = computedDraft === UNKNOWN;
    if (isDraftUnknown) {
      problems.warn(
        { file: document.file },
        'Only running code would tell whether this was a draft, so it is one now.',
        'To publish it, remove `draft`.',
      );
    }
    const excluded = templates.compute(template, 'eleventyExcludeFromCollections');
    const isExcluded = excluded === true || toTextList(excluded).some((name) => COLLECTION_TAG.test(name));
    // `published: false` means nothing to Eleventy. A site whose code only kept such a post out of its lists served it.
    const isOnlyUnlisted =
      address !== false &&
      excluded === true &&
      !template.data.draft &&
      String(document.written.published) === 'false' &&
      templates.compute(template, 'eleventyExcludeFromCollections', { published: true }) !== true &&
      templates.findAddress(template) === address;
    // A page in the menu was kept out of the collections, but not from readers.
    const isInMenu = kind === 'page' && menuLinks.some(({ href }) => href === address);
    const inheritedKeys = pickInheritedKeys(document, {
      ...inherited,
      title: [templates.compute(template, 'title') ?? findTitleHeading(template)?.title]
        .map(toText)
        .find((title) => !title?.includes('{{')),
      tags: toTextList(template.data.tags).filter(
        (tag) => toTextList(inherited.tags).includes(tag) && !COLLECTION_TAG.test(tag),
      ),
    });
    // To Eleventy, `tags: two words` is one tag. Tentpost would split it at the space.
    const spacedTag = [toText(document.written.tags)].find((tag) => tag && /^[^,]+ [^,]+$/.test(tag));
    const readTags = toTextList(inheritedKeys.tags ?? document.data.tags);
    const allTags = spacedTag
      ? [...readTags.filter((tag) => !spacedTag.split(' ').includes(tag)), spacedTag]
      : readTags;
    const tags = allTags.filter((tag) => !/^posts?$/.test(tag));
    const aliases = pages.hasRedirectTemplate ? toTextList(data.alias ?? data.redirects) : [];
    const changes = {
      ...inheritedKeys,
      ...renameIdKey(document.data),
      ...(isOnlyUnlisted && { published: null }),
      ...((spacedTag || tags.length < allTags.length) && { tags }),
      // A keyword such as `Last Modified` is removed from a page, because Tentpost would not read it as a date.
      date: dating.date ?? (DATE_SOURCE.test(toText(data.date) ?? '') ? null : undefined),
      draft: isOnlyUnlisted
        ? false
        : address === false ||
          hasNoPage(data) ||
          isHiddenByDefaults(document, data) ||
          isDraftUnknown ||
          computedDraft === true ||
          undefined,
      unlisted: isExcluded ? !isInMenu : undefined,
      aliases: aliases.length > 0 ? [...toTextList(document.data.aliases), ...aliases] : undefined,
    };
    const feeds =
      kind === 'post' && !usesPattern ? siteFeeds.filter(({ members }) => members?.has(template.path) ?? true) : [];
    return { kind, address: address || '', changes, guid: feeds.map((feed) => feed.findId(template)).find(Boolean) };
  }

  /**
   * The image plugin finds a picture from the template, from the input folder or from the project's root. A site's own
   * shortcode may add any folder, so failing those, the only picture whose path ends in that way is taken.
   */
  function findFile(reference: string, { path }: Pick<OldDocument, 'path'>): string | undefined {
    const folders = [...(reference.startsWith('/') ? [] : [posix.dirname(path)]), config.inputDir, ''];
    const found = folders.map((folder) => posix.join('.', folder, reference)).find((file) => files.paths.has(file));
    if (found || !isImageFile(reference)) return found;
    const ending = posix.join('/', reference);
    const matches = [...files.paths].filter((file) => file.endsWith(ending) && classifyFile(file));
    return matches.length === 1 ? matches[0] : undefined;
  }

  return {
    name: 'Eleventy',
    settings,
    author,
    // Templates that made feeds, lists or redirects are not imported as files. `reviseSite` replaces what they made.
    classifyFile: (path) => (pages.replacedPaths.has(path) ? undefined : classifyFile(path)),
    resolvePublishInfo,
    readSource(path) {
      const text = files.readText(path);
      const script = splitScriptFrontMatter(text, path, scripts);
      const source = script ? formatWithFrontMatter(script.data, script.body) : text;
      const { body, data } = templates.read(path);
      const isNunjucks =
        path.endsWith('.njk') || /njk/.test(toText(data.templateEngineOverride ?? config.markdownEngine) ?? '');
      // A leading heading that is the title is cut off. A front page that listed posts keeps only its introduction.
      const untitled = body.slice(findTitleHeading(templates.read(path))?.length);
      const newBody = pages.shortenedBodies.get(path) ?? (isNunjucks ? rewriteNunjucksMacros(untitled) : untitled);
      return source.endsWith(body) ? source.slice(0, source.length - body.length) + newBody : source;
    },
    findFile,
    // The plugin InputPathToUrl lets a link name a template, from the input folder or from the linking one.
    findLinkedPage(reference, { path }) {
      const candidates = [config.inputDir, posix.dirname(path), ''].map((folder) => posix.join('.', folder, reference));
      const target = candidates.find((candidate) => templatePaths.includes(candidate));
      return target && !reference.endsWith('.html')
        ? toText(templates.findAddress(templates.read(target), { pagination: { pageNumber: 0 } }))
        : undefined;
    },
    convertMarkdown(document) {
      const body = hasContainers ? convertDirectives(document) : document.body;
      return breaksLines ? hardenLineBreaks({ ...document, body }) : body;
    },
    deriveSettings: (entries) => ({
      plugins: hasContainers && entries.some(({ document }) => hasAlert(document)) ? ['alerts'] : [],
    }),
    reviseSite: (entries) => replaceStructure({ ...pages, menuLinks }, entries),
    getLiquidSite(entries) {
      const published = entries
        .filter((entry) => !isHidden(entry))
        .map(({ document }) => templates.read(document.path));
      return createEleventyLiquidSite(files, config, templates, published, settings.url);
    },
  };
}

/**
 * Finds the heading with which a page starts if that is its title, which the new theme shows by itself. `length` counts
 * the characters to drop from the body.
 */
function findTitleHeading({ body, data }: EleventyTemplate): { title: string; length: number } | undefined {
  const [heading, markdown, html] = LEADING_HEADING.exec(body) ?? [];
  const title = (markdown ?? html ?? '').trim();
  // Without a `title`, the heading becomes one only if it is plain text, with no markup or template syntax.
  const isTitle = data.title ? title === data.title || /^\{\{\s*title\s*\}\}$/.test(title) : !/[{*_`[&\\]/.test(title);
  return heading && isTitle ? { title, length: heading.length } : undefined;
}
