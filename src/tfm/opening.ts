import type { Element, Parents, Root } from 'hast';
import { isFootnoteMark, isFootnoteSection, plainTextOf } from './plain-text.ts';
import { eachElement, isHeading } from './tree.ts';

/** The longest opening, in code points, including the ellipsis. */
const LONGEST = 280;
/** A final "word" longer than this is a URL or a script without spaces, so it is cut rather than dropped. */
const LONGEST_WORD = 40;
const ASIDES = new Set(['aside', 'details', 'figure', 'nav', 'pre', 'table']);

let graphemes: Intl.Segmenter | undefined;

/**
 * Returns the start of a text's paragraphs as one line, for use as an excerpt. The opening stops at a `<!--more-->`
 * comment that has text before it. A text without paragraphs yields the start of its lists or loose text.
 */
export function openingOf(tree: Root): string {
  const teaser = beforeMore(tree);
  return (teaser && startOf(teaser)) || startOf(tree);
}

/** Returns a copy of the tree that ends at `<!--more-->`, or undefined if there is no such comment. */
function beforeMore<Parent extends Parents>(parent: Parent): Parent | undefined {
  for (const [index, child] of parent.children.entries()) {
    const isMark = child.type === 'comment' && child.value.trim().toLowerCase() === 'more';
    const part = child.type === 'element' ? beforeMore(child) : undefined;
    if (isMark || part) return { ...parent, children: [...parent.children.slice(0, index), ...(part ? [part] : [])] };
  }
  return undefined;
}

function startOf(tree: Root): string {
  let opening = '';
  eachElement(tree, (element) => {
    // A code point takes at most two UTF-16 units, so twice the limit is certainly enough text.
    if (opening.length > 2 * LONGEST || isAside(element)) return 'skip';
    if (element.tagName === 'p') opening = `${opening} ${lineOf(element)}`.trim();
    return undefined;
  });
  return shorten(opening || lineOf(tree));
}

function isAside(element: Element): boolean {
  if (ASIDES.has(element.tagName) || element.properties.hidden) return true;
  return isHeading(element) || isFootnoteMark(element) || isFootnoteSection(element);
}

function lineOf(node: Root | Element): string {
  return plainTextOf(node, { leaveOut: isAside }).replace(/[\t\n]+/g, ' ');
}

/** Cuts a line that is too long at a word boundary, or failing that at a grapheme boundary, and adds an ellipsis. */
function shorten(line: string): string {
  const letters = [...line.slice(0, 2 * LONGEST + 2)];
  if (letters.length <= LONGEST) return line;
  const head = letters.slice(0, LONGEST).join('');
  const lastSpace = head.lastIndexOf(' ');
  const end = lastSpace >= head.length - LONGEST_WORD ? lastSpace : startOfLastGrapheme(head);
  return `${head.slice(0, end)}…`;
}

function startOfLastGrapheme(text: string): number | undefined {
  graphemes ??= new Intl.Segmenter('en');
  return graphemes.segment(text).containing(text.length - 1)?.index;
}
