import type { Paragraph, Parent, PhrasingContent, Root, RootContent } from 'mdast';
import type { DefinitionDescription } from '../parse/definition-syntax.ts';
import { visitNodes } from '../tree.ts';

interface DefinitionList extends Parent {
  type: 'definitionList';
  children: (Paragraph | DefinitionDescription)[];
}

declare module 'mdast' {
  interface BlockContentMap {
    definitionList: DefinitionList;
  }
  interface RootContentMap {
    definitionList: DefinitionList;
  }
}

/**
 * Joins descriptions and the paragraphs before them into definition lists. Each line of such a paragraph is a term.
 * `hName` tells remark-rehype which HTML element a node becomes.
 */
export function groupDefinitionLists(tree: Root): void {
  visitNodes(tree, (parent) => {
    if (!('children' in parent) || parent.type === 'definitionList') return;
    if (!parent.children.some(({ type }) => type === 'definitionDescription')) return;
    const grouped: RootContent[] = [];
    for (const [index, node] of parent.children.entries()) {
      const isTerm = node.type === 'paragraph' && parent.children[index + 1]?.type === 'definitionDescription';
      if (!isTerm && node.type !== 'definitionDescription') {
        grouped.push(node);
        continue;
      }
      let list = grouped.at(-1);
      if (list?.type !== 'definitionList') {
        list = { type: 'definitionList', data: { hName: 'dl' }, children: [] };
        grouped.push(list);
      }
      // An attribute list above the terms or below a description belongs to the whole list.
      if (node.data?.hProperties)
        list.data = { hName: 'dl', hProperties: { ...list.data?.hProperties, ...node.data.hProperties } };
      if (node.type === 'paragraph') list.children.push(...splitIntoTerms(node));
      else list.children.push(convertDescription(node, parent.children[index - 1]));
    }
    parent.children = grouped;
  });
}

/** Returns a `<dd>`. One that is a single paragraph, with no blank line above it, gets no `<p>`. */
function convertDescription(node: DefinitionDescription, previous?: RootContent): Paragraph | DefinitionDescription {
  const [first, ...others] = node.children;
  const isTight = node.position?.start.line === (previous?.position?.end.line ?? 0) + 1;
  if (isTight && first?.type === 'paragraph' && others.length === 0)
    return { ...first, data: { ...first.data, hName: 'dd' } };
  return { ...node, data: { hName: 'dd' } };
}

function splitIntoTerms({ children, position }: Paragraph): Paragraph[] {
  const lines: PhrasingContent[][] = [[]];
  for (const child of children) {
    if (child.type === 'break') lines.push([]);
    else if (child.type !== 'text' || child.data) lines.at(-1)?.push(child);
    else {
      for (const [index, value] of child.value.split('\n').entries()) {
        if (index > 0) lines.push([]);
        if (value) lines.at(-1)?.push({ type: 'text', value });
      }
    }
  }
  return lines.map((line) => ({ type: 'paragraph', data: { hName: 'dt' }, children: line, position }));
}
