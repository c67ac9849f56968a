import { visit } from 'unist-util-visit';
import { getQuoteMarks } from '../../tfm/typography/quote-marks.ts';
import { listReplacements, MASK } from '../../tfm/typography/replacements.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';

/** Matches what is in a text node but is no prose: an escaped quote, a formula, a shortcode or a list of attributes. */
const NOT_PROSE = /\\["']|\$\$[\s\S]*?\$\$|\{\{[<%][\s\S]*?[>%]\}\}|\{:[^{}]*\}/g;

/**
 * Returns the body with English quotation marks written out, for an old site that printed those in every language.
 * Tentpost would otherwise give the text the marks of its `lang`.
 */
export function writeEnglishQuotes(document: OldDocument, lang: string): string {
  const { body } = document;
  if (getQuoteMarks(lang).double.join('') === '“”' || !/["']/.test(body)) return body;
  // `MASK` is one letter that typography leaves alone. Repeating it hides a text and keeps the offsets after it.
  const masked = body.replace(NOT_PROSE, (text) => MASK.repeat(text.length));
  const characters = body.split('');
  visit(parseBody(document), ['paragraph', 'heading', 'tableCell'], (block) => {
    let text = '';
    /** The offset in the body of each character of `text`. */
    const offsets: number[] = [];
    visit(block, ['text', 'inlineCode', 'image'], ({ type, position }) => {
      const start = position?.start.offset ?? 0;
      const piece = type === 'text' ? masked.slice(start, position?.end.offset ?? 0) : MASK;
      text += piece;
      for (let index = 0; index < piece.length; index++) offsets.push(start + index);
    });
    // Typography also lists dashes and ellipses, but only its replacements of a single straight quote are taken.
    for (const { start, end, value } of listReplacements(text, { typography: true, lang: 'en' })) {
      if (end === start + 1 && /["']/.test(text.charAt(start))) characters[offsets[start] ?? 0] = value;
    }
  });
  return characters.join('');
}
