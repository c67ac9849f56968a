import { unescape as percentDecode } from 'node:querystring';
import type { Root } from 'hast';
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

function decodeId(properties: { id?: unknown }): void {
  if (typeof properties.id === 'string') properties.id = percentDecode(properties.id);
}
