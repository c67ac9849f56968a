import type { Emphasis, Root } from 'mdast';
import { eachNode } from './tree.ts';

/** Makes `*x*` bold. The tree does not say which delimiter made an emphasis, but the source does. */
export function boldenStars(tree: Root, source: string): void {
  eachNode(tree, (node) => {
    if (node.type === 'emphasis' && isSingleStar(node, source)) Object.assign(node, { type: 'strong' });
  });
}

/** `***x***` stays bold and italic, as bold twice would show nothing. */
function isSingleStar({ position, children }: Emphasis, source: string): boolean {
  const start = position?.start.offset;
  if (start === undefined || source[start] !== '*') return false;
  return !(children.length === 1 && children[0]?.type === 'strong');
}
