import { posix } from 'node:path';
import { rewrite } from '../authoring/rewrite.ts';
import { encodePath } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import { addressFinder, followsPattern } from './addresses.ts';
import { type Data, textOf } from './data.ts';
import { type Entry, isHidden, isListed, isUnlisted } from './entry.ts';
import { linkedIds, withHeadingIds, zolaIds } from './headings.ts';
import { asHtmlBlock } from './html.ts';
import { treeOf } from './markdown.ts';
import { LINK_ADDRESS, type OldLinks, withSingleSlashes } from './old-links.ts';
import { codeFinder, convertTags } from './tags/convert.ts';
import { liquid, liquidInKramdown } from './tags/liquid.ts';
import { hugoShortcodes, zolaShortcodes } from './tags/shortcodes.ts';
import type { Surroundings } from './tags/syntax.ts';
import type { Tool } from './tool.ts';

const SYNTAXES = { Jekyll: liquidInKramdown, Eleventy: liquid, Hugo: hugoShortcodes, Zola: zolaShortcodes };
/** How to find the old ids of headings, by generator. Jekyll and Hugo generate the same ids as Tentpost. */
const HEADING_IDS = { Eleventy: linkedIds, Zola: zolaIds, Jekyll: undefined, Hugo: undefined };
/** Matches the target of a Markdown link to a Markdown file, including Zola's `@/path.md` form. */
const LINK_TO_DOCUMENT = /(?<=\]\(|\]: )(?:@(?=\/))?([^\s():#]+\.(?:md|markdown))(?=[\s)#]|$)/g;

export interface Translation {
  tool: Tool;
  entries: Entry[];
  links: OldLinks;
  /** The `permalink` pattern in the new site's config. */
  pattern: string;
  /** The old site's URL. */
  siteUrl?: string;
  problems: Problems;
}

/**
 * Returns a function that converts an entry to the text of its new Markdown file. The conversion replaces template
 * tags, and keeps the entry's old address, feed id and heading ids.
 */
export function translator(translation: Translation): (entry: Entry) => string {
  const { tool, entries, links, pattern, siteUrl, problems } = translation;
  const find = addressFinder(entries);
  const inPlace = entries.filter(({ target, document }) => target === document.name);
  const findInPlace = addressFinder(inPlace);

  function bodyOf(entry: Entry): string {
    const { document, address } = entry;
    const addressOf = (reference: string): string | undefined => find(entry, reference);
    // Parsing throws if the body exceeds the build's limits, which applies even if it needs no conversion.
    if (!document.isHtml) treeOf(document);
    const surroundings: Surroundings = { document, address, siteUrl, host: tool.host, addressOf };
    const converted = convertTags(SYNTAXES[tool.name], surroundings, problems);
    const isOldCode = codeFinder({ ...document, body: converted });
    const mended = converted.replace(LINK_ADDRESS, (link, offset: number) =>
      isOldCode(offset) ? link : withSingleSlashes(link, siteUrl),
    );
    if (document.isHtml) return asHtmlBlock(mended, document.file, problems);
    const oldIds = HEADING_IDS[tool.name]?.(links.fragmentsAt(address));
    const body = oldIds ? withHeadingIds({ ...document, body: mended }, oldIds) : mended;

    // A link to a Markdown file keeps working if neither file moves. Otherwise it is replaced by the target's address.
    const isCode = codeFinder({ ...document, body });
    const relinked = body.replace(LINK_TO_DOCUMENT, (link, reference: string, offset: number) => {
      if (entry.target === document.name && findInPlace(entry, reference)) return link;
      const moved = addressOf(reference);
      return moved && !isCode(offset) ? moved : link;
    });
    return entry.kind === 'section' ? relinked + listOfSection(entry, entries) : relinked;
  }

  function keysOf(entry: Entry): Data {
    const { kind, address, feedId = address, document } = entry;
    const { data } = document;
    const hasOwn = data.permalink !== undefined || data.path !== undefined;
    // The build reads Zola's `path` as the address if it is relative or ends in a slash, so no `permalink` is needed.
    const saysSo = data.permalink === undefined && tool.name === 'Zola' && /^[^/]|\/$/.test(textOf(data.path) ?? '');
    const needsOwn = !saysSo && (hasOwn || !followsPattern(entry, pattern));
    const wasInFeed = isListed(entry) && address && siteUrl;
    return {
      ...entry.changes,
      flavor: data.flavor ? undefined : 'gfm',
      permalink: address ? (needsOwn ? address.replaceAll('%', '%25') : undefined) : null,
      // An existing `guid` is overwritten, because it comes from WordPress and the old generator's feed did not use it.
      guid: wasInFeed
        ? new URL(siteUrl.replace(/\/$/, '') + feedId.replace(/[%?#]/g, encodeURIComponent)).href
        : undefined,
      // Other generators use `type` to choose a layout, but in Tentpost it is the post type, so the key is renamed.
      ...(data.type !== undefined && { type: null, old_type: data.type }),
      ...(kind === 'section' && { unlisted: true, title: data.title ?? posix.basename(address) }),
    };
  }

  return (entry) => {
    const { head, keys } = entry.document;
    const spelt = (key: string): string => keys.find((written) => written.toLowerCase() === key) ?? key;
    const changes = Object.entries(keysOf(entry)).map(([key, value]) => [spelt(key), value]);
    return rewrite(`${head}\n${bodyOf(entry)}`, Object.fromEntries(changes));
  };
}

/** Renders a Markdown list of a section's posts. The old section page listed them, so its replacement does too. */
function listOfSection(section: Entry, entries: Entry[]): string {
  const folder = `${posix.dirname(section.document.name)}/`;
  const lines = entries
    .filter((entry) => entry.kind !== 'section' && entry.document.name.startsWith(folder))
    .filter((entry) => !isHidden(entry) && !isUnlisted(entry))
    .map(({ document, address }) => {
      const title = textOf(document.data.title) ?? document.stem;
      return `- [${title.replace(/[[\]\\<*_`]/g, '\\$&')}](<${encodePath(address)}>)\n`;
    });
  return `\n${lines.join('')}`;
}
