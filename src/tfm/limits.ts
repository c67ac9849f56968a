import type { ImageReference, LinkReference, Nodes, Root } from 'mdast';
import { Fault } from '../model/problem.ts';
import { eachNode } from './tree.ts';

// Limits that apply to every Markdown text, whichever parser reads it. They stop a pathological text from hanging or
// crashing the build. docs/markup.md lists them under "Limits".

const DEEPEST = 100;
const MOST_TABLE_CELLS = 250_000;
const MOST_FOOTNOTE_MARKS = 10_000;
const MOST_REPEATED = 10_000_000;
const MOST_EMPHASIS_MARKS = 10_000;
const LONGEST_TRAIL = 500;
const MOST_HOSTS_IN_A_WORD = 100;

const NESTING = new Set<string>(
  'blockquote list footnoteDefinition emphasis strong delete link linkReference'.split(' '),
);

/**
 * Matches a line that opens 1000 nested quotes, list items or footnotes, on which parsers take quadratic time. Such a
 * line is rejected before parsing, wherever it is, because not even a code block has a real use for it.
 */
const RUNAWAY_LINE = /^(?:[ \t]*(?:>|(?:[-+*]|\d{1,9}[.)])[ \t]|\[\^[^\s\]]{1,999}\]:)){1000}/m;
const URL_TO_ITS_END = /(?:www\.|:\/\/)[^ \t\n<]*/gi;
const HOST_TO_ITS_END = /www\.[^ \t\n!-,/:-@[-^`{-~]*/gi;
/**
 * Matches punctuation that is left out of a bare URL if it ends the URL (GitHub Flavored Markdown spec, section 6.9).
 * To find out whether it does, a parser scans the rest of the run again from each character.
 */
const TRAIL = /(?:[!"')*,.:;?_~\]]|&[a-z]+;)+/gi;

/** Creates the error for an exceeded limit. `what` names the things counted, and `fix` tells the author what to do. */
export function pastLimit(what: string, limit: number, fix: string, line: number | undefined): Fault {
  return new Fault(`The text passes the limit of ${limit.toLocaleString('en')} ${what}.`, fix, { line });
}

/** Returns the number, counted from 1, of the line that contains `offset`. */
export function lineAt(source: string, offset: number): number {
  return source.slice(0, offset).split('\n').length;
}

/**
 * Throws for a source on which satteri, the native parser, would take quadratic time, or would overflow its stack and
 * end the process. Call it before any parser runs.
 */
export function refuseRunawayMarks(source: string): void {
  const runaway = RUNAWAY_LINE.exec(source);
  if (runaway) throw nestedTooDeeply(lineAt(source, runaway.index));

  for (const { 0: url, index } of source.matchAll(URL_TO_ITS_END)) {
    if (url.length <= LONGEST_TRAIL || !url.match(TRAIL)?.some((trail) => trail.length > LONGEST_TRAIL)) continue;
    throw pastLimit(
      'punctuation marks in a row in a URL',
      LONGEST_TRAIL,
      'Percent-encode them.',
      lineAt(source, index),
    );
  }

  for (const { 0: host, index } of source.matchAll(HOST_TO_ITS_END)) {
    if (!hasMore(host.toLowerCase(), 'www.', MOST_HOSTS_IN_A_WORD)) continue;
    throw pastLimit('times `www.` in a word', MOST_HOSTS_IN_A_WORD, 'Put spaces between them.', lineAt(source, index));
  }

  let offset = 0;
  for (const paragraph of source.split('\n\n')) {
    if (paragraph.length > MOST_EMPHASIS_MARKS && pairableMarks(paragraph) > MOST_EMPHASIS_MARKS) {
      const what = 'pairs of `*`, `_` or `~` without a blank line';
      throw pastLimit(what, MOST_EMPHASIS_MARKS, 'Add blank lines.', lineAt(source, offset));
    }
    offset += paragraph.length + 2;
  }
}

/** Counts the `*`, `_` and `~` that could open an emphasis and those that could close one, and returns the smaller. */
function pairableMarks(paragraph: string): number {
  let openers = 0;
  let closers = 0;
  for (const { 0: run, index } of paragraph.matchAll(/\*+|_+|~+/g)) {
    if (/[^ \t\n]/.test(paragraph.charAt(index + run.length))) openers += run.length;
    if (/[^ \t\n]/.test(paragraph.charAt(index - 1))) closers += run.length;
  }
  return Math.min(openers, closers);
}

function hasMore(text: string, mark: string, most: number): boolean {
  return text.length > most && text.split(mark, most + 2).length > most + 1;
}

/** Throws for a tree that is too deep to walk recursively, or whose HTML would be far larger than its source. */
export function refuseOutsizeTree(tree: Root): void {
  let cells = 0;
  let footnoteMarks = 0;

  function check(node: Nodes, depthAbove: number): void {
    const line = node.position?.start.line;
    const depth = depthAbove + (NESTING.has(node.type) ? 1 : 0);
    if (depth > DEEPEST) throw nestedTooDeeply(line);

    if (node.type === 'table') {
      // Every row counts as wide as the header row, because shorter rows are padded with empty cells.
      cells += node.children.length * (node.align?.length ?? 0);
      if (cells > MOST_TABLE_CELLS) throw pastLimit('table cells', MOST_TABLE_CELLS, 'Link to the data instead.', line);
    } else if (node.type === 'footnoteReference' && ++footnoteMarks > MOST_FOOTNOTE_MARKS) {
      throw pastLimit('footnote marks', MOST_FOOTNOTE_MARKS, 'Split it into several posts.', line);
    }
    if ('children' in node) for (const child of node.children) check(child, depth);
  }

  check(tree, 0);
  const line = lineWhereRepeatsPass(tree, MOST_REPEATED);
  if (!line) return;
  throw pastLimit('bytes repeated from link definitions', MOST_REPEATED, 'Shorten the URL or its title.', line);
}

/**
 * Returns the line at which reference links have expanded to more than `maxBytes`, or undefined if they never do. Each
 * reference copies the URL and title of its definition, so a short source can produce huge HTML.
 */
export function lineWhereRepeatsPass(tree: Root, mostBytes: number): number | undefined {
  const sizes = new Map<string, number>();
  const uses: (LinkReference | ImageReference)[] = [];
  eachNode(tree, (node) => {
    if (node.type === 'linkReference' || node.type === 'imageReference') uses.push(node);
    if (node.type !== 'definition' || sizes.has(node.identifier)) return;
    sizes.set(node.identifier, Buffer.byteLength(node.url + (node.title ?? '')));
  });
  let repeated = 0;
  for (const { identifier, position } of uses) {
    repeated += sizes.get(identifier) ?? 0;
    if (repeated > mostBytes) return position?.start.line ?? 1;
  }
  return undefined;
}

function nestedTooDeeply(line: number | undefined): Fault {
  const what = 'levels of quotes, lists, emphasis and links inside one another';
  return pastLimit(what, DEEPEST, 'Look for a long run of `>`, `-`, `*` or `_`.', line);
}
