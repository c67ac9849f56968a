import type { Element, Parents as HastParent } from 'hast';
import type { Nodes as MdastNode } from 'mdast';

// unist-util-visit looks each node up among its siblings, which is quadratic in a long post.

/** Calls `visit` on a node and all below it, in source order. It may replace the children of the node it is given. */
export function eachNode(node: MdastNode, visit: (node: MdastNode) => void): void {
  visit(node);
  if (!('children' in node)) return;
  for (const child of node.children) eachNode(child, visit);
}

/** Like `eachNode`, for HTML. Returning `'skip'` leaves out an element's content. */
export function eachElement(parent: HastParent, visit: (element: Element, parent: HastParent) => unknown): void {
  for (const child of parent.children) {
    if (child.type === 'element' && visit(child, parent) !== 'skip') eachElement(child, visit);
  }
}

export function classesOf(element: Element): string[] {
  const { className } = element.properties;
  return Array.isArray(className) ? className.map(String) : [];
}

export function isHeading(element: Element): boolean {
  return /^h[1-6]$/.test(element.tagName);
}

/** The words of a stretch of Markdown, without its markup. */
export function wordsOf(node: MdastNode): string {
  if ('children' in node) return node.children.map(wordsOf).join('');
  if (node.type === 'break') return ' ';
  return node.type === 'text' || node.type === 'inlineCode' ? node.value : '';
}
