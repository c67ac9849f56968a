import { Parser } from 'htmlparser2';
import type { Nodes } from 'mdast';
import { visitNodes } from '../tfm/tree.ts';
import { parseMarkdown } from './markdown.ts';

/** A URL or file name that a text refers to, exactly as written. */
export interface UrlReference {
  url: string;
  /** True if the text shows it as an image, and false if the text links to it or embeds it in another way. */
  isImage: boolean;
}

/** Finds every image and link in Markdown, including those in its raw HTML. */
export function findReferences(markdown: string): UrlReference[] {
  const nodes: Nodes[] = [];
  visitNodes(parseMarkdown(markdown), (node) => nodes.push(node));
  const imageIdentifiers = new Set(nodes.flatMap((node) => (node.type === 'imageReference' ? node.identifier : [])));
  return nodes.flatMap((node) => {
    if (node.type === 'html') return findHtmlReferences(node.value);
    if (node.type === 'definition') return { url: node.url, isImage: imageIdentifiers.has(node.identifier) };
    return 'url' in node ? { url: node.url, isImage: node.type === 'image' } : [];
  });
}

/**
 * Lists the file names in front-matter values such as `photo`, `photos` and `attachments`. Each value is one item or a
 * list of items, and an item is a name or an object with a `file` key.
 */
export function listFileNames(values: unknown[]): string[] {
  const items = values.flat() as (string | { file?: string } | null | undefined)[];
  return items.flatMap((item) => (typeof item === 'string' ? item : (item?.file ?? [])));
}

export function findHtmlReferences(html: string): UrlReference[] {
  const references: UrlReference[] = [];
  new Parser({
    onopentag(tag, { src, href }) {
      const url = src ?? href;
      if (url) references.push({ url, isImage: tag === 'img' && url === src });
    },
  }).end(html);
  return references;
}
