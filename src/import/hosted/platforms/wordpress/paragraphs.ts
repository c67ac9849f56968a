// Adds the paragraphs that WordPress adds when it shows a text of its classic editor, or a comment: a blank line ends a
// paragraph, and any other newline breaks the line (https://developer.wordpress.org/reference/functions/wpautop/).

import { groupIntoBlocks } from '../../html/simplify.ts';
import { createElement, type HtmlNode, isBlank, isBlock, isElement, VERBATIM_TAGS } from '../../html/tree.ts';

const BLANK_LINE = /\n[^\S\n]*\n\s*/;
/** Matches the elements whose newlines are only the layout of their source. */
const UNBROKEN_TAG = /^(audio|video|object|select|svg|math|iframe)$/;

/** Returns the nodes with paragraphs and line breaks. Text that is a single paragraph gets no tag of its own. */
export function addParagraphs(nodes: HtmlNode[]): HtmlNode[] {
  let run: HtmlNode[] = [];
  const runs = [run];
  for (const node of nodes) {
    const parts = isElement(node) ? [node] : node.split(BLANK_LINE);
    for (const [index, part] of parts.entries()) {
      if (index > 0) {
        run = [];
        runs.push(run);
      }
      run.push(part);
    }
  }
  const paragraphs = runs.filter((members) => !members.every(isBlank)).map((members) => addLineBreaks(members, true));
  return paragraphs.length > 1 ? paragraphs.flatMap(groupIntoBlocks) : paragraphs.flat();
}

/** Turns newlines into `<br>`, except beside a block or a `<br>`, and at the edges of a paragraph. */
function addLineBreaks(nodes: HtmlNode[], isWholeParagraph: boolean): HtmlNode[] {
  const endsLine = (node: HtmlNode | undefined): boolean =>
    node === undefined ? isWholeParagraph : isBlock(node) || (isElement(node) && node.tag === 'br');
  return nodes.flatMap((node, index): HtmlNode | HtmlNode[] => {
    if (isElement(node)) {
      if (VERBATIM_TAGS.has(node.tag) || UNBROKEN_TAG.test(node.tag)) return node;
      return { ...node, children: isBlock(node) ? addParagraphs(node.children) : addLineBreaks(node.children, false) };
    }
    let text = endsLine(nodes[index - 1]) ? node.trimStart() : node;
    if (endsLine(nodes[index + 1])) text = text.trimEnd();
    return text.split('\n').flatMap((line, lineIndex) => (lineIndex > 0 ? [createElement('br'), line] : line));
  });
}
