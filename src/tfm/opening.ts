import type { Element, Parents, Root } from 'hast';
import { isFootnoteMark, isFootnoteSection, plainTextOf } from './plain-text.ts';
import { eachElement, isHeading } from './tree.ts';

/** In code points, the ellipsis included. */
const LONGEST = 280;
/** A longer last "word" is a URL or a script without spaces, and is cut rather than dropped. */
const LONGEST_WORD = 40;
const ASIDES = new Set(['aside', 'details', 'figure', 'nav', 'pre', 'table']);

let graphemes: Intl.Segmenter | undefined;

/** The start of a text's paragraphs on one line; without paragraphs, the start of its lists or loose text. */
export function openingOf(tree: Root): string {
  const teaser = beforeMore(tree);
  return (teaser && startOf(teaser)) || startOf(tree);
}

/** A copy that ends at `<!--more-->`, if there is one. */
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
