import { VFile } from 'vfile';
import { visitNodes } from '../tree.ts';
import { parseMarkdown } from './parse.ts';

// Removes kramdown's comments, `{::comment}…{:/comment}`, which hold words that the author did not mean to publish
// (https://kramdown.gettalong.org/syntax.html#extensions).

/** Matches a comment's start tag. An escape and the HTML elements for code are matched only to be skipped. */
const START_TAG =
  /\\[\\{]|<(pre|code|script|style|textarea)\b[^<>]*>(?:(?!<\1\b)[\s\S])*?<\/\1>|(?<tag>\{::comment *\})/gi;
const END_TAG = /\{:\/(?:comment)?\}/g;

/** Returns the Markdown without its comments. As in kramdown, a start tag in code or without an end tag is text. */
export function removeKramdownComments(source: string): string {
  if (!source.includes('{::comment')) return source;
  const codeRanges = listCodeRanges(source);
  let result = '';
  let consumed = 0;
  let rangeIndex = 0;

  START_TAG.lastIndex = 0;
  for (let match = START_TAG.exec(source); match; match = START_TAG.exec(source)) {
    const start = match.index;
    while ((codeRanges[rangeIndex]?.end ?? Infinity) <= start) rangeIndex++;
    const isInCode = (codeRanges[rangeIndex]?.start ?? Infinity) <= start;
    // A tag such as `<code>` that is only quoted in code starts no element, so the search goes on after that code.
    if (isInCode) START_TAG.lastIndex = codeRanges[rangeIndex]?.end ?? source.length;
    if (isInCode || !match.groups?.tag) continue;
    END_TAG.lastIndex = start;
    if (!END_TAG.test(source)) break;
    const comment = source.slice(start, END_TAG.lastIndex);
    // A comment whose start tag has its own line leaves its lines empty, so that later lines keep their numbers.
    const isBlock = /^[^\n}]*\} *\n/.test(comment) && /^[ \t>]*$/.test(readLineStart(source, start));
    result += source.slice(consumed, start) + (isBlock ? comment.replace(/^([ \t>]*).*/gm, '$1') : '');
    consumed = START_TAG.lastIndex = END_TAG.lastIndex;
  }
  return result + source.slice(consumed);
}

function readLineStart(source: string, offset: number): string {
  return source.slice(source.lastIndexOf('\n', offset) + 1, offset);
}

function listCodeRanges(source: string): { start: number; end: number }[] {
  const ranges: { start: number; end: number }[] = [];
  visitNodes(parseMarkdown(new VFile(source)), ({ type, position }) => {
    if (type === 'code' || type === 'inlineCode')
      ranges.push({ start: position?.start.offset ?? 0, end: position?.end.offset ?? 0 });
  });
  return ranges.sort((a, b) => a.start - b.start);
}
