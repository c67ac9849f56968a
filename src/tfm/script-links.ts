import type { Root, RootContent } from 'mdast';
import type { VFile } from 'vfile';
import { runsScript, schemeOf } from './scheme.ts';
import { eachNode } from './tree.ts';
import { warn } from './warn.ts';

/** Replaces each Markdown link or image whose URL could run a script with its text, and adds a warning. */
export function unlinkScripts(tree: Root, file: VFile): void {
  // The first definition of a label wins (CommonMark 0.31.2, section 4.7).
  const definitions = new Map<string, string>();
  eachNode(tree, (node) => {
    if (node.type === 'definition' && !definitions.has(node.identifier)) definitions.set(node.identifier, node.url);
  });

  function urlOf(node: RootContent): string | undefined {
    if (node.type === 'link' || node.type === 'image') return node.url;
    if (node.type === 'linkReference' || node.type === 'imageReference') return definitions.get(node.identifier);
    return undefined;
  }

  function unlink(node: RootContent): RootContent[] {
    const url = urlOf(node);
    if (!url || !runsScript(url, 'children' in node ? 'link' : 'image')) return [node];
    warn(
      file,
      node,
      `A link to a ${schemeOf(url)}: URL is shown as text, because it could run a script.`,
      'Link to a page or a file instead, or write the link as HTML if you mean it.',
    );
    if ('children' in node) return node.children.flatMap(unlink);
    return [{ type: 'text', value: ('alt' in node && node.alt) || '' }];
  }

  eachNode(tree, (node) => {
    if ('children' in node) node.children = node.children.flatMap(unlink);
  });
}
