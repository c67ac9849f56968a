import { visit } from 'unist-util-visit';
import type { Problems } from '../../model/problem.ts';
import { createLimitError } from '../../tfm/parse/limits.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';
import { appendBlock, removeIndent } from './block-placement.ts';
import { renderCodeBlock } from './embeds.ts';
import type { TemplateSyntax, TemplateTagContext, TemplateTagGroups } from './template-syntax.ts';

/** Matches the start of a block of code or of a displayed formula. */
const FENCED_BLOCK = /^(```|\$\$\n)/;
const MAX_UNCLOSED_TAGS = 1000;
/** How much of a tag a warning quotes. */
const MAX_QUOTED_LENGTH = 80;
/** Matches the start of a `raw`, `comment` or `highlight` tag. The first group is set if it is a closing tag. */
const PAIRED_TAG = /\{(?:%-?|\{[<%])\s*(end|\/\s*)?(raw|comment|highlight|codeblock)\b/g;

/**
 * Returns a document's body with its known template tags (shortcodes) converted to Markdown or HTML.
 * Unknown tags stay as they are and are reported as warnings. Tags inside code are not converted.
 */
export function convertTemplateTags(syntax: TemplateSyntax, context: TemplateTagContext, problems: Problems): string {
  const { body, bodyOffset, file, isHtml } = context.document;
  assertFewUnclosedTags(body);
  // Authors indent a shortcode to keep it in a list or inside another one, and do not mean code by that.
  const isCode = createCodeDetector(
    { ...context.document, body: blankOutCode(body, syntax) },
    { includesIndented: false },
  );
  const lineAt = createLineCounter(body, bodyOffset + 1);
  let result = '';
  let end = 0;
  for (const { 0: tag, index, groups = {} } of body.matchAll(syntax.pattern)) {
    result += body.slice(end, index);
    end = index + tag.length;
    if (groups.escaped || isCode(index)) {
      result += syntax.unescape(tag);
      continue;
    }
    // A syntax's pattern sets the group `code` for a tag that encloses a listing, such as Hugo's `highlight`.
    const converted =
      groups.code === undefined
        ? syntax.convert(groups, context, tag)
        : renderCodeBlock(removeIndent(syntax.unescape(groups.code)).trimEnd(), groups.language ?? '', isHtml);
    const after = body.slice(end, end + MAX_QUOTED_LENGTH);
    if (converted === undefined) {
      const cause = `${tag.replace(/\s+/g, ' ').slice(0, MAX_QUOTED_LENGTH)} is not converted, and will show as text.`;
      problems.warn({ file, line: lineAt(index) }, cause, 'In the imported file, write it as Markdown or HTML.');
      result += tag;
    } else if (FENCED_BLOCK.test(converted)) {
      // Unlike code, a displayed formula needs a paragraph of its own.
      const block = converted.startsWith('$') ? `\n${converted}\n` : converted;
      result = appendBlock(result, block) + (/^[ \t]*\S/.test(after) ? '\n' : '');
    } else if (!isHtml && /^(<|!\[)/.test(converted) && /^[ \t]*(\r?\n|$)/.test(after) && startsLine(body, index)) {
      // A blank line is added after HTML, because Markdown would read the next line as part of the HTML block.
      const needsBlankLine = converted.startsWith('<') && /^[ \t]*\r?\n[ \t]*\S/.test(after);
      result = appendBlock(result, converted) + (needsBlankLine ? '\n' : '');
    } else result += converted;
  }
  return result + body.slice(end);
}

/** Replaces the backticks and tildes in the code between a pair of tags, so that they start no code in the Markdown. */
function blankOutCode(body: string, { pattern }: TemplateSyntax): string {
  return body.replace(pattern, (tag: string, ...match: unknown[]) =>
    (match.at(-1) as TemplateTagGroups).code === undefined ? tag : tag.replace(/[`~]/g, 'x'),
  );
}

function startsLine(text: string, offset: number): boolean {
  return /(^|\n)[ \t]*$/.test(text.slice(Math.max(0, offset - MAX_QUOTED_LENGTH), offset));
}

/**
 * Throws if a body has too many unclosed paired tags. A syntax's pattern searches to the end of the text for the
 * closing tag of each, which would take quadratic time.
 */
export function assertFewUnclosedTags(body: string): void {
  const unclosedCounts = new Map<string, number>();
  for (const [, closes, name = ''] of body.matchAll(PAIRED_TAG))
    unclosedCounts.set(name, closes ? 0 : (unclosedCounts.get(name) ?? 0) + 1);
  if (unclosedCounts.values().every((count) => count <= MAX_UNCLOSED_TAGS)) return;
  throw createLimitError(
    '`raw`, `comment` or `highlight` tags that are never closed',
    MAX_UNCLOSED_TAGS,
    'Close them.',
    undefined,
  );
}

/** Returns a function that gives the line number of an offset. It must be called with increasing offsets. */
function createLineCounter(text: string, firstLine: number): (offset: number) => number {
  let line = firstLine;
  let countedUpTo = 0;
  return (offset) => {
    line += text.slice(countedUpTo, offset).split('\n').length - 1;
    countedUpTo = offset;
    return line;
  };
}

/**
 * Returns a function that tells whether an offset in the body is inside code. The body is parsed on the first call,
 * because most posts never need it.
 */
export function createCodeDetector(
  document: OldDocument,
  { includesIndented = true } = {},
): (offset: number) => boolean {
  let mask: Uint8Array | undefined;
  return (offset) => {
    mask ??= buildCodeMask(document, includesIndented);
    return mask[offset] === 1;
  };
}

/** Matches a `<pre>` or `<code>` element with none of its kind inside, unless a backtick comes just before it. */
const CODE_ELEMENT = /(?<!`)<(pre|code)\b(?:(?!<\1\b)[\s\S])*?<\/\1>/gi;

/** Returns an array with a 1 for each character of the body that is inside Markdown code, `<pre>` or `<code>`. */
function buildCodeMask(document: OldDocument, includesIndented: boolean): Uint8Array {
  const { body, isHtml } = document;
  const mask = new Uint8Array(body.length);
  if (!isHtml) {
    visit(parseBody(document), ['code', 'inlineCode'], ({ position }) => {
      const start = position?.start.offset ?? 0;
      const isIndented = !/^ {0,3}[`~]/.test(body.slice(start, start + '   `'.length));
      if (includesIndented || !isIndented) mask.fill(1, start, position?.end.offset ?? 0);
    });
  }
  for (const { 0: element, index } of body.matchAll(CODE_ELEMENT)) {
    mask.fill(1, index, index + element.length);
  }
  return mask;
}
