import type { Root } from 'mdast';
import { pastLimit } from './limits.ts';
import { eachNode } from './tree.ts';

const MOST_LINES = 10_000;
const MOST_MARKS = 50_000;
const MOST_MARKS_IN_PARAGRAPH = 2000;
const MOST_BARS = 10_000;
const LONGEST_RUN = 2000;

/** Matches a character that can start or end inline syntax. The error messages call these "marks". */
const MARK = /[*_~[\]<>`@&\\]/g;
/**
 * Matches a run of characters that remark-gfm scans again from each of its characters, in search of an e-mail address
 * or of the end of a URL.
 */
const RUN = /[-.\w+]+|[!-/:-?]+|[ \t]+/g;
const STARTS_PARAGRAPH = /^[ \t]*$|^ {0,3}(?:[-+*] +\S|#{1,6} )/;

/**
 * Throws for a text on which the reference parser, remark-parse, could take quadratic time. If the fast parser's tree
 * is given, the code and HTML blocks that it found count only towards the limit on lines.
 */
export function refuseSlowReading(source: string, reading?: Root): void {
  const verbatim = verbatimLines(reading);
  let marks = 0;
  let marksInParagraph = 0;
  let bars = 0;

  for (const [index, text] of source.split('\n', MOST_LINES + 2).entries()) {
    const line = index + 1;
    const check = (count: number, limit: number, what: string, fix: string): void => {
      if (count > limit) throw pastLimit(`${what}, which holds where the reference parser is needed`, limit, fix, line);
    };
    // An empty line is not counted yet, so that the text's final newline does not add a line.
    check(text === '' ? index : line, MOST_LINES, 'lines', 'Split it into several posts.');
    if (verbatim.has(line)) continue;

    const own = text.match(MARK)?.length ?? 0;
    marks += own;
    marksInParagraph = own + (STARTS_PARAGRAPH.test(text) ? 0 : marksInParagraph);
    bars += text.split('|').length - 1;
    check(marksInParagraph, MOST_MARKS_IN_PARAGRAPH, 'marks such as `*` and `[` in a paragraph', 'Add blank lines.');
    check(marks, MOST_MARKS, 'marks such as `*` and `[`', 'Split it into several posts.');
    check(bars, MOST_BARS, '`|` marks', 'Shorten the tables, or write them as HTML.');
    if (text.length <= LONGEST_RUN) continue;
    for (const [run] of text.matchAll(RUN)) {
      check(run.length, LONGEST_RUN, 'characters in a word or a run of punctuation', 'Put it in a code block.');
    }
  }
}

/** Returns the numbers of the lines that belong to code blocks and HTML blocks. */
function verbatimLines(reading: Root | undefined): Set<number> {
  const lines = new Set<number>();
  if (!reading) return lines;
  eachNode(reading, (parent) => {
    if (parent.type !== 'root' && parent.type !== 'listItem' && parent.type !== 'blockquote') return;
    for (const { type, position } of parent.children) {
      if (!position || (type !== 'code' && type !== 'html')) continue;
      for (let line = position.start.line; line <= position.end.line; line++) lines.add(line);
    }
  });
  return lines;
}
