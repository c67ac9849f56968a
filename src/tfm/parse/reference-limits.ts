import type { Root } from 'mdast';
import { visitNodes } from '../tree.ts';
import { createLimitError } from './limits.ts';

// Limits for the texts that go to the reference parser, remark-parse, because the fast parser cannot be used for them.

const MAX_LINES = 10_000;
const MAX_MARKS = 50_000;
const MAX_MARKS_PER_PARAGRAPH = 2000;
const MAX_PIPES = 10_000;
const MAX_RUN_LENGTH = 2000;

/** Matches a character that can start or end inline syntax. The error messages call these "marks". */
const INLINE_MARK = /[*_~[\]<>`@&\\]/g;
/**
 * Matches a run of characters that remark-gfm scans again from each of its characters, in search of an e-mail address
 * or of the end of a URL.
 */
const RESCANNED_RUN = /[-.\w+]+|[!-/:-?]+|[ \t]+/g;
/** Matches a line at which a new paragraph begins: a blank line, a bullet list item or a `#` heading. */
const STARTS_PARAGRAPH = /^[ \t]*$|^ {0,3}(?:[-+*] +\S|#{1,6} )/;

/**
 * Throws for a text on which the reference parser, remark-parse, could take quadratic time. If the fast parser's tree
 * is given, the code and HTML blocks that it found count only towards the limit on lines.
 */
export function checkReferenceParserLimits(source: string, fastTree?: Root): void {
  const verbatim = findVerbatimLines(fastTree);
  let marks = 0;
  let marksInParagraph = 0;
  let pipes = 0;

  // Two lines past the limit are enough to exceed it, even if the first of them is empty.
  const lines = source.split('\n', MAX_LINES + 2);
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    const check = (count: number, limit: number, what: string, fix: string): void => {
      if (count > limit)
        throw createLimitError(`${what}, which holds where the reference parser is needed`, limit, fix, line);
    };
    // An empty line is not counted yet, so that the text's final newline does not add a line.
    const linesSoFar = text === '' ? line - 1 : line;
    check(linesSoFar, MAX_LINES, 'lines', 'Split it into several posts.');
    if (verbatim.has(line)) continue;

    const marksInLine = text.match(INLINE_MARK)?.length ?? 0;
    marks += marksInLine;
    marksInParagraph = marksInLine + (STARTS_PARAGRAPH.test(text) ? 0 : marksInParagraph);
    pipes += text.split('|').length - 1;
    check(marksInParagraph, MAX_MARKS_PER_PARAGRAPH, 'marks such as `*` and `[` in a paragraph', 'Add blank lines.');
    check(marks, MAX_MARKS, 'marks such as `*` and `[`', 'Split it into several posts.');
    check(pipes, MAX_PIPES, '`|` marks', 'Shorten the tables, or write them as HTML.');
    if (text.length <= MAX_RUN_LENGTH) continue;
    for (const [run] of text.matchAll(RESCANNED_RUN)) {
      check(run.length, MAX_RUN_LENGTH, 'characters in a word or a run of punctuation', 'Put it in a code block.');
    }
  }
}

/** Returns the numbers of the lines that belong to code blocks and HTML blocks. */
function findVerbatimLines(fastTree: Root | undefined): Set<number> {
  const lines = new Set<number>();
  if (!fastTree) return lines;
  visitNodes(fastTree, (parent) => {
    if (parent.type !== 'root' && parent.type !== 'listItem' && parent.type !== 'blockquote') return;
    for (const { type, position } of parent.children) {
      if (!position || (type !== 'code' && type !== 'html')) continue;
      for (let line = position.start.line; line <= position.end.line; line++) lines.add(line);
    }
  });
  return lines;
}
