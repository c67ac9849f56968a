import type { Problems } from '../../model/problem.ts';

/** Matches comments and the elements in which whitespace matters. One that is never closed runs to the end. */
const VERBATIM_ELEMENT = /<!--[\s\S]*?(?:-->|$)|<(pre|textarea|script)\b[\s\S]*?(?:<\/\1>|$)/gi;
/** Matches HTML that starts with a common block-level tag, which makes Markdown read it as an HTML block. */
const OPENS_BLOCK = /^<(p|div|h[1-6]|ul|ol|blockquote|figure|table|section|article)[\s>]/i;
const BLANK_LINE = /\n(?=[ \t]*\n)/g;
/** A tag that starts an HTML block in Markdown, and that browsers ignore as a stray end tag. */
const NO_OP_BLOCK_START = '</param>';

/**
 * Rewrites an HTML document as Markdown HTML blocks, which the renderer passes through unchanged.
 * A blank line would end such a block (CommonMark, section 4.6), so blank lines are removed, or become character
 * references in `<pre>` and `<textarea>`. Scripts do not support character references, so a script with blank lines
 * becomes a block of its own, which only its end tag closes.
 */
export function toMarkdownHtmlBlock(html: string, file: string, problems: Problems): string {
  const wrapped = OPENS_BLOCK.test(html.trim()) ? html : `<div>\n${html}\n</div>`;
  const blocks: string[] = [];
  let start = 0;
  for (const { 0: element, 1: name, index } of wrapped.matchAll(VERBATIM_ELEMENT)) {
    if (name?.toLowerCase() !== 'script' || element.search(BLANK_LINE) < 0) continue;
    // Markdown would end the script's block early at any of these end tags.
    if (/<\/(pre|style|textarea)>/i.test(element)) {
      problems.warn({ file }, 'A script loses its blank lines.', 'If they matter, move it to a file in public/.');
      continue;
    }
    blocks.push(toSingleHtmlBlock(wrapped.slice(start, index)), element);
    start = index + element.length;
  }
  blocks.push(toSingleHtmlBlock(wrapped.slice(start)));
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

/** Removes the blank lines from HTML, and makes sure that it starts with a tag that opens a Markdown HTML block. */
function toSingleHtmlBlock(html: string): string {
  const block = removeBlankLines(html);
  return !block || OPENS_BLOCK.test(block) || block.startsWith('</div>') ? block : `${NO_OP_BLOCK_START}\n${block}`;
}

/** Removes the blank lines from HTML. Those in `<pre>` and `<textarea>` become character references. */
export function removeBlankLines(html: string): string {
  return html
    .replace(VERBATIM_ELEMENT, (element) =>
      /^<(pre|textarea)/i.test(element) ? element.replace(BLANK_LINE, '&#10;') : element,
    )
    .split('\n')
    .filter((line) => line.trim() !== '')
    .join('\n')
    .trim();
}
