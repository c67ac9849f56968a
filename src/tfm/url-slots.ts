import type { Element, Properties, Root } from 'hast';
import { find, html } from 'property-information';
import type { VFile } from 'vfile';
import { namedBy } from './entity-links.ts';
import type { UrlSlot } from './markup.ts';
import { schemeOf } from './scheme.ts';
import type { Slots } from './slots.ts';

/**
 * The properties that hold a URL, by their hast names, and whether a reader follows the URL or the page loads it. On
 * `<a>` and `<area>`, every URL counts as a link.
 */
const URL_PROPERTIES = new Map<string, UrlSlot['use']>([
  ['action', 'link'],
  ['background', 'resource'],
  ['cite', 'link'],
  ['data', 'resource'],
  ['formAction', 'link'],
  ['href', 'resource'],
  ['imageSrcSet', 'resource'],
  ['longDesc', 'link'],
  ['poster', 'resource'],
  ['src', 'resource'],
  ['srcSet', 'resource'],
  ['xLinkHref', 'resource'],
]);

/**
 * Matches one `srcset` candidate: a URL, which may contain commas but not end in one, then its width or density
 * (https://html.spec.whatwg.org/multipage/images.html#srcset-attributes).
 */
const SRCSET_CANDIDATE = /([^\s,](?:\S*[^\s,])?)([^,]*)/g;
/** How many lines of a start tag are searched for a URL. */
const LONGEST_TAG = 20;

/**
 * Replaces each image, each hashtag link's URL and each URL without a scheme by a slot: a placeholder that is filled in
 * later, once the site and the page's address are known.
 */
export function markUrls(tree: Root, file: VFile, slots: Slots): void {
  let lines: string[] | undefined;

  /** Returns the URL's source line. The tree records where an element starts, but a long tag may span lines. */
  function lineOf(url: string, { position }: Element, line: number): number {
    if (!position?.end || position.end.line === line) return line;
    lines ??= String(file).split('\n');
    const tagLines = lines.slice(line - 1, Math.min(position.end.line, line + LONGEST_TAG));
    const linesBelow = tagLines.findIndex((text) => text.includes(url));
    return line + Math.max(0, linesBelow);
  }

  /** Returns the placeholder for a URL, or the URL unchanged if it does not depend on the site. */
  function markUrl(written: string, use: UrlSlot['use'], element: Element, line: number): string {
    const url = written.trim();
    // A resource that is only a fragment, as in SVG's `<use href="#a">`, must refer to whichever document contains it.
    if (url === '' || schemeOf(url) || (use === 'resource' && url.startsWith('#'))) return written;
    return slots.mark({ slot: 'url', url, use, line: lineOf(url, element, line) });
  }

  function markProperties(element: Element, line: number): void {
    const { tagName, properties } = element;
    for (const name in properties) {
      const value = properties[name];
      const usualUse = URL_PROPERTIES.get(name);
      if (!usualUse || typeof value !== 'string') continue;
      const use = tagName === 'a' || tagName === 'area' ? 'link' : usualUse;
      properties[name] = /srcSet$/i.test(name)
        ? value.replace(SRCSET_CANDIDATE, (_, url, size) => markUrl(url, use, element, line) + size)
        : markUrl(value, use, element, line);
    }
    const named = tagName === 'a' ? namedBy(element, file) : undefined;
    if (named?.kind === 'hashtag') properties.href = slots.mark({ slot: 'hashtag', name: named.name });
  }

  function markBelow(parent: Root | Element, parentLine: number): void {
    const inPicture = parent.type === 'element' && parent.tagName === 'picture';
    for (const [index, child] of parent.children.entries()) {
      if (child.type !== 'element') continue;
      const line = child.position?.start?.line ?? parentLine;
      // An image with its own `<picture>` or `srcset` keeps its markup, and only its URLs become slots.
      const src = child.tagName === 'img' && !inPicture && !child.properties.srcSet && srcOf(child);
      if (src) {
        const attributes = attributesOf(child.properties);
        const value = slots.mark({ slot: 'image', src, attributes, line: lineOf(src, child, line) });
        parent.children[index] = { type: 'text', value };
      } else {
        markProperties(child, line);
        markBelow(child.content ?? child, line);
      }
    }
  }

  markBelow(tree, 1);
}

function srcOf(image: Element): string {
  return String(image.properties.src ?? '').trim();
}

/** Converts hast properties, except `src`, to HTML attribute names and string values. */
function attributesOf(properties: Properties): Record<string, string> {
  const present = Object.entries(properties).filter(([name, value]) => name !== 'src' && (value ?? false) !== false);
  return Object.fromEntries(
    present.map(([name, value]) => {
      const { attribute, commaSeparated } = find(html, name);
      if (Array.isArray(value)) return [attribute, value.join(commaSeparated ? ', ' : ' ')];
      return [attribute, value === true ? '' : String(value)];
    }),
  );
}
