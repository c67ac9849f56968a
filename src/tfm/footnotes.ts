import { unescape as percentDecode } from 'node:querystring';
import type { Root } from 'hast';
import type { FootnoteWords } from './markup.ts';
import { isFootnoteMark, isFootnoteSection } from './plain-text.ts';
import { eachElement } from './tree.ts';

/** remark-rehype percent-encodes the id of `[^注]` like its link, so that it would not equal the decoded fragment. */
export function decodeFootnoteIds(tree: Root): void {
  eachElement(tree, (element) => {
    if (isFootnoteMark(element)) decodeId(element.properties);
    if (!isFootnoteSection(element)) return;
    eachElement(element, ({ tagName, properties }) => {
      if (tagName !== 'li') return undefined;
      decodeId(properties);
      return 'skip';
    });
  });
}

/** remark-rehype takes its words for a whole processor, and ours serves texts in every language. */
export function translateFootnotes(tree: Root, { heading, backLink }: FootnoteWords): void {
  eachElement(tree, (element, parent) => {
    const { properties } = element;
    if (properties.id === 'footnote-label' && parent.type === 'element' && isFootnoteSection(parent)) {
      element.children = [{ type: 'text', value: heading }];
    }
    const number = /^Back to reference ([\d-]+)$/.exec(String(properties.ariaLabel))?.[1];
    if (number && 'dataFootnoteBackref' in properties) properties.ariaLabel = backLink.replaceAll('{number}', number);
  });
}

function decodeId(properties: { id?: unknown }): void {
  if (typeof properties.id === 'string') properties.id = percentDecode(properties.id);
}
