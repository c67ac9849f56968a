import { unescape as percentDecode } from 'node:querystring';
import type { Root } from 'hast';
import type { FootnoteStrings } from '../markup.ts';
import { visitElements } from '../tree.ts';
import { isFootnoteReference, isFootnoteSection } from './plain-text.ts';

/**
 * Percent-decodes the ids of footnotes and of their references. remark-rehype percent-encodes the id of `[^注]` as well
 * as the link to it, so the id would not equal the link's decoded fragment.
 */
export function decodeFootnoteIds(tree: Root): void {
  visitElements(tree, (element) => {
    if (isFootnoteReference(element)) decodeId(element.properties);
    if (!isFootnoteSection(element)) return;
    visitElements(element, ({ tagName, properties }) => {
      if (tagName !== 'li') return undefined;
      decodeId(properties);
      return 'skip';
    });
  });
}

/**
 * Replaces the English heading and back-link labels of the footnote section. remark-rehype has options for them, but
 * those apply to a whole processor, and Tentpost's one processor compiles texts in every language.
 */
export function translateFootnotes(tree: Root, { heading, backLink }: FootnoteStrings): void {
  visitElements(tree, (element, parent) => {
    const { properties } = element;
    if (properties.id === 'footnote-label' && parent.type === 'element' && isFootnoteSection(parent)) {
      element.children = [{ type: 'text', value: heading }];
    }
    // The number is `2` for a footnote's first reference, and `2-2`, `2-3` and so on for further ones.
    const number = /^Back to reference ([\d-]+)$/.exec(String(properties.ariaLabel))?.[1];
    if (number && 'dataFootnoteBackref' in properties) properties.ariaLabel = backLink.replaceAll('{number}', number);
  });
}

function decodeId(properties: { id?: unknown }): void {
  if (typeof properties.id === 'string') properties.id = percentDecode(properties.id);
}
