import type { Emphasis, Root } from 'mdast';
import { eachNode } from './tree.ts';

/**
 * Makes `*x*` bold, as Tent Flavored Markdown defines it, while `_x_` stays italic. The syntax tree does not record
 * which delimiter made an emphasis, so the delimiter is looked up in the source.
 */
export function boldenStars(tree: Root, source: string): void {
  eachNode(tree, (node) => {
    if (node.type === 'emphasis' && isSingleStar(node, source)) Object.assign(node, { type: 'strong' });
  });
}

/** Returns true for `*x*`. It is false for `***x***`, which stays bold and italic instead of becoming bold twice. */
function isSingleStar({ position, children }: Emphasis, source: string): boolean {
  const start = position?.start.offset;
  if (start === undefined || source[start] !== '*') return false;
  return !(children.length === 1 && children[0]?.type === 'strong');
}
