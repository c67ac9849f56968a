import type { Html, Link, Nodes, Parents, Root } from 'mdast';
import { lineWhereRepeatsPass } from './limits.ts';
import { isBareLink } from './prose.ts';
import { wordsOf } from './tree.ts';

// Detects the texts that satteri, the fast Markdown parser, may parse differently from the reference parser
// (remark-parse with remark-gfm). Such a text is parsed again with the reference parser, so a false alarm costs only
// time. test/tfm/differential.test.js compares the two parsers and has examples.

/** Matches more than the scripts that remark-cjk-friendly handles: also symbols, variation selectors and emoji. */
const MAYBE_CJK = String.raw`[\u1100-\u11ff\u20a9\u2300-\uffff]`;
/** A source that matches any of these patterns always goes to the reference parser. */
const DOUBTFUL_SOURCES = [
  // A byte order mark or a NUL character.
  /^\ufeff|\0/,
  // An emphasis marker beside a Chinese, Japanese or Korean (CJK) character.
  new RegExp(`[*_~](?:${MAYBE_CJK}|(?<=${MAYBE_CJK}.))`),
  // A task list checkbox that ends its line, or that has a line break inside it.
  /\[(?:[ \txX]\](?<=[-+*.)\n][ \t]{0,9}...)[ \t]*$|\n[ \t>]*\])/m,
  // A task list item that is also the first line of a table or of an underlined heading.
  /^[-+*>\d.) \t]*\[[ xX]\].*\n[ \t>]*[-=|:][-=|: \t]*$/m,
  // A link definition near the limit on label length, which satteri counts in bytes, or on parentheses in its URL.
  /\[[^[\]]{333,}\]:|\]:\s*(?:[^\s(\]]*\(){32}/,
  // A list item that could also be the delimiter row of a table.
  /^[ \t>]*-[ \t]+\|/m,
];

/**
 * satteri stops resolving reference links once they have copied this many bytes from their definitions, or as many
 * bytes as the source has if that is more. It leaves the remaining references as text.
 */
const REPEATS_ALLOWED = 100_000;

/** Text that satteri left unlinked, but in which remark-gfm might find a bare URL or an e-mail address. */
const LIKE_A_LINK = /www\.|https?:\/\/|[-.\w+]@[-\w]+\./i;
const USUAL_ADDRESS = /^(?:www\.[a-z\d]|https?:\/\/[a-z\d]|[a-z\d][-.\w+]*@)[^|]*$/i;
const BEFORE_USUAL_ADDRESS = /[ \n(*_]/;
const LINES_OF_TEXT = new Set(['paragraph', 'heading', 'tableCell']);
const HOLDS_BLOCKS = new Set(['root', 'blockquote', 'listItem', 'footnoteDefinition']);
/** Blocks that can absorb a following line that has no marker of its own. */
const GOES_ON_LAZILY = new Set(['blockquote', 'list', 'footnoteDefinition', 'table']);

/**
 * Matches a list item that may be unable to interrupt a paragraph: a numbered or an empty one (CommonMark 0.31.2,
 * section 5.2).
 */
const WEAK_ITEM = /^[-+*> \t]*(?:\d+[.)]|[-+*][ \t]*(?:\n|$))/;
const RAW_TEXT_START = /^\s*<(pre|script|style|textarea)(?![^\s>])/i;
const RAW_TEXT_END = /<\/(pre|script|style|textarea)>/i;

/** Returns true if satteri's tree can be used as it is, and false if the reference parser might build another. */
export function isBeyondDoubt(tree: Root, source: string): boolean {
  // The number of unclosed `[` so far in the current paragraph, heading or table cell.
  let openBrackets = 0;

  /** Returns false if the parsers may disagree on this node or on one below it. Updates `openBrackets`. */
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
  // The factor 0.9 keeps a safety margin below satteri's limit.
  return areSure(tree) && !lineWhereRepeatsPass(tree, 0.9 * Math.max(REPEATS_ALLOWED, source.length));
}

/**
 * Returns true for a URL with about 32 parentheses, or a reference longer than 999 characters. CommonMark limits a
 * label's length and lets parsers limit parentheses (version 0.31.2, section 6.3), and the two parsers count both
 * differently.
 */
function isNearSpecLimit(node: Nodes, source: string): boolean {
  if ('url' in node) return node.url.split('(', 32).length === 32;
  return node.type.endsWith('Reference') && spellingOf(node, source).length > 999;
}

/** Returns true for a nested footnote definition, and for an HTML block that the parsers may end at different lines. */
function isDoubtfulBlock(node: Nodes, parent: Parents): boolean {
  if (node.type === 'footnoteDefinition') return parent.type !== 'root';
  return node.type === 'html' && !endsPlainly(node);
}

/**
 * Returns true if both parsers end this HTML block at the same line. Some HTML blocks run to a closing marker, such as
 * `</pre>` or `-->`, rather than to a blank line (CommonMark 0.31.2, section 4.6).
 */
function endsPlainly({ value }: Html): boolean {
  const opened = RAW_TEXT_START.exec(value)?.[1];
  if (opened) return RAW_TEXT_END.exec(value)?.[1] === opened;
  return !/^\s*<[!?]/.test(value) || (/^\s*<!--/.test(value) && value.includes('-->'));
}

/** Returns true if the parsers may disagree on where the block `previous` ends and its next sibling `node` starts. */
function isDoubtfulAfter(previous: Nodes, node: Nodes, parent: Parents, source: string): boolean {
  const isIndentedCode = previous.type === 'code' && !/^(?:```|~~~)/.test(spellingOf(previous, source));
  if (isIndentedCode) return WEAK_ITEM.test(spellingOf(node, source));
  // The remaining cases arise only when no blank line separates the two blocks.
  if ((node.position?.start.line ?? 0) > (previous.position?.end.line ?? 0) + 1) return false;
  if (node.type === 'footnoteDefinition' && node.position?.start.column !== 1) return true;
  // The last line of a link definition can also be parsed as the first line of a table.
  if (previous.type === 'definition') return node.type !== 'definition';
  if (previous.type === 'blockquote' && WEAK_ITEM.test(spellingOf(node, source))) return true;
  return node.type === 'html' && (parent.type !== 'root' || GOES_ON_LAZILY.has(previous.type));
}

/**
 * Returns true for a bare URL or e-mail address that both parsers link alike. remark-gfm finds the other bare links,
 * and those after an unclosed `[`, in a second pass that has different rules.
 */
function isUsualBareLink(link: Link, source: string): boolean {
  const spelling = spellingOf(link, source);
  const before = source[(link.position?.start.offset ?? 0) - 1] ?? '\n';
  const isMention = before === '@' && link.url.startsWith('mailto:');
  return (isMention || BEFORE_USUAL_ADDRESS.test(before)) && USUAL_ADDRESS.test(spelling) && spelling === wordsOf(link);
}

/** Returns how many `[` are still unclosed after `text`. Escaped brackets do not count. */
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
