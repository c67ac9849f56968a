import { visit } from 'unist-util-visit';
import type { Problems } from '../../model/problem.ts';
import { createLimitError } from '../../tfm/parse/limits.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';
import { renderCodeBlock } from './embeds.ts';
import type { TemplateSyntax, TemplateTagContext, TemplateTagGroups } from './template-syntax.ts';

const MAX_UNCLOSED_TAGS = 1000;
/** How much of a tag a warning quotes. */
const MAX_QUOTED_LENGTH = 80;
/** Matches the start of a `raw`, `comment` or `highlight` tag. The first group is set if it is a closing tag. */
const PAIRED_TAG = /\{(?:%-?|\{[<%])\s*(end|\/\s*)?(raw|comment|highlight)\b/g;

/**
 * Returns a document's body with its known template tags (Liquid tags or shortcodes) converted to Markdown or HTML.
 * Unknown tags stay as they are and are reported as warnings. Tags inside code are not converted.
 */
export function convertTemplateTags(syntax: TemplateSyntax, context: TemplateTagContext, problems: Problems): string {
  const { body, bodyOffset, file, isHtml } = context.document;
  assertFewUnclosedTags(body);
  const isCode = createCodeDetector(context.document);
  const firstBodyLine = bodyOffset + 1;
  const lineAt = createLineCounter(body, firstBodyLine);

  return body.replace(syntax.pattern, (tag: string, ...match: unknown[]) => {
    // With named groups, the last arguments of a `replace` callback are the offset, the whole text and the groups.
    const offset = match.at(-3) as number;
    const groups = match.at(-1) as TemplateTagGroups;
    if (groups.literal !== undefined || groups.escaped || isCode(offset)) return syntax.unescape(tag);

    const after = body.slice(offset + tag.length);
    if (groups.code !== undefined) {
      const lineStart = body.lastIndexOf('\n', offset) + 1;
      const hasTextBefore = body.slice(lineStart, offset).trim() !== '';
      const hasTextAfter = /^[ \t]*\S/.test(after);
      const block = renderCodeBlock(syntax.unescape(groups.code), groups.language ?? '', isHtml);
      // A code block needs lines of its own.
      return `${hasTextBefore ? '\n' : ''}${block}${hasTextAfter ? '\n' : ''}`;
    }
    const converted = syntax.convert(groups, context, tag);
    if (converted === undefined) {
      const cause = `${tag.replace(/\s+/g, ' ').slice(0, MAX_QUOTED_LENGTH)} is not converted, and will show as text.`;
      problems.warn({ file, line: lineAt(offset) }, cause, 'In the imported file, write it as Markdown or HTML.');
      return tag;
    }
    // A blank line is added after HTML, because Markdown would read the next line as part of the HTML block.
    const hasTextOnNextLine = /^[ \t]*\n[ \t]*\S/.test(after);
    return converted.startsWith('<') && hasTextOnNextLine ? `${converted}\n` : converted;
  });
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
export function createCodeDetector(document: OldDocument): (offset: number) => boolean {
  let mask: Uint8Array | undefined;
  return (offset) => {
    mask ??= buildCodeMask(document);
    return mask[offset] === 1;
  };
}

/** Matches a `<pre>` or `<code>` element with none of its kind inside, unless a backtick comes just before it. */
const CODE_ELEMENT = /(?<!`)<(pre|code)\b(?:(?!<\1\b)[\s\S])*?<\/\1>/gi;

/** Returns an array with a 1 for each character of the body that is inside Markdown code, `<pre>` or `<code>`. */
function buildCodeMask(document: OldDocument): Uint8Array {
  const { body, isHtml } = document;
  const mask = new Uint8Array(body.length);
  if (!isHtml) {
    visit(parseBody(document), ['code', 'inlineCode'], ({ position }) => {
      mask.fill(1, position?.start.offset ?? 0, position?.end.offset ?? 0);
    });
  }
  for (const { 0: element, index } of body.matchAll(CODE_ELEMENT)) {
    mask.fill(1, index, index + element.length);
  }
  return mask;
}
