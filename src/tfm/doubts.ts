import type { Html, Link, Nodes, Parents, Root } from 'mdast';
import { lineWhereRepeatsPass } from './limits.ts';
import { isBareLink } from './prose.ts';
import { wordsOf } from './tree.ts';

// Where satteri and the reference parser part ways. test/tfm/differential.test.js has examples.

/** Wider than the scripts that remark-cjk-friendly knows: it takes in symbols, variation selectors and emoji. */
const MAYBE_CJK = String.raw`[\u1100-\u11ff\u20a9\u2300-\uffff]`;
const DOUBTFUL_SOURCES = [
  /^\ufeff|\0/,
  new RegExp(`[*_~](?:${MAYBE_CJK}|(?<=${MAYBE_CJK}.))`),
  // A task's box at the end of its line, or across it.
  /\[(?:[ \txX]\](?<=[-+*.)\n][ \t]{0,9}...)[ \t]*$|\n[ \t>]*\])/m,
  // A task that is also the first line of a table or heading.
  /^[-+*>\d.) \t]*\[[ xX]\].*\n[ \t>]*[-=|:][-=|: \t]*$/m,
  // A definition near the longest label, which satteri counts in bytes, or near the most parentheses.
  /\[[^[\]]{333,}\]:|\]:\s*(?:[^\s(\]]*\(){32}/,
  // A list's item that is also the second line of a table.
  /^[ \t>]*-[ \t]+\|/m,
];

/** satteri leaves references as text once they have repeated this many bytes, or as many as a longer source has. */
const REPEATS_ALLOWED = 100_000;

const LIKE_A_LINK = /www\.|https?:\/\/|[-.\w+]@[-\w]+\./i;
const USUAL_ADDRESS = /^(?:www\.[a-z\d]|https?:\/\/[a-z\d]|[a-z\d][-.\w+]*@)[^|]*$/i;
const BEFORE_USUAL_ADDRESS = /[ \n(*_]/;
const LINES_OF_TEXT = new Set(['paragraph', 'heading', 'tableCell']);
const HOLDS_BLOCKS = new Set(['root', 'blockquote', 'listItem', 'footnoteDefinition']);
const GOES_ON_LAZILY = new Set(['blockquote', 'list', 'footnoteDefinition', 'table']);

/** An item that could not interrupt a paragraph: a numbered or an empty one. */
const WEAK_ITEM = /^[-+*> \t]*(?:\d+[.)]|[-+*][ \t]*(?:\n|$))/;
const RAW_TEXT_START = /^\s*<(pre|script|style|textarea)(?![^\s>])/i;
const RAW_TEXT_END = /<\/(pre|script|style|textarea)>/i;

/** False wherever the reference parser might read the source otherwise than as this tree of satteri's. */
export function isBeyondDoubt(tree: Root, source: string): boolean {
  let openBrackets = 0;

  function isSure(node: Nodes, parent: Parents, previous: Nodes | undefined): boolean {
    if (LINES_OF_TEXT.has(node.type)) openBrackets = 0;
    if (node.type === 'text') {
      openBrackets = bracketsOpenAfter(spellingOf(node, source), openBrackets);
      return !LIKE_A_LINK.test(node.value);
    }
    if (node.type === 'link' && isBareLink(node, source)) return openBrackets === 0 && isUsualBareLink(node, source);
    if (isNearSpecLimit(node, source)) return false;
    if (node.type === 'link' || node.type === 'linkReference') return true;
    if (node.type === 'tableRow' && spellingOf(node, source).trimStart().startsWith('<')) return false;
    if (HOLDS_BLOCKS.has(parent.type)) {
      if (isDoubtfulBlock(node, parent) || (previous && isDoubtfulAfter(previous, node, parent, source))) return false;
    }
    return !('children' in node) || areSure(node);
  }

  function areSure(parent: Parents): boolean {
    return parent.children.every((child, index) => isSure(child, parent, parent.children[index - 1]));
  }

  if (DOUBTFUL_SOURCES.some((pattern) => pattern.test(source))) return false;
  return areSure(tree) && !lineWhereRepeatsPass(tree, 0.9 * Math.max(REPEATS_ALLOWED, source.length));
}

/** CommonMark bounds a label's length and a URL's parentheses, and the parsers count both differently. */
function isNearSpecLimit(node: Nodes, source: string): boolean {
  if ('url' in node) return node.url.split('(', 32).length === 32;
  return node.type.endsWith('Reference') && spellingOf(node, source).length > 999;
}

function isDoubtfulBlock(node: Nodes, parent: Parents): boolean {
  if (node.type === 'footnoteDefinition') return parent.type !== 'root';
  return node.type === 'html' && !endsPlainly(node);
}

/** Some blocks of HTML run to a closing mark rather than to a blank line. */
function endsPlainly({ value }: Html): boolean {
  const opened = RAW_TEXT_START.exec(value)?.[1];
  if (opened) return RAW_TEXT_END.exec(value)?.[1] === opened;
  return !/^\s*<[!?]/.test(value) || (/^\s*<!--/.test(value) && value.includes('-->'));
}

function isDoubtfulAfter(previous: Nodes, node: Nodes, parent: Parents, source: string): boolean {
  const isIndentedCode = previous.type === 'code' && !/^(?:```|~~~)/.test(spellingOf(previous, source));
  if (isIndentedCode) return WEAK_ITEM.test(spellingOf(node, source));
  if ((node.position?.start.line ?? 0) > (previous.position?.end.line ?? 0) + 1) return false;
  if (node.type === 'footnoteDefinition' && node.position?.start.column !== 1) return true;
  // A definition's last line can also be read as a table's first.
  if (previous.type === 'definition') return node.type !== 'definition';
  if (previous.type === 'blockquote' && WEAK_ITEM.test(spellingOf(node, source))) return true;
  return node.type === 'html' && (parent.type !== 'root' || GOES_ON_LAZILY.has(previous.type));
}

/** remark-gfm finds the other bare links, and those after an open `[`, in a second pass with rules of its own. */
function isUsualBareLink(link: Link, source: string): boolean {
  const spelling = spellingOf(link, source);
  const before = source[(link.position?.start.offset ?? 0) - 1] ?? '\n';
  const isMention = before === '@' && link.url.startsWith('mailto:');
  return (isMention || BEFORE_USUAL_ADDRESS.test(before)) && USUAL_ADDRESS.test(spelling) && spelling === wordsOf(link);
}

function bracketsOpenAfter(text: string, before: number): number {
  if (before === 0 && !text.includes('[')) return 0;
  let open = before;
  for (const [mark] of text.matchAll(/\\.|[[\]]/g)) {
    if (mark === '[') open += 1;
    if (mark === ']' && open > 0) open -= 1;
  }
  return open;
}

function spellingOf({ position }: Nodes, source: string): string {
  return position ? source.slice(position.start.offset, position.end.offset) : '';
}
