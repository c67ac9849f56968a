import type { Element, Parents as HastParent } from 'hast';
import type { Nodes as MdastNode } from 'mdast';

// Helpers for Markdown trees (mdast) and HTML trees (hast). The visitors replace unist-util-visit, which looks each
// node up among its siblings and so takes quadratic time on a long post.

/** Calls `visit` on a Markdown node and its descendants, in source order. `visit` may replace the node's children. */
export function eachNode(node: MdastNode, visit: (node: MdastNode) => void): void {
  visit(node);
  if (!('children' in node)) return;
  for (const child of node.children) eachNode(child, visit);
}

/** Calls `visit` on each HTML element below `parent`. If `visit` returns `'skip'`, the element's content is skipped. */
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

/** Returns the text of a Markdown node, without its markup. */
export function wordsOf(node: MdastNode): string {
  if ('children' in node) return node.children.map(wordsOf).join('');
  if (node.type === 'break') return ' ';
  return node.type === 'text' || node.type === 'inlineCode' ? node.value : '';
}
