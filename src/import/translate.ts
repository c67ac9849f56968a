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
import type { Tool } from './tool.ts';

const SYNTAXES = { Jekyll: liquidInKramdown, Eleventy: liquid, Hugo: hugoShortcodes, Zola: zolaShortcodes };
/** The other tools make a heading's id as we do. */
const HEADING_IDS = { Eleventy: linkedIds, Zola: zolaIds, Jekyll: undefined, Hugo: undefined };
const LINK_TO_DOCUMENT = /(?<=\]\(|\]: )(?:@(?=\/))?([^\s():#]+\.(?:md|markdown))(?=[\s)#]|$)/g;

export interface Translation {
  tool: Tool;
  entries: Entry[];
  links: OldLinks;
  /** The new site's `permalink`. */
  pattern: string;
  /** The old site's URL. */
  siteUrl?: string;
  problems: Problems;
}

/** Gives the function that writes each entry as a file of Tentpost's. */
export function translator(translation: Translation): (entry: Entry) => string {
  const { tool, entries, links, pattern, siteUrl, problems } = translation;
  const find = addressFinder(entries);
  const inPlace = entries.filter(({ target, document }) => target === document.name);
  const findInPlace = addressFinder(inPlace);

  function bodyOf(entry: Entry): string {
    const { document, address } = entry;
    const addressOf = (reference: string): string | undefined => find(entry, reference);
    // Also a body that needs no converting must be within the build's limits.
    if (!document.isHtml) treeOf(document);
    const surroundings = { document, address, siteUrl, host: tool.host, addressOf };
    const converted = convertTags(SYNTAXES[tool.name], surroundings, problems);
    const isOldCode = codeFinder({ ...document, body: converted });
    const mended = converted.replace(LINK_ADDRESS, (link, offset: number) =>
      isOldCode(offset) ? link : withSingleSlashes(link, siteUrl),
    );
    if (document.isHtml) return asHtmlBlock(mended, document.file, problems);
    const oldIds = HEADING_IDS[tool.name]?.(links.fragmentsAt(address));
    const body = oldIds ? withHeadingIds({ ...document, body: mended }, oldIds) : mended;

    // A link to a Markdown file goes on working, unless one of its ends has moved.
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
    const saysSo = data.permalink === undefined && tool.name === 'Zola' && /^[^/]|\/$/.test(textOf(data.path) ?? '');
    const needsOwn = !saysSo && (hasOwn || !followsPattern(entry, pattern));
    const wasInFeed = isListed(entry) && address && siteUrl;
    return {
      ...entry.changes,
      flavor: data.flavor ? undefined : 'gfm',
      permalink: address ? (needsOwn ? address.replaceAll('%', '%25') : undefined) : null,
      // `guid` in an old post is WordPress's, which the old tool's feed did not use.
      guid: wasInFeed
        ? new URL(siteUrl.replace(/\/$/, '') + feedId.replace(/[%?#]/g, encodeURIComponent)).href
        : undefined,
      // Other tools choose a layout with `type`.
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

/** A section's page listed its posts, so the page that keeps its address does too. */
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
