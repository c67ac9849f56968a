import { posix } from 'node:path';
import { editPostText } from '../../authoring/edit-post-text.ts';
import { deriveTitle } from '../../content/assemble/page.ts';
import { encodePath } from '../../model/paths.ts';
import type { Problems } from '../../model/problem.ts';
import type { SiteGenerator } from '../generators/generator.ts';
import { createLiquidConverter } from '../liquid/convert-liquid.ts';
import { createUnknownLiquidSite } from '../liquid/liquid-site.ts';
import { type ImportEntry, isHidden, isListed, isUnlisted } from '../plan/entry.ts';
import { collapseSlashes, LINK_ADDRESS, type OldSiteLinks } from '../plan/internal-links.ts';
import { createAddressFinder, followsPattern } from '../plan/permalinks.ts';
import { isSection } from '../source/document.ts';
import { type LooseRecord, toText } from '../source/loose-values.ts';
import { parseBody } from '../source/parse-body.ts';
import { createFileRelinker } from './file-references.ts';
import { addHeadingIds, createLinkedIdFinder, createZolaIdFinder } from './heading-ids.ts';
import { toMarkdownHtmlBlock } from './html-block.ts';
import type { ShortcodeStubs } from './shortcode-stubs.ts';
import type { TemplateTagContext } from './template-syntax.ts';
import { convertTemplateTags, createCodeDetector } from './template-tags.ts';

// An entry is a post or page of the old site, the one that is being imported. Its `address` is its old URL path, and
// its `target` is the path of its new file within `content/`. Its `changes` are front-matter keys to set, for what the
// old generator derived from elsewhere. Its `kind` is `post`, `page`, `section` (a folder's page, made from its
// `_index.md`) or `list` (the text above a list of posts that the new site generates at the same address).

/** How to find the old ids of headings, by generator. Jekyll and Hugo generate the same ids as Tentpost. */
const HEADING_ID_FINDERS: Record<string, typeof createZolaIdFinder | undefined> = {
  Eleventy: createLinkedIdFinder,
  Zola: createZolaIdFinder,
  Jekyll: undefined,
  Hugo: undefined,
};
/** Matches the target of a Markdown link to a Markdown file, including Zola's `@/path.md` form. */
const LINK_TO_DOCUMENT = /(?<=\]\(|\]: )(?:@(?=\/))?([^\s():#]+\.(?:md|markdown))(?=[\s)#]|$)/g;

export interface EntryConverterOptions {
  generator: SiteGenerator;
  entries: ImportEntry[];
  links: OldSiteLinks;
  /** The `permalink` pattern in the new site's config. */
  pattern: string;
  /** The old site's URL. */
  siteUrl?: string;
  /** Collects the uses of the old site's own shortcodes, for which the import writes a file of definitions. */
  stubs: ShortcodeStubs;
  /** The files that are copied, each from a path in the old site to a path in the new one. */
  copies: [from: string, to: string][];
  problems: Problems;
}

/**
 * Returns a function that converts an entry to the text of its new Markdown file. The conversion replaces template
 * tags, and keeps the entry's old address, feed id and heading ids.
 */
export function createEntryConverter(options: EntryConverterOptions): (entry: ImportEntry) => string {
  const { generator, entries, links, pattern, siteUrl, stubs, problems } = options;
  const findInAll = createAddressFinder(entries);
  const unmovedEntries = entries.filter(({ target, document }) => target === document.name);
  const findInUnmoved = createAddressFinder(unmovedEntries);
  const relinker = createFileRelinker(generator, options.copies);
  const syntax = generator.shortcodeSyntax;
  // Hugo and Zola have shortcodes. Any other generator's tags are read as Liquid, unless it has its own `convertBody`.
  const convertTags = syntax
    ? (context: TemplateTagContext) => convertTemplateTags(syntax, context, problems)
    : createLiquidConverter(generator.getLiquidSite?.(entries) ?? createUnknownLiquidSite(), problems);

  function convertBody(entry: ImportEntry, withhold: () => void): string {
    const { document, address } = entry;
    const findAddress = (reference: string, language?: string): string | undefined =>
      findInAll(entry, reference, language);
    // Parsing throws if the body exceeds the build's limits, which applies even if it needs no conversion.
    if (!document.isHtml) parseBody(document);
    const context: TemplateTagContext = {
      document,
      address,
      siteUrl,
      findAddress,
      useShortcode: (name, shortcode) => stubs.addUse(name, { file: document.file }, shortcode),
      withhold,
    };
    const expanded = relinker.relinkBody(entry, (generator.convertBody ?? convertTags)(context));
    const converted = (!document.isHtml && generator.convertMarkdown?.({ ...document, body: expanded })) || expanded;
    const isCodeInConverted = createCodeDetector({ ...document, body: converted });
    const normalized = converted.replace(LINK_ADDRESS, (link, offset: number) =>
      isCodeInConverted(offset) ? link : collapseSlashes(link, siteUrl),
    );
    if (document.isHtml) return toMarkdownHtmlBlock(normalized, document.file, problems);
    const findOldId = HEADING_ID_FINDERS[generator.name]?.(links.listFragments(address));
    const body = findOldId ? addHeadingIds({ ...document, body: normalized }, findOldId) : normalized;

    // A link to a Markdown file keeps working if neither file moves. Otherwise it is replaced by the target's address.
    const isCode = createCodeDetector({ ...document, body });
    const relinked = body.replace(LINK_TO_DOCUMENT, (link, reference: string, offset: number) => {
      if (entry.target === document.name && findInUnmoved(entry, reference)) return link;
      const linkedAddress = findAddress(reference);
      return linkedAddress && !isCode(offset) ? linkedAddress : link;
    });
    return isSection(document) ? relinked + renderSectionList(entry, entries) : relinked;
  }

  /** Returns the front-matter keys to set. Null removes a key, and undefined leaves it alone. */
  function buildFrontMatterChanges(entry: ImportEntry): LooseRecord {
    const { kind, address, guidPath = address, document } = entry;
    const { data } = document;
    const hasAddressKey = data.permalink !== undefined || data.path !== undefined;
    // The build reads Zola's `path` as the address if it is relative or ends in a slash, so no `permalink` is needed.
    const isZolaPathEnough =
      data.permalink === undefined && generator.name === 'Zola' && /^[^/]|\/$/.test(toText(data.path) ?? '');
    const needsPermalink = kind !== 'list' && !isZolaPathEnough && (hasAddressKey || !followsPattern(entry, pattern));
    // A post keeps its old feed id, so that feed readers do not show it again. A `guid` of null asks for none.
    const wasInFeed = isListed(entry) && address && siteUrl && entry.guid !== null;
    // A `permalink` is percent-decoded when it is read, so a literal `%` is escaped.
    const permalink = needsPermalink ? address.replaceAll('%', '%25') : undefined;
    return {
      ...entry.changes,
      ...relinker.relinkCovers(entry),
      // All these generators read Markdown much as GitHub does, which Tentpost's default flavor does not.
      flavor: data.flavor ? undefined : 'gfm',
      permalink: address ? permalink : null,
      // An existing `guid` is overwritten, because it comes from WordPress and the old generator's feed did not use it.
      guid: wasInFeed
        ? (entry.guid ?? new URL(siteUrl.replace(/\/$/, '') + guidPath.replace(/[%?#]/g, encodeURIComponent)).href)
        : undefined,
      // Other generators use `type` to choose a layout, but in Tentpost it is the post type, so the key is renamed.
      ...(data.type !== undefined && { type: null, old_type: data.type }),
    };
  }

  return (entry) => {
    const { head, keys } = entry.document;
    // A key that the file already has is changed under the file's own spelling, such as `Title`.
    const findSpelling = (key: string): string => keys.find((written) => written.toLowerCase() === key) ?? key;
    const changes = Object.entries(buildFrontMatterChanges(entry)).map(([key, value]) => [findSpelling(key), value]);
    const body = convertBody(entry, () => changes.push([findSpelling('draft'), true]));
    return editPostText(`${head}\n${body}`, Object.fromEntries(changes));
  };
}

/**
 * Renders a Markdown list of what the old page of a section listed and the new one would not. A section that has become
 * a group lists its posts by itself.
 */
function renderSectionList(section: ImportEntry, entries: ImportEntry[]): string {
  const folder = `${posix.dirname(section.document.name)}/`;
  const lines = entries
    .filter((entry) => entry !== section && entry.document.name.startsWith(folder))
    .filter(({ kind }) => section.kind === 'section' || kind === 'page' || kind === 'section')
    .filter((entry) => entry.changes.lang === section.changes.lang && !isHidden(entry) && !isUnlisted(entry))
    .sort((a, b) => (Number(a.document.data.weight) || 0) - (Number(b.document.data.weight) || 0))
    .map(({ document, address }) => {
      const title = toText(document.data.title) ?? deriveTitle(address);
      const escapedTitle = title.replace(/[[\]\\<*_`]/g, '\\$&');
      return `- [${escapedTitle}](<${encodePath(address)}>)\n`;
    });
  return lines.length > 0 ? `\n\n${lines.join('')}` : '';
}
