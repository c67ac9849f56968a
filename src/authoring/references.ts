import { Parser } from 'htmlparser2';
import type { Nodes } from 'mdast';
import { eachNode } from '../tfm/tree.ts';
import { parseMarkdown } from './markdown.ts';

/** A URL or a file's name, as it is written. */
export interface Reference {
  url: string;
  /** As a picture, rather than linked to. */
  isShown: boolean;
}

/** All that a text shows or links to, in its raw HTML too. */
export function referencesIn(markdown: string): Reference[] {
  const nodes: Nodes[] = [];
  eachNode(parseMarkdown(markdown), (node) => nodes.push(node));
  const shown = new Set(nodes.flatMap((node) => (node.type === 'imageReference' ? node.identifier : [])));
  return nodes.flatMap((node) => {
    if (node.type === 'html') return referencesInHtml(node.value);
    if (node.type === 'definition') return { url: node.url, isShown: shown.has(node.identifier) };
    return 'url' in node ? { url: node.url, isShown: node.type === 'image' } : [];
  });
}

/** The files that front-matter values name. Each value is a list or its only item. */
export function namesIn(values: unknown[]): string[] {
  const items = values.flat() as (string | { file?: string } | null | undefined)[];
  return items.flatMap((item) => (typeof item === 'string' ? item : (item?.file ?? [])));
}

export function referencesInHtml(html: string): Reference[] {
  const references: Reference[] = [];
  new Parser({
    onopentag(tag, { src, href }) {
      const url = src ?? href;
      if (url) references.push({ url, isShown: tag === 'img' && url === src });
    },
  }).end(html);
  return references;
}
