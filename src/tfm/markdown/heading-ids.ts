import type { Root } from 'mdast';
import { visitNodes } from '../tree.ts';

/** Matches `{#id}`, `{ #id }` or `{: #id}` at the end of a text, and captures the id. */
const TRAILING_ID = /\{:? *#([^\s{}]+) *\}$/;

/**
 * Moves a custom id from a heading's text to its `id` attribute. The syntax is `## Title {#id}`, as in Hugo and Zola,
 * or its variants `{ #id }` and `{: #id}`.
 */
export function applyHeadingIds(tree: Root, source: string): void {
  visitNodes(tree, (node) => {
    if (node.type !== 'heading') return;
    const last = node.children.at(-1);
    if (last?.type !== 'text') return;
    const [idSuffix, id] = TRAILING_ID.exec(last.value) ?? [];
    if (!idSuffix) return;
    const headingSource = source.slice(node.position?.start.offset, node.position?.end.offset);
    // The tree has escapes decoded, so only the source shows whether the author escaped the braces.
    if (!headingSource.includes(idSuffix) || headingSource.includes(`\\${idSuffix}`)) return;

    last.value = last.value.slice(0, -idSuffix.length).trimEnd();
    node.data = { ...node.data, hProperties: { ...node.data?.hProperties, id } };
  });
}
