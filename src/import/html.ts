import type { Problems } from '../model/problem.ts';

/** Elements whose text is not laid out as other text is. One that is never closed runs to the end. */
const VERBATIM = /<!--[\s\S]*?(?:-->|$)|<(pre|textarea|script)\b[\s\S]*?(?:<\/\1>|$)/gi;
const OPENS_BLOCK = /^<(p|div|h[1-6]|ul|ol|blockquote|figure|table|section|article)[\s>]/i;
const BLANK_LINE = /\n(?=[ \t]*\n)/g;
/** To Markdown this opens a block of HTML, and to HTML it means nothing. */
const REOPEN = '</param>';

/**
 * HTML as a block of Markdown, which the renderer passes through whole. Only a blank line would end the block, so
 * those go, or become character references where they show. A script knows no references, and gets a block to itself.
 */
export function asHtmlBlock(html: string, file: string, problems: Problems): string {
  const whole = OPENS_BLOCK.test(html.trim()) ? html : `<div>\n${html}\n</div>`;
  const blocks: string[] = [];
  let start = 0;
  for (const { 0: element, 1: name, index } of whole.matchAll(VERBATIM)) {
    if (name?.toLowerCase() !== 'script' || element.search(BLANK_LINE) < 0) continue;
    // Markdown would end the script's block at any of these.
    if (/<\/(pre|style|textarea)>/i.test(element)) {
      problems.warn({ file }, 'A script loses its blank lines.', 'If they matter, move it to a file in public/.');
      continue;
    }
    blocks.push(unbroken(whole.slice(start, index)), element);
    start = index + element.length;
  }
  blocks.push(unbroken(whole.slice(start)));
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function unbroken(html: string): string {
  const block = html
    .replace(VERBATIM, (element) =>
      /^<(pre|textarea)/i.test(element) ? element.replace(BLANK_LINE, '&#10;') : element,
    )
    .split('\n')
    .filter((line) => line.trim() !== '')
    .join('\n')
    .trim();
  return !block || OPENS_BLOCK.test(block) || block.startsWith('</div>') ? block : `${REOPEN}\n${block}`;
}
