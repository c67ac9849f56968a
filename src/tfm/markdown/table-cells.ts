import type { Root } from 'mdast';
import { visitNodes } from '../tree.ts';

/**
 * Moves the content of the cells that a row has beyond its table's columns into the row's last column. GitHub Flavored
 * Markdown drops such cells (version 0.29, section 4.10), which usually come from a `|` that was meant as text.
 */
export function mergeExcessCells(tree: Root): void {
  visitNodes(tree, (node) => {
    if (node.type !== 'table' || !node.align) return;
    for (const { children: cells } of node.children) {
      const excess = cells.splice(node.align.length).filter(({ children }) => children.length > 0);
      const last = cells.at(-1);
      if (!last || excess.length === 0) continue;
      last.children = [
        ...last.children,
        ...excess.flatMap(({ children }) => [{ type: 'text' as const, value: ' | ' }, ...children]),
      ];
    }
  });
}
