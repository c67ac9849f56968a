import { SKIP, visit } from 'unist-util-visit';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';

/**
 * Returns the body with a hard line break for each newline within a paragraph, for an old site whose Markdown broke
 * lines there, as markdown-it's option `breaks` does.
 */
export function hardenLineBreaks(document: Pick<OldDocument, 'body' | 'bodyOffset'>): string {
  const { body } = document;
  const offsets = new Set<number>();
  visit(parseBody(document), 'paragraph', (paragraph) => {
    const { start, end } = paragraph.position ?? {};
    // The lines of a formula or of a shortcode's tags are no lines of text.
    if (/\$\$|\{\{[<%]/.test(body.slice(start?.offset, end?.offset))) return SKIP;
    visit(paragraph, 'text', ({ position }) => {
      const offset = position?.start.offset ?? 0;
      for (const { index } of body.slice(offset, position?.end.offset).matchAll(/\n/g)) offsets.add(offset + index);
    });
    return SKIP;
  });
  return body.replace(/\n/g, (newline, offset: number) => (offsets.has(offset) ? `  ${newline}` : newline));
}
