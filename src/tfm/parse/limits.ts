import type { ImageReference, LinkReference, Nodes, Root } from 'mdast';
import { UserError } from '../../model/problem.ts';
import { visitNodes } from '../tree.ts';

// Limits that apply to every Markdown text, whichever parser reads it. They stop a pathological text from hanging or
// crashing the build. docs/markup.md lists them under "Limits".

const MAX_NESTING_DEPTH = 100;
const MAX_TABLE_CELLS = 250_000;
const MAX_FOOTNOTE_REFERENCES = 10_000;
const MAX_EXPANSION_BYTES = 10_000_000;
const MAX_EMPHASIS_PAIRS = 10_000;
const MAX_URL_PUNCTUATION_RUN = 500;
const MAX_WWW_PER_WORD = 100;

const NESTING_NODE_TYPES = new Set<string>(
  'blockquote list definitionDescription footnoteDefinition emphasis strong delete link linkReference'.split(' '),
);

/**
 * Matches a line that opens 1000 nested quotes, list items, descriptions or footnotes, on which parsers take quadratic
 * time. Such a line is rejected before parsing, wherever it is, because not even a code block has a real use for it.
 */
const DEEPLY_NESTED_LINE = /^(?:[ \t]*(?:>|(?:[-+*:]|\d{1,9}[.)])[ \t]|\[\^[^\s\]]{1,999}\]:)){1000}/m;
/** Matches a URL in running text, from its `www.` or `://` to the next space or `<`. */
const BARE_URL = /(?:www\.|:\/\/)[^ \t\n<]*/gi;
/** Matches `www.` and what follows, up to a space or any ASCII punctuation other than `-`, `.` and `_`. */
const WWW_HOST = /www\.[^ \t\n!-,/:-@[-^`{-~]*/gi;
/**
 * Matches punctuation that is left out of a bare URL if it ends the URL (GitHub Flavored Markdown spec, section 6.9).
 * To find out whether it does, a parser scans the rest of the run again from each character.
 */
const TRAILING_PUNCTUATION = /(?:[!"')*,.:;?_~\]]|&[a-z]+;)+/gi;

/** Creates the error for an exceeded limit. `what` names the things counted, and `fix` tells the author what to do. */
export function createLimitError(what: string, limit: number, fix: string, line: number | undefined): UserError {
  return new UserError(`The text passes the limit of ${limit.toLocaleString('en')} ${what}.`, fix, { line });
}

/** Returns the number, counted from 1, of the line that contains `offset`. */
export function findLineNumber(source: string, offset: number): number {
  return source.slice(0, offset).split('\n').length;
}

/**
 * Throws for a source on which satteri, the native parser, would take quadratic time, or would overflow its stack and
 * end the process. Call it before any parser runs.
 */
export function checkSourceLimits(source: string): void {
  const deeplyNested = DEEPLY_NESTED_LINE.exec(source);
  if (deeplyNested) throw createNestingError(findLineNumber(source, deeplyNested.index));

  for (const { 0: url, index } of source.matchAll(BARE_URL)) {
    if (url.length <= MAX_URL_PUNCTUATION_RUN) continue;
    const punctuationRuns = url.match(TRAILING_PUNCTUATION) ?? [];
    if (punctuationRuns.every((run) => run.length <= MAX_URL_PUNCTUATION_RUN)) continue;
    throw createLimitError(
      'punctuation marks in a row in a URL',
      MAX_URL_PUNCTUATION_RUN,
      'Percent-encode them.',
      findLineNumber(source, index),
    );
  }

  for (const { 0: host, index } of source.matchAll(WWW_HOST)) {
    if (!occursMoreThan(host.toLowerCase(), 'www.', MAX_WWW_PER_WORD)) continue;
    throw createLimitError(
      'times `www.` in a word',
      MAX_WWW_PER_WORD,
      'Put spaces between them.',
      findLineNumber(source, index),
    );
  }

  let offset = 0;
  for (const paragraph of source.split('\n\n')) {
    if (paragraph.length > MAX_EMPHASIS_PAIRS && countEmphasisPairs(paragraph) > MAX_EMPHASIS_PAIRS) {
      const what = 'pairs of `*`, `_` or `~` without a blank line';
      throw createLimitError(what, MAX_EMPHASIS_PAIRS, 'Add blank lines.', findLineNumber(source, offset));
    }
    offset += paragraph.length + '\n\n'.length;
  }
}

/** Counts the `*`, `_` and `~` that could open an emphasis and those that could close one, and returns the smaller. */
function countEmphasisPairs(paragraph: string): number {
  let openers = 0;
  let closers = 0;
  for (const { 0: run, index } of paragraph.matchAll(/\*+|_+|~+/g)) {
    // A run can open an emphasis if no space follows it, and close one if no space precedes it.
    if (/[^ \t\n]/.test(paragraph.charAt(index + run.length))) openers += run.length;
    if (/[^ \t\n]/.test(paragraph.charAt(index - 1))) closers += run.length;
  }
  return Math.min(openers, closers);
}

function occursMoreThan(text: string, substring: string, max: number): boolean {
  if (text.length <= max) return false;
  // Splitting gives one more piece than there are occurrences, and stops at the first occurrence too many.
  const occurrences = text.split(substring, max + 2).length - 1;
  return occurrences > max;
}

/** Throws for a tree that is too deep to walk recursively, or whose HTML would be far larger than its source. */
export function checkTreeLimits(tree: Root): void {
  let cells = 0;
  let footnoteReferences = 0;

  function check(node: Nodes, parentDepth = 0): void {
    const line = node.position?.start.line;
    const depth = parentDepth + (NESTING_NODE_TYPES.has(node.type) ? 1 : 0);
    if (depth > MAX_NESTING_DEPTH) throw createNestingError(line);

    if (node.type === 'table') {
      // Every row counts as wide as the header row, because shorter rows are padded with empty cells.
      cells += node.children.length * (node.align?.length ?? 0);
      if (cells > MAX_TABLE_CELLS)
        throw createLimitError('table cells', MAX_TABLE_CELLS, 'Link to the data instead.', line);
    } else if (node.type === 'footnoteReference' && ++footnoteReferences > MAX_FOOTNOTE_REFERENCES) {
      throw createLimitError('footnote marks', MAX_FOOTNOTE_REFERENCES, 'Split it into several posts.', line);
    }
    if ('children' in node) for (const child of node.children) check(child, depth);
  }

  check(tree);
  const line = findExpansionOverflowLine(tree, MAX_EXPANSION_BYTES);
  if (!line) return;
  throw createLimitError(
    'bytes repeated from link definitions',
    MAX_EXPANSION_BYTES,
    'Shorten the URL or its title.',
    line,
  );
}

/**
 * Returns the line at which reference links have expanded to more than `maxBytes`, or undefined if they never do. Each
 * reference copies the URL and title of its definition, so a short source can produce huge HTML.
 */
export function findExpansionOverflowLine(tree: Root, maxBytes: number): number | undefined {
  const sizes = new Map<string, number>();
  const references: (LinkReference | ImageReference)[] = [];
  visitNodes(tree, (node) => {
    if (node.type === 'linkReference' || node.type === 'imageReference') references.push(node);
    if (node.type !== 'definition' || sizes.has(node.identifier)) return;
    sizes.set(node.identifier, Buffer.byteLength(node.url + (node.title ?? '')));
  });
  let expandedBytes = 0;
  for (const { identifier, position } of references) {
    expandedBytes += sizes.get(identifier) ?? 0;
    if (expandedBytes > maxBytes) return position?.start.line ?? 1;
  }
  return undefined;
}

function createNestingError(line: number | undefined): UserError {
  const what = 'levels of quotes, lists, emphasis and links inside one another';
  return createLimitError(what, MAX_NESTING_DEPTH, 'Look for a long run of `>`, `-`, `*` or `_`.', line);
}
