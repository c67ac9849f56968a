import { parseAttributeList } from '../../tfm/attributes/attribute-list.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';
import { writeEnglishQuotes } from './english-quotes.ts';
import { removeBlankLines } from './html-block.ts';
import { hardenLineBreaks } from './line-breaks.ts';
import { createCodeDetector } from './template-tags.ts';

// Rewrites what kramdown, Jekyll's Markdown, reads differently from Tentpost (https://kramdown.gettalong.org/syntax.html).

export interface KramdownOptions {
  /** Which formulas the old page showed. Undefined if the new site shows none. */
  math?: 'none' | 'double-dollars' | 'single-dollars';
  /** What Chirpy put before the path of each picture, from a post's `media_subpath`. */
  mediaFolder?: string;
  /** Whether Markdown was read inside every HTML element, by the option `parse_block_html`. */
  readsInHtml?: boolean;
  /** Whether a newline in a paragraph broke the line, by the option `hard_wrap`. */
  breaksLines?: boolean;
  /** The text's language, if kramdown gave it English quotation marks, as it does unless `smart_quotes` is set. */
  quotedLanguage?: string;
}

/** Matches the start tag of a block-level HTML element at the start of a line, and captures its name. */
const BLOCK_START =
  /^ {0,3}<(div|table|ul|ol|dl|figure|section|article|form|blockquote|details|center|p|nav|aside|header|footer|main|video|iframe|svg)\b[^<>]*>/gim;
/** Matches kramdown's `{::comment}…{:/}` and `{::nomarkdown}…{:/}`, and a self-closing one such as `{::options /}`. */
const EXTENSION = /\{::(comment|nomarkdown)[^{}]*(?<!\/)\}([\s\S]*?)\{:\/\1?\}|\{::(options|comment)[^{}]*\/\}/g;
/** Matches a list of attributes, such as `{: .wide}`. */
const ATTRIBUTE_LIST = /\{:(?![:/])[^{}\n]{1,500}\}/g;
const VOID_ELEMENT = /^(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/i;
/** Matches a link such as `[text] [label]`, in which CommonMark allows no space. */
const SPACED_REFERENCE = /\[([^[\]]{1,500})\](?: +|\n)\[([^[\]\n]{0,200})\](?![:([])/g;
/** Matches the lines of a quotation, with any fence that stands alone on the next line. */
const QUOTE_BEFORE_FENCE = /(?:^>.*\n)+(?:(?:```+|~~~+)[ \t]*$)?/gm;
/** Matches the definition of an abbreviation, such as `*[CSS]: Cascading Style Sheets`, and captures both parts. */
const ABBREVIATION = /^ {0,3}\*\[([^\]\n]+)\]:[ \t]*(.*)\n?/gm;
/** Matches the destination of a link or picture that has a space in it, with any title after it. */
const SPACED_DESTINATION = /\]\([ \t]*([^\s()<>"]+(?: +[^\s()<>"']+)+)[ \t]*("[^"\n]*")?\)/g;
/** Matches a row with a `|` at each end that starts a block, and the rows below it. */
const TABLE_ROWS = /(?<=^|\n[ \t]*\n) {0,3}\|.*\|[ \t]*(?:\n|$)(?:[^\n|]*\|.*(?:\n|$))*/g;
/** Matches a table's row that is only a rule, such as `|---+---|` or `|===|`. */
const SEPARATOR_ROW = /^[\s|:+=-]*[-=][\s|:+=-]*$/;
/** Captures the TeX of an inline formula, `\\(…\\)`, or of a displayed one, `\\[…\\]`. */
const BRACKETED_FORMULA = /\\\\\((.+?)\\\\\)|\\\\\[([\s\S]{1,5000}?)\\\\\]/g;

export function convertKramdown(
  document: OldDocument,
  { math, mediaFolder, breaksLines, readsInHtml, quotedLanguage }: KramdownOptions,
): string {
  let { body } = document;
  function replaceOutsideCode(pattern: RegExp, replace: (...groups: string[]) => string): void {
    const isCode = createCodeDetector({ ...document, body });
    body = body.replace(pattern, (...match: unknown[]) => {
      const groups = match.slice(0, -2) as string[];
      return isCode(match.at(-2) as number) ? (groups[0] ?? '') : replace(...groups);
    });
  }

  // kramdown lets the fence that closes a block of code in a quotation go without its `>`.
  body = body.replace(QUOTE_BEFORE_FENCE, (quote) =>
    (quote.match(/^> ?(```|~~~)/gm)?.length ?? 0) % 2 === 1 ? quote.replace(/^(?=```|~~~)/m, '> ') : quote,
  );
  body = endHtmlBlocks({ ...document, body: readsInHtml ? body : joinHtmlBlocks({ ...document, body }) });
  replaceOutsideCode(EXTENSION, (_, name, content = '') => (name === 'nomarkdown' ? content : ''));
  replaceOutsideCode(SPACED_DESTINATION, (_, url, title) => `](<${url}>${title ? ` ${title}` : ''})`);
  // A list of attributes between blank lines goes on the block below it.
  replaceOutsideCode(/(?<=\n\n)(\{:\s*[.#][^{}\n]*\})[ \t]*\n{2,}(?=\S)/g, (_, list) => `${list}\n`);
  replaceOutsideCode(ATTRIBUTE_LIST, repairAttributeList);
  // kramdown reads the first three of four dots as an ellipsis.
  if (quotedLanguage) replaceOutsideCode(/(?<=[\p{L}\p{N}] ?)\.{4}(?![./])/gu, () => '….');
  // The space in `[text] [label]` is removed if the label is defined, unless `[text]` is a link by itself too.
  const labels = new Set(body.matchAll(/^ {0,3}\[([^\]\n]+)\]:/gm).map(([, label = '']) => label.toLowerCase()));
  replaceOutsideCode(SPACED_REFERENCE, (link, text = '', label) =>
    labels.has((label || text).toLowerCase()) && !(label && labels.has(text.toLowerCase()))
      ? `[${text}][${label}]`
      : (link ?? ''),
  );
  replaceOutsideCode(TABLE_ROWS, normalizeTable);

  const abbreviations = new Map<string, string>();
  // Each definition is recorded, and removed from the text.
  replaceOutsideCode(ABBREVIATION, (_, short = '', long = '') => (abbreviations.set(short, long.trim()) ? '' : ''));
  for (const [short, long] of abbreviations) {
    // Only a word between spaces or punctuation is marked, so that no address or attribute is touched.
    const word = new RegExp(`(?<=^|[\\s(])${short.replace(/\W/g, '\\$&')}(?=[.,;:!?)]*(?:\\s|$))(?![^<>\\n]*>)`, 'gm');
    replaceOutsideCode(word, () => `<abbr title="${long.replaceAll('"', '&quot;')}">${short}</abbr>`);
  }
  if (math && math !== 'single-dollars') {
    // Tentpost reads a pair of single dollars as a formula, which the old page showed as text. The first dollar of
    // such a pair is escaped. `$$` formulas, scripts, styles, tags and links' URLs are matched only to be skipped.
    replaceOutsideCode(
      /\$\$[\s\S]*?\$\$|<(script|style)\b[\s\S]*?<\/\1>|<[^<>]*>|\]\([^)]*\)|(?<!\\)\$(?=[^\s$][^$\n]*(?<!\s)\$(?!\d))/g,
      (match = '') => (match === '$' ? '&#36;' : match),
    );
  }
  if (math && math !== 'none') {
    // Markdown's escapes were removed before MathJax saw such a formula.
    const removeEscapes = (tex: string): string => tex.replace(/\\([\\_*{}])/g, '$1').trim();
    replaceOutsideCode(BRACKETED_FORMULA, (_, inline, display = '') =>
      inline ? `$${removeEscapes(inline)}$` : `$$${removeEscapes(display)}$$`,
    );
  }
  // The folder goes before the path of each Markdown picture or `<img>`, unless that is a full URL.
  if (mediaFolder) {
    replaceOutsideCode(
      /(!\[[^\]]*\]\(<?|<img\b[^<>]*\ssrc=["'])(?![a-z]+:|\/\/)\/?/g,
      (_, start) => `${start}${mediaFolder}`,
    );
  }
  if (breaksLines) body = hardenLineBreaks({ ...document, body });
  return quotedLanguage ? writeEnglishQuotes({ ...document, body }, quotedLanguage) : body;
}

/**
 * Removes the blank lines from HTML elements. kramdown reads an element up to
 * its end tag. CommonMark stops at a blank line, and would put what follows in a paragraph, or show it as code if it is indented.
 */
function joinHtmlBlocks(document: OldDocument): string {
  const { body } = document;
  const isCode = createCodeDetector(document);
  const unclosedNames = new Set<string>();
  let result = '';
  let start = 0;
  for (const { 1: name = '', index } of body.matchAll(BLOCK_START)) {
    if (index < start || unclosedNames.has(name)) continue;
    const end = findElementEnd(body, name, index);
    if (end === undefined) unclosedNames.add(name);
    const element = body.slice(index, end ?? index);
    const isIndented = /\n[ \t]*\n( {4}| *\t)/.test(element);
    // Markdown that follows a blank line is left to be read, since it was surely meant to be.
    const hasMarkdown = /\smarkdown=|```|~~~/.test(element) || (!isIndented && /\n[ \t]*\n[ \t]*[^\s<>]/.test(element));
    if (hasMarkdown || isCode(index)) continue;
    result += body.slice(start, index) + removeBlankLines(element);
    start = index + element.length;
  }
  return result + body.slice(start);
}

/**
 * Puts a blank line after each HTML element that Markdown follows on the next line. kramdown reads that as Markdown,
 * where CommonMark reads all up to a blank line as HTML.
 */
function endHtmlBlocks(document: OldDocument): string {
  const { body } = document;
  if (!/>[ \t]*\n[^\n<]/.test(body)) return body;
  let result = '';
  let start = 0;
  for (const { type, position } of parseBody(document).children) {
    let offset = position?.start.offset ?? 0;
    const html = type === 'html' ? body.slice(offset, position?.end.offset) : '';
    if (/<(script|style|pre|textarea|!--)/i.test(html)) continue;
    const lines = html.split('\n');
    let depth = 0;
    for (const [index, line] of lines.entries()) {
      offset += line.length + 1;
      for (const [, slash, name = '', selfClosing] of line.matchAll(/<(\/?)([a-z][\w-]*)[^<>]*?(?:(\/?)>|$)/gi)) {
        if (!selfClosing && !VOID_ELEMENT.test(name)) depth += slash ? -1 : 1;
      }
      // The blank line goes after a line that ends in a tag and leaves no element open, if text starts the next line.
      if (depth > 0 || !/>\s*$/.test(line) || !/^ {0,3}[^\s<{]/.test(lines[index + 1] ?? '')) continue;
      result += `${body.slice(start, offset)}\n`;
      start = offset;
    }
  }
  return result + body.slice(start);
}

/** Reduces a faulty list of attributes to its valid parts. kramdown passed over the others, and never showed the list. */
function repairAttributeList(list = ''): string {
  // Braces that start with no class, id or attribute may be a Ruby hash, and are left alone.
  if (parseAttributeList(list) || !/^\{:\s*([.#]|[\w-]+=)/.test(list)) return list;
  const parts = list.match(/(?<=[\s:])([\w-]+="[^"]*"|[.#][\w-]+)/g) ?? [];
  const repaired = `{: ${parts.join(' ')}}`;
  return parts.length > 0 && parseAttributeList(repaired) ? repaired : '';
}

function findElementEnd(html: string, name: string, start: number): number | undefined {
  const tags = new RegExp(`<(/?)${name}\\b[^<>]*>`, 'gi');
  tags.lastIndex = start;
  let depth = 0;
  for (const { 0: tag, 1: slash, index } of html.matchAll(tags)) {
    depth += slash ? -1 : 1;
    if (depth === 0) return index + tag.length;
  }
  return undefined;
}

/** Gives a table the one separator, of its header's width, that GFM needs. kramdown takes any number, or none. */
function normalizeTable(table = ''): string {
  const lines = table.trimEnd().split('\n');
  const countCells = (row = ''): number =>
    row
      .trim()
      .replace(/^\||\|$/g, '')
      .split(/(?<!\\)\|/).length;
  const rows = lines.filter((line) => !SEPARATOR_ROW.test(line));
  const hasHeader = lines.some((line, index) => index > 0 && SEPARATOR_ROW.test(line) && lines[index - 1] === rows[0]);
  const isGfm =
    hasHeader &&
    rows.length === lines.length - 1 &&
    !lines[1]?.includes('+') &&
    countCells(lines[0]) === countCells(lines[1]);
  if (isGfm || rows.length === 0) return table;
  const width = countCells(rows[0]);
  const header = hasHeader ? rows.shift() : `|${' |'.repeat(width)}`;
  return `${[header, `|${' --- |'.repeat(width)}`, ...rows].join('\n')}\n`;
}
