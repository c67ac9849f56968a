import type { Element, Parents, Root } from 'hast';
import { isHeading, visitElements } from '../tree.ts';
import { isFootnoteReference, isFootnoteSection, toPlainText } from './plain-text.ts';

/** The longest opening, in code points, including the ellipsis. */
const MAX_OPENING_LENGTH = 280;
/** A code point takes at most two UTF-16 units, so a longer string is certainly over the limit. */
const MAX_OPENING_UTF16_LENGTH = 2 * MAX_OPENING_LENGTH;
/** A final "word" longer than this is a URL or a script without spaces, so it is cut rather than dropped. */
const MAX_WORD_LENGTH = 40;
const NON_PROSE_TAGS = new Set(['aside', 'details', 'figure', 'nav', 'pre', 'table']);

let graphemes: Intl.Segmenter | undefined;

/**
 * Returns the start of a text's paragraphs as one line, for use as an excerpt. The opening stops at a `<!--more-->`
 * comment that has text before it. A text without paragraphs yields the start of its lists or loose text.
 */
export function extractOpening(tree: Root): string {
  const teaser = cutAtMoreComment(tree);
  return (teaser && extractLeadingText(teaser)) || extractLeadingText(tree);
}

/** Returns a copy of the tree that ends at `<!--more-->`, or undefined if there is no such comment. */
function cutAtMoreComment<Parent extends Parents>(parent: Parent): Parent | undefined {
  for (const [index, child] of parent.children.entries()) {
    const isMoreComment = child.type === 'comment' && child.value.trim().toLowerCase() === 'more';
    if (isMoreComment) return { ...parent, children: parent.children.slice(0, index) };
    const cutChild = child.type === 'element' ? cutAtMoreComment(child) : undefined;
    if (cutChild) return { ...parent, children: [...parent.children.slice(0, index), cutChild] };
  }
  return undefined;
}

function extractLeadingText(tree: Root): string {
  let opening = '';
  visitElements(tree, (element) => {
    if (opening.length > MAX_OPENING_UTF16_LENGTH || isNonProse(element)) return 'skip';
    if (element.tagName === 'p') opening = `${opening} ${toSingleLine(element)}`.trim();
    return undefined;
  });
  return truncate(opening || toSingleLine(tree));
}

function isNonProse(element: Element): boolean {
  if (NON_PROSE_TAGS.has(element.tagName) || element.properties.hidden) return true;
  return isHeading(element) || isFootnoteReference(element) || isFootnoteSection(element);
}

function toSingleLine(node: Root | Element): string {
  return toPlainText(node, { exclude: isNonProse }).replace(/[\t\n]+/g, ' ');
}

/** Cuts a line that is too long at a word boundary, or failing that at a grapheme boundary, and adds an ellipsis. */
function truncate(line: string): string {
  // Two more units hold one more code point, which is enough to tell whether the line is too long.
  const codePoints = [...line.slice(0, MAX_OPENING_UTF16_LENGTH + 2)];
  if (codePoints.length <= MAX_OPENING_LENGTH) return line;
  const head = codePoints.slice(0, MAX_OPENING_LENGTH).join('');
  const lastSpace = head.lastIndexOf(' ');
  const end = lastSpace >= head.length - MAX_WORD_LENGTH ? lastSpace : findLastGraphemeStart(head);
  return `${head.slice(0, end)}…`;
}

function findLastGraphemeStart(text: string): number | undefined {
  graphemes ??= new Intl.Segmenter('en');
  return graphemes.segment(text).containing(text.length - 1)?.index;
}
