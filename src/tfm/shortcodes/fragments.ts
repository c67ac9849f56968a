import type { Nodes, Paragraph, Parent, Root, RootContent } from 'mdast';
import type { VFile } from 'vfile';
import { visitNodes } from '../tree.ts';

// While Markdown is parsed, a placeholder stands for each piece of HTML that a shortcode made. No Markdown rule and no
// remark plugin can therefore change an argument. This file writes the placeholders, and replaces them in the tree.

/** A piece of a shortcode's HTML: all of it, or the part before or after the inner Markdown. */
export interface ShortcodeFragment {
  html: string;
  /** The tag as it was typed, which is shown if the placeholder turns out to be in code or a formula. */
  literal: string;
  /** For a shortcode that makes a block: 1 for its first piece, -1 for its last, and otherwise 0. */
  blockDepth?: number;
}

/** Inline content that becomes HTML without an element around it. */
interface ShortcodeBlock extends Parent {
  type: 'shortcodeBlock';
  children: Paragraph['children'];
}

declare module 'mdast' {
  interface RootContentMap {
    shortcodeBlock: ShortcodeBlock;
  }
}

declare module 'vfile' {
  interface DataMap {
    /** The HTML that the placeholders in the source stand for. */
    fragments: ShortcodeFragment[] | undefined;
  }
}

const PLACEHOLDER = /<!--tentpost-shortcode-(\d+)-->|<tentpost-shortcode-(\d+)>(?:<\/tentpost-shortcode>)?/g;
const INLINE_END_TAG = '</tentpost-shortcode>';

/**
 * Returns the placeholder for a fragment. The block form is an HTML comment, which Markdown reads as a block that ends
 * with its line. The inline form is a start and an end tag, because a single tag alone on its line would start a block
 * (CommonMark 0.31.2, section 4.6).
 */
export function formatPlaceholder(index: number, form: 'block' | 'inline'): string {
  return form === 'block' ? `<!--tentpost-shortcode-${index}-->` : `<tentpost-shortcode-${index}>${INLINE_END_TAG}`;
}

/** A remark plugin that replaces the placeholders with the HTML in `file.data.fragments`. */
export function remarkShortcodeFragments(): (tree: Root, file: VFile) => undefined {
  return (tree, { data: { fragments } }) => {
    if (!fragments) return;
    const fill = (text: string, key: 'html' | 'literal'): string =>
      text
        .replace(PLACEHOLDER, (placeholder, block, inline) => fragments[block ?? inline]?.[key] ?? placeholder)
        .replace(INLINE_END_TAG, '');

    visitNodes(tree, (node) => {
      if ('children' in node) node.children = node.children.flatMap((child) => liftBlocks(child, fragments));
      if ('value' in node) node.value = fill(node.value, node.type === 'html' ? 'html' : 'literal');
      // A formula has a copy of its text in the HTML tree that it will become.
      for (const copy of node.data?.hChildren ?? []) {
        visitNodes(copy as Nodes, (part) => {
          if (part.type === 'text') part.value = fill(part.value, 'literal');
        });
      }
    });
  };
}

/** Splits a paragraph around each shortcode that makes a block, because a `<p>` cannot hold one. */
function liftBlocks(node: RootContent, fragments: ShortcodeFragment[]): RootContent[] {
  if (node.type !== 'paragraph') return [node];
  const findBlockDepth = (child: RootContent): number | undefined =>
    child.type === 'html'
      ? fragments[Number(/^<tentpost-shortcode-(\d+)>$/.exec(child.value)?.[1])]?.blockDepth
      : undefined;
  if (node.children.every((child) => findBlockDepth(child) === undefined)) return [node];

  const groups: { isBlock: boolean; children: Paragraph['children'] }[] = [];
  let depth = 0;
  for (const child of node.children) {
    if (child.type === 'html' && child.value === INLINE_END_TAG) continue;
    const change = findBlockDepth(child);
    const isBlock = depth > 0 || change !== undefined;
    if (groups.at(-1)?.isBlock !== isBlock) groups.push({ isBlock, children: [] });
    groups.at(-1)?.children.push(child);
    depth += change ?? 0;
  }
  const isBlank = (child: RootContent): boolean =>
    child.type === 'break' || (child.type === 'text' && !child.value.trim());
  return groups.flatMap(({ isBlock, children }): RootContent[] => {
    if (!isBlock) return children.every(isBlank) ? [] : [{ ...node, children }];
    return [{ type: 'shortcodeBlock', children, position: node.position }];
  });
}
