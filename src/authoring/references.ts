import { Parser } from 'htmlparser2';
import type { Nodes } from 'mdast';
import { eachNode } from '../tfm/tree.ts';
import { parseMarkdown } from './markdown.ts';

/** A URL or file name that a text refers to, exactly as written. */
export interface Reference {
  url: string;
  /** True if the text shows it as an image, and false if the text links to it or embeds it in another way. */
  isShown: boolean;
}

/** Finds every image and link in Markdown, including those in its raw HTML. */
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

/**
 * Lists the file names in front-matter values such as `photo`, `photos` and `attachments`. Each value is one item or a
 * list of items, and an item is a name or an object with a `file` key.
 */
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
