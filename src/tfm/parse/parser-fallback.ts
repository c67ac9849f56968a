import type { Html, Link, Nodes, Parents, Root } from 'mdast';
import { isBareLink } from '../entities/text-runs.ts';
import { getNodeText } from '../tree.ts';
import { hasListWithMarkup } from './attribute-syntax.ts';
import { URL_TERMINATOR } from './bare-links.ts';
import { POSSIBLE_DESCRIPTION } from './definition-syntax.ts';
import { findExpansionOverflowLine } from './limits.ts';
import { hasStruckRange } from './tildes.ts';

// Detects the texts that satteri, the fast Markdown parser, may parse differently from the reference parser
// (remark-parse with remark-gfm). Such a text is parsed again with the reference parser, so a false alarm costs only
// time. test/tfm/differential.test.js compares the two parsers and has examples.

/** Matches more than the scripts that remark-cjk-friendly handles: also symbols, variation selectors and emoji. */
const MAYBE_CJK = String.raw`[\u1100-\u11ff\u20a9\u2300-\uffff]`;
/** A source that matches any of these patterns always goes to the reference parser. */
const FALLBACK_PATTERNS = [
  // A byte order mark or a NUL character.
  /^\ufeff|\0/,
  // An emphasis marker beside a Chinese, Japanese or Korean (CJK) character.
  new RegExp(`[*_~](?:${MAYBE_CJK}|(?<=${MAYBE_CJK}.))`),
  // A task list checkbox that ends its line, or that has a line break inside it.
  /\[(?:[ \txX]\](?<=[-+*.)\n][ \t]{0,9}...)[ \t]*$|\n[ \t>]*\])/m,
  // A task list item that is also the first line of a table or of an underlined heading.
  /^[-+*>\d.) \t]*\[[ xX]\].*\n[ \t>]*[-=|:][-=|: \t]*$/m,
  // A link definition near the limit on label length, which satteri counts in bytes (333 characters may take 999),
  // or near the limit of 32 parentheses in its URL.
  /\[[^[\]]{333,}\]:|\]:\s*(?:[^\s(\]]*\(){32}/,
  // A list item that could also be the delimiter row of a table.
  /^[ \t>]*-[ \t]+\|/m,
];

/**
 * satteri stops resolving reference links once they have copied this many bytes from their definitions, or as many
 * bytes as the source has if that is more. It leaves the remaining references as text.
 */
const SATTERI_MAX_EXPANSION_BYTES = 100_000;
/** The share of that limit up to which satteri's tree is trusted, which leaves a safety margin. */
const TRUSTED_EXPANSION_SHARE = 0.9;
const MAX_URL_PARENTHESES = 32;
const MAX_LABEL_LENGTH = 999;

/** Text that satteri left unlinked, but in which remark-gfm might find a bare URL or an e-mail address. */
const POSSIBLE_AUTOLINK = /www\.|https?:\/\/|[-.\w+]@[-\w]+\./i;
/** Matches a bare URL or address whose host or user starts with an ASCII letter or digit, and that has no `|`. */
const SIMPLE_AUTOLINK = /^(?:www\.[a-z\d]|https?:\/\/[a-z\d]|[a-z\d][-.\w+]*@)[^|]*$/i;
/** Matches the characters after which both parsers recognize a bare link. */
const BEFORE_SIMPLE_AUTOLINK = /[ \n(*_]/;
const INLINE_CONTAINERS = new Set(['paragraph', 'heading', 'tableCell']);
/** Blocks that satteri may have made from the lines of a definition list, which it does not know. */
const TEXT_BLOCKS = new Set(['paragraph', 'heading', 'table', 'definition']);
const BLOCK_CONTAINERS = new Set(['root', 'blockquote', 'listItem', 'footnoteDefinition']);
/** Blocks that can absorb a following line that has no marker of its own. */
const LAZY_CONTINUATION_BLOCKS = new Set(['blockquote', 'list', 'footnoteDefinition', 'table']);

/**
 * Matches a list item that may be unable to interrupt a paragraph: a numbered or an empty one (CommonMark 0.31.2,
 * section 5.2).
 */
const NON_INTERRUPTING_ITEM = /^[-+*> \t]*(?:\d+[.)]|[-+*][ \t]*(?:\n|$))/;
/** These two patterns capture the name in a tag of an element whose HTML block runs to its end tag. */
const RAW_TEXT_START = /^\s*<(pre|script|style|textarea)(?![^\s>])/i;
const RAW_TEXT_END = /<\/(pre|script|style|textarea)>/i;

/** Returns true if satteri's tree can be used as it is, and false if the reference parser might build another. */
export function isFastTreeReliable(tree: Root, source: string): boolean {
  // The number of unclosed `[` so far in the current paragraph, heading or table cell.
  let openBrackets = 0;

  /** Returns false if the parsers may disagree on this node or on one below it. Updates `openBrackets`. */
  function checkNode(node: Nodes, parent: Parents, previous: Nodes | undefined): boolean {
    if (INLINE_CONTAINERS.has(node.type)) openBrackets = 0;
    if (node.type === 'text') {
      openBrackets = countOpenBrackets(getNodeSource(node, source), openBrackets);
      return !POSSIBLE_AUTOLINK.test(node.value);
    }
    if (node.type === 'link' && isBareLink(node, source)) return openBrackets === 0 && isSimpleAutolink(node, source);
    if (isNearSpecLimit(node, source)) return false;
    if (node.type === 'link' || node.type === 'linkReference') return true;
    // A table row that starts with `<` could also be the start of an HTML block.
    if (node.type === 'tableRow' && getNodeSource(node, source).trimStart().startsWith('<')) return false;
    if (TEXT_BLOCKS.has(node.type) && POSSIBLE_DESCRIPTION.test(getNodeSource(node, source))) return false;
    if (BLOCK_CONTAINERS.has(parent.type)) {
      if (isUnreliableBlock(node, parent) || (previous && isUnreliableAfter(previous, node, parent, source)))
        return false;
    }
    return !('children' in node) || checkChildren(node);
  }

  function checkChildren(parent: Parents): boolean {
    return parent.children.every((child, index) => checkNode(child, parent, parent.children[index - 1]));
  }

  if (FALLBACK_PATTERNS.some((pattern) => pattern.test(source))) return false;
  // satteri may strike out the text between the tildes of `3~5 and 7~9`, which the reference parser leaves as text.
  if (source.includes('~') && hasStruckRange(tree, source)) return false;
  if (source.includes('{') && hasListWithMarkup(tree, source)) return false;
  const trustedExpansionBytes = TRUSTED_EXPANSION_SHARE * Math.max(SATTERI_MAX_EXPANSION_BYTES, source.length);
  return checkChildren(tree) && !findExpansionOverflowLine(tree, trustedExpansionBytes);
}

/**
 * Returns true for a URL with about 32 parentheses, or a reference longer than 999 characters. CommonMark limits a
 * label's length and lets parsers limit parentheses (version 0.31.2, section 6.3), and the two parsers count both
 * differently.
 */
function isNearSpecLimit(node: Nodes, source: string): boolean {
  if ('url' in node) return node.url.split('(', MAX_URL_PARENTHESES).length === MAX_URL_PARENTHESES;
  return node.type.endsWith('Reference') && getNodeSource(node, source).length > MAX_LABEL_LENGTH;
}

/** Returns true for a nested footnote definition, and for an HTML block that the parsers may end at different lines. */
function isUnreliableBlock(node: Nodes, parent: Parents): boolean {
  if (node.type === 'footnoteDefinition') return parent.type !== 'root';
  return node.type === 'html' && !hasUnambiguousEnd(node);
}

/**
 * Returns true if both parsers end this HTML block at the same line. Some HTML blocks run to a closing marker, such as
 * `</pre>` or `-->`, rather than to a blank line (CommonMark 0.31.2, section 4.6).
 */
function hasUnambiguousEnd({ value }: Html): boolean {
  const rawTextTag = RAW_TEXT_START.exec(value)?.[1];
  if (rawTextTag) return RAW_TEXT_END.exec(value)?.[1] === rawTextTag;
  // `<!` and `<?` start a comment, a declaration, a CDATA section or a processing instruction.
  const runsToMarker = /^\s*<[!?]/.test(value);
  const isClosedComment = /^\s*<!--/.test(value) && value.includes('-->');
  return !runsToMarker || isClosedComment;
}

/** Returns true if the parsers may disagree on where the block `previous` ends and its next sibling `node` starts. */
function isUnreliableAfter(previous: Nodes, node: Nodes, parent: Parents, source: string): boolean {
  const isIndentedCode = previous.type === 'code' && !/^(?:```|~~~)/.test(getNodeSource(previous, source));
  if (isIndentedCode) return NON_INTERRUPTING_ITEM.test(getNodeSource(node, source));
  // The remaining cases arise only when no blank line separates the two blocks.
  const lineAfterPrevious = (previous.position?.end.line ?? 0) + 1;
  if ((node.position?.start.line ?? 0) > lineAfterPrevious) return false;
  if (node.type === 'footnoteDefinition' && node.position?.start.column !== 1) return true;
  // The last line of a link definition can also be parsed as the first line of a table.
  if (previous.type === 'definition') return node.type !== 'definition';
  if (previous.type === 'blockquote' && NON_INTERRUPTING_ITEM.test(getNodeSource(node, source))) return true;
  return node.type === 'html' && (parent.type !== 'root' || LAZY_CONTINUATION_BLOCKS.has(previous.type));
}

/**
 * Returns true for a bare URL or e-mail address that both parsers link alike. remark-gfm finds the other bare links,
 * and those after an unclosed `[`, in a second pass that has different rules.
 */
function isSimpleAutolink(link: Link, source: string): boolean {
  const linkSource = getNodeSource(link, source);
  const previousCharacter = source[(link.position?.start.offset ?? 0) - 1] ?? '\n';
  const isMention = previousCharacter === '@' && link.url.startsWith('mailto:');
  return (
    (isMention || BEFORE_SIMPLE_AUTOLINK.test(previousCharacter)) &&
    SIMPLE_AUTOLINK.test(linkSource) &&
    // Only the reference parser ends a URL before full-width punctuation, which this pattern matches.
    !URL_TERMINATOR.test(linkSource) &&
    linkSource === getNodeText(link)
  );
}

/** Returns how many `[` are still unclosed after `text`. Escaped brackets do not count. */
function countOpenBrackets(text: string, alreadyOpen: number): number {
  if (alreadyOpen === 0 && !text.includes('[')) return 0;
  let open = alreadyOpen;
  for (const [mark] of text.matchAll(/\\.|[[\]]/g)) {
    if (mark === '[') open += 1;
    if (mark === ']' && open > 0) open -= 1;
  }
  return open;
}

function getNodeSource({ position }: Nodes, source: string): string {
  return position ? source.slice(position.start.offset, position.end.offset) : '';
}
