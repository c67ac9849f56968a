import type { Element, Properties, Root } from 'hast';
import { find, html } from 'property-information';
import type { VFile } from 'vfile';
import { findLinkedEntity } from '../entities/entity-links.ts';
import type { UrlSlot } from '../markup.ts';
import { parseScheme } from '../url-scheme.ts';
import type { SlotPlaceholders } from './placeholders.ts';

/**
 * The properties that hold a URL, by their names in the HTML tree (hast), and whether a reader follows the URL or the
 * page loads it. On `<a>` and `<area>`, every URL counts as a link.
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
const MAX_TAG_LINES = 20;

/**
 * Replaces each image, each hashtag link's URL and each URL without a scheme by a slot: a placeholder that is filled in
 * later, once the site and the page's address are known.
 */
export function insertUrlSlots(tree: Root, file: VFile, slots: SlotPlaceholders): void {
  let lines: string[] | undefined;

  /** Returns the URL's source line. The tree records where an element starts, but a long tag may span lines. */
  function findUrlLine(url: string, { position }: Element, line: number): number {
    if (!position?.end || position.end.line === line) return line;
    lines ??= String(file).split('\n');
    // Line numbers count from 1.
    const firstLineIndex = line - 1;
    const tagLines = lines.slice(firstLineIndex, Math.min(position.end.line, line + MAX_TAG_LINES));
    const linesBelow = tagLines.findIndex((text) => text.includes(url));
    return linesBelow === -1 ? line : line + linesBelow;
  }

  /** Returns the placeholder for a URL, or the URL unchanged if it does not depend on the site. */
  function toUrlPlaceholder(rawUrl: string, use: UrlSlot['use'], element: Element, line: number): string {
    const url = rawUrl.trim();
    // A resource that is only a fragment, as in SVG's `<use href="#a">`, must refer to whichever document contains it.
    if (url === '' || parseScheme(url) || (use === 'resource' && url.startsWith('#'))) return rawUrl;
    return slots.createPlaceholder({ slot: 'url', url, use, line: findUrlLine(url, element, line) });
  }

  function replaceUrlProperties(element: Element, line: number): void {
    const { tagName, properties } = element;
    for (const name in properties) {
      const value = properties[name];
      const defaultUse = URL_PROPERTIES.get(name);
      if (!defaultUse || typeof value !== 'string') continue;
      const use = tagName === 'a' || tagName === 'area' ? 'link' : defaultUse;
      properties[name] = /srcSet$/i.test(name)
        ? value.replace(SRCSET_CANDIDATE, (_, url, size) => toUrlPlaceholder(url, use, element, line) + size)
        : toUrlPlaceholder(value, use, element, line);
    }
    const entity = tagName === 'a' ? findLinkedEntity(element, file) : undefined;
    if (entity?.kind === 'hashtag') properties.href = slots.createPlaceholder({ slot: 'hashtag', name: entity.name });
  }

  function replaceUrlsBelow(parent: Root | Element, parentLine = 1): void {
    const inPicture = parent.type === 'element' && parent.tagName === 'picture';
    for (const [index, child] of parent.children.entries()) {
      if (child.type !== 'element') continue;
      const line = child.position?.start?.line ?? parentLine;
      // An image with its own `<picture>` or `srcset` keeps its markup, and only its URLs become slots.
      const isPlainImage = child.tagName === 'img' && !inPicture && !child.properties.srcSet;
      const src = isPlainImage ? getImageSrc(child) : '';
      if (src) {
        const attributes = toHtmlAttributes(child.properties);
        const value = slots.createPlaceholder({ slot: 'image', src, attributes, line: findUrlLine(src, child, line) });
        parent.children[index] = { type: 'text', value };
      } else {
        replaceUrlProperties(child, line);
        // A `<template>` keeps its children in `content`.
        replaceUrlsBelow(child.content ?? child, line);
      }
    }
  }

  replaceUrlsBelow(tree);
}

function getImageSrc(image: Element): string {
  return String(image.properties.src ?? '').trim();
}

/** Converts hast properties, except `src`, to HTML attribute names and string values. */
function toHtmlAttributes(properties: Properties): Record<string, string> {
  // A property that is null, undefined or false has no attribute. One that is true has an empty attribute.
  const present = Object.entries(properties).filter(([name, value]) => name !== 'src' && (value ?? false) !== false);
  return Object.fromEntries(
    present.map(([name, value]) => {
      const { attribute, commaSeparated } = find(html, name);
      if (Array.isArray(value)) return [attribute, value.join(commaSeparated ? ', ' : ' ')];
      return [attribute, value === true ? '' : String(value)];
    }),
  );
}
