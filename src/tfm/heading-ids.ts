import type { Root } from 'mdast';
import { eachNode } from './tree.ts';

const TRAILING_ID = /\{:? *#([^\s{}]+) *\}$/;

/**
 * Moves a custom id from a heading's text to its `id` attribute. The syntax is `## Title {#id}`, as in Hugo and Zola,
 * or its variants `{ #id }` and `{: #id}`.
 */
export function applyHeadingIds(tree: Root, source: string): void {
  eachNode(tree, (node) => {
    if (node.type !== 'heading') return;
    const last = node.children.at(-1);
    if (last?.type !== 'text') return;
    const [written, id] = TRAILING_ID.exec(last.value) ?? [];
    if (!written) return;
    const spelled = source.slice(node.position?.start.offset, node.position?.end.offset);
    // The tree has escapes decoded, so only the source shows whether the author escaped the braces.
    if (!spelled.includes(written) || spelled.includes(`\\${written}`)) return;

    last.value = last.value.slice(0, -written.length).trimEnd();
    node.data = { ...node.data, hProperties: { ...node.data?.hProperties, id } };
  });
}
