import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { visit } from 'unist-util-visit';
import type { Problems } from '../../model/problem.ts';
import type { OldDocument } from '../document.ts';
import { codeBlock } from './embeds.ts';
import type { Groups, Surroundings, Syntax } from './syntax.ts';

const markdown = unified().use(remarkParse);

/** A body with the tags that are known converted. The others stay as they are, and are reported. */
export function convertTags(syntax: Syntax, surroundings: Surroundings, problems: Problems): string {
  const { body, bodyOffset, file, isHtml } = surroundings.document;
  const isCode = codeFinder(surroundings.document);

  return body.replace(syntax.pattern, (tag: string, ...match: unknown[]) => {
    const offset = match.at(-3) as number;
    const groups = match.at(-1) as Groups;
    if (groups.literal !== undefined || groups.escaped || isCode(offset)) return syntax.unescape(tag);

    const before = body.slice(body.lastIndexOf('\n', offset) + 1, offset);
    const after = body.slice(offset + tag.length);
    if (groups.code !== undefined) {
      const block = codeBlock(syntax.unescape(groups.code), groups.language ?? '', isHtml);
      return `${before.trim() && '\n'}${block}${/^[ \t]*\S/.test(after) ? '\n' : ''}`;
    }
    const converted = syntax.convert(groups, surroundings);
    if (converted === undefined) {
      const line = bodyOffset + body.slice(0, offset).split('\n').length;
      const cause = `${tag.replace(/\s+/g, ' ').slice(0, 80)} is not converted, and will show as text.`;
      problems.warn({ file, line }, cause, 'In the imported file, write it as Markdown or HTML.');
      return tag;
    }
    // Markdown would take the line after a block of HTML as more of it.
    return converted.startsWith('<') && /^[ \t]*\n[ \t]*\S/.test(after) ? `${converted}\n` : converted;
  });
}

/** Tells whether an offset lies in code. Most posts never ask, so the text is parsed on demand. */
export function codeFinder(document: Pick<OldDocument, 'body' | 'isHtml'>): (offset: number) => boolean {
  let ranges: [number, number][] | undefined;
  return (offset) => {
    ranges ??= codeRanges(document);
    return ranges.some(([start, end]) => start <= offset && offset < end);
  };
}

function codeRanges({ body, isHtml }: Pick<OldDocument, 'body' | 'isHtml'>): [number, number][] {
  const ranges: [number, number][] = [];
  if (!isHtml) {
    visit(markdown.parse(body), ['code', 'inlineCode'], ({ position }) => {
      ranges.push([position?.start.offset ?? 0, position?.end.offset ?? 0]);
    });
  }
  for (const { 0: element, index } of body.matchAll(/(?<!`)<(pre|code)\b[\s\S]*?<\/\1>/gi)) {
    ranges.push([index, index + element.length]);
  }
  return ranges;
}
