import type { Element, Properties, Root } from 'hast';
import { find, html } from 'property-information';
import type { VFile } from 'vfile';
import { namedBy } from './entity-links.ts';
import type { UrlSlot } from './markup.ts';
import { schemeOf } from './scheme.ts';
import type { Slots } from './slots.ts';

/** By hast's names. */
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

/** A URL, which may hold commas but not end in one, and then its width or density. */
const SRCSET_CANDIDATE = /([^\s,](?:\S*[^\s,])?)([^,]*)/g;
/** How many lines a start tag is taken to run over. */
const LONGEST_TAG = 20;

/** Leaves a slot for each picture, each hashtag's link, and each URL that depends on where the page is. */
export function markUrls(tree: Root, file: VFile, slots: Slots): void {
  let lines: string[] | undefined;

  /** The tree knows where an element starts, but a long tag may have the URL on a later line. */
  function lineOf(url: string, { position }: Element, line: number): number {
    if (!position?.end || position.end.line === line) return line;
    lines ??= String(file).split('\n');
    const tagLines = lines.slice(line - 1, Math.min(position.end.line, line + LONGEST_TAG));
    return (
      line +
      Math.max(
        0,
        tagLines.findIndex((text) => text.includes(url)),
      )
    );
  }

  function markUrl(written: string, use: UrlSlot['use'], element: Element, line: number): string {
    const url = written.trim();
    // A resource's lone fragment, as in SVG's `<use href="#a">`, must stay within whatever document holds it.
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

/** All but `src`. */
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
