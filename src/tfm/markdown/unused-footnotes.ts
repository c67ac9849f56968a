import type { FootnoteDefinition, Root } from 'mdast';
import type { VFile } from 'vfile';
import { visitNodes } from '../tree.ts';
import { addWarning } from '../warning.ts';

/**
 * Warns of each footnote that is left out of the page, because nothing refers to it or an earlier one has its label.
 * It is not shown instead, since its author may have removed the mark in order to withdraw it.
 */
export function warnOfUnusedFootnotes(tree: Root, file: VFile): void {
  const footnotes: FootnoteDefinition[] = [];
  const referenced = new Set<string>();
  visitNodes(tree, (node) => {
    if (node.type === 'footnoteDefinition') footnotes.push(node);
    if (node.type === 'footnoteReference') referenced.add(node.identifier);
  });

  const defined = new Set<string>();
  for (const footnote of footnotes) {
    const mark = `[^${footnote.label ?? footnote.identifier}]`;
    if (defined.has(footnote.identifier)) {
      addWarning(file, footnote, `The second footnote ${mark} is not shown.`, 'Give it a label of its own.');
    } else if (!referenced.has(footnote.identifier)) {
      const cause = `The footnote ${mark} is not shown, because nothing refers to it.`;
      addWarning(file, footnote, cause, `Write ${mark} where it belongs in the text, or delete it.`);
    }
    defined.add(footnote.identifier);
  }
}
