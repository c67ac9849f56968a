import { visit } from 'unist-util-visit';
import type { Problems } from '../../model/problem.ts';
import { pastLimit } from '../../tfm/limits.ts';
import type { OldDocument } from '../document.ts';
import { treeOf } from '../markdown.ts';
import { codeBlock } from './embeds.ts';
import type { Groups, Surroundings, Syntax } from './syntax.ts';

const MOST_UNCLOSED = 1000;
const PAIRED_TAG = /\{(?:%-?|\{[<%])\s*(end|\/\s*)?(raw|comment|highlight)\b/g;

/**
 * Returns a document's body with its known template tags (Liquid tags or shortcodes) converted to Markdown or HTML.
 * Unknown tags stay as they are and are reported as warnings. Tags inside code are not converted.
 */
export function convertTags(syntax: Syntax, surroundings: Surroundings, problems: Problems): string {
  const { body, bodyOffset, file, isHtml } = surroundings.document;
  refuseUnclosedTags(body);
  const isCode = codeFinder(surroundings.document);
  const lineAt = lineCounter(body, bodyOffset + 1);

  return body.replace(syntax.pattern, (tag: string, ...match: unknown[]) => {
    // With named groups, the last arguments of a `replace` callback are the offset, the whole text and the groups.
    const offset = match.at(-3) as number;
    const groups = match.at(-1) as Groups;
    if (groups.literal !== undefined || groups.escaped || isCode(offset)) return syntax.unescape(tag);

    const after = body.slice(offset + tag.length);
    if (groups.code !== undefined) {
      const before = body.slice(body.lastIndexOf('\n', offset) + 1, offset);
      const block = codeBlock(syntax.unescape(groups.code), groups.language ?? '', isHtml);
      return `${before.trim() && '\n'}${block}${/^[ \t]*\S/.test(after) ? '\n' : ''}`;
    }
    const converted = syntax.convert(groups, surroundings);
    if (converted === undefined) {
      const cause = `${tag.replace(/\s+/g, ' ').slice(0, 80)} is not converted, and will show as text.`;
      problems.warn({ file, line: lineAt(offset) }, cause, 'In the imported file, write it as Markdown or HTML.');
      return tag;
    }
    // A blank line is added after HTML, because Markdown would read the next line as part of the HTML block.
    return converted.startsWith('<') && /^[ \t]*\n[ \t]*\S/.test(after) ? `${converted}\n` : converted;
  });
}

/**
 * Throws if a body has too many unclosed paired tags. The pattern searches to the end of the text for the closing tag
 * of each, which would take quadratic time.
 */
function refuseUnclosedTags(body: string): void {
  const open = new Map<string, number>();
  for (const [, closes, name = ''] of body.matchAll(PAIRED_TAG)) open.set(name, closes ? 0 : (open.get(name) ?? 0) + 1);
  if (open.values().every((count) => count <= MOST_UNCLOSED)) return;
  throw pastLimit(
    '`raw`, `comment` or `highlight` tags that are never closed',
    MOST_UNCLOSED,
    'Close them.',
    undefined,
  );
}

/** Returns a function that gives the line number of an offset. It must be called with increasing offsets. */
function lineCounter(text: string, firstLine: number): (offset: number) => number {
  let [line, counted] = [firstLine, 0];
  return (offset) => {
    line += text.slice(counted, offset).split('\n').length - 1;
    counted = offset;
    return line;
  };
}

/**
 * Returns a function that tells whether an offset in the body is inside code. The body is parsed on the first call,
 * because most posts never need it.
 */
export function codeFinder(document: OldDocument): (offset: number) => boolean {
  let marks: Uint8Array | undefined;
  return (offset) => {
    marks ??= codeMarks(document);
    return marks[offset] === 1;
  };
}

/** Returns an array with a 1 for each character of the body that is inside Markdown code, `<pre>` or `<code>`. */
function codeMarks(document: OldDocument): Uint8Array {
  const { body, isHtml } = document;
  const marks = new Uint8Array(body.length);
  if (!isHtml) {
    visit(treeOf(document), ['code', 'inlineCode'], ({ position }) => {
      marks.fill(1, position?.start.offset ?? 0, position?.end.offset ?? 0);
    });
  }
  for (const { 0: element, index } of body.matchAll(/(?<!`)<(pre|code)\b(?:(?!<\1\b)[\s\S])*?<\/\1>/gi)) {
    marks.fill(1, index, index + element.length);
  }
  return marks;
}
