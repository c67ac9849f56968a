import { getQuoteMarks } from './quote-marks.ts';

// Decides for each straight quote in a paragraph whether it opens a quotation, closes one, is an apostrophe, or stays
// straight, as the marks for feet and inches do.

/** A range of a text, in string indexes, and what replaces it. */
export interface Replacement {
  start: number;
  end: number;
  value: string;
}

const APOSTROPHE = '’';
/** Matches a letter or digit of a script that puts spaces between words, so that a quote between two is inside a word. */
const WORD_CHARACTER = /(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー])[\p{L}\p{M}\p{N}]/u;
const BEFORE_OPENING = /[\s([{¿¡（，：]/;
const AFTER_CLOSING = /[\s)\]},;:!?），。]/;
/** Matches what follows the apostrophe in words that start with one: '90s, 'tis, rock 'n' roll, and Dutch 's and 't. */
const ELISION =
  /^(?:\d0s|\d\d(?=[\s,.;:!?)]|$)(?![^']*\S'(?!\w))|tis|twas|em|til|cause|bout|n|[st](?=[ -]))(?![\p{L}\p{N}'])/iu;
/** Matches a `'` that could close a quotation. */
const POSSIBLE_CLOSING = /\S'(?![\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\d])/gu;
/** How many characters after a quote are searched for an elision. */
const ELISION_LOOKAHEAD = 80;

type Role = 'open' | 'close' | 'apostrophe' | 'straight';

/** Lists the replacements for the quotes of a paragraph. `getLanguage` gives the language at an index of the text. */
export function listQuoteReplacements(text: string, getLanguage: (index: number) => string): Replacement[] {
  const replacements: Replacement[] = [];
  /** The closing marks of the quotations that are open. A quotation closes in the language that it opened in. */
  const closingMarks = { double: [] as string[], single: [] as string[] };
  const lastClosingSingle = [...text.matchAll(POSSIBLE_CLOSING)].at(-1)?.index ?? -1;
  const lastDouble = text.lastIndexOf('"');

  function chooseDoubleRole(index: number, before: string, after: string): Role {
    const isOpen = closingMarks.double.length > 0;
    const canOpen = BEFORE_OPENING.test(before);
    const canClose = AFTER_CLOSING.test(after);
    if (canOpen && !canClose) return 'open';
    if (isOpen) return 'close';
    // These are inches, and the mark inside a Hebrew abbreviation.
    if (/\d/.test(before) || (WORD_CHARACTER.test(before) && WORD_CHARACTER.test(after))) return 'straight';
    if (canOpen) return index < lastDouble ? 'open' : 'straight';
    return canClose || index === lastDouble ? 'close' : 'open';
  }

  function chooseSingleRole(index: number, before: string, after: string): Role {
    const isOpen = closingMarks.single.length > 0;
    if (/\d/.test(before) && (/\d/.test(after) || (!isOpen && !WORD_CHARACTER.test(after)))) return 'straight';
    if (WORD_CHARACTER.test(before) && WORD_CHARACTER.test(after)) return 'apostrophe';
    if (isBesideN(text, index) || isBesideN(text, index - "'n".length)) return 'apostrophe';
    if (/\s/.test(before) && /\s/.test(after)) return 'straight';
    const startsWord = !WORD_CHARACTER.test(before) && !AFTER_CLOSING.test(after);
    if (startsWord && ELISION.test(text.slice(index + 1, index + ELISION_LOOKAHEAD))) return 'apostrophe';
    if (isOpen && !BEFORE_OPENING.test(before)) return 'close';
    return startsWord && index <= lastClosingSingle ? 'open' : 'apostrophe';
  }

  for (const { 0: quote, index } of text.matchAll(/["']/g)) {
    const kind = quote === '"' ? 'double' : 'single';
    const chooseRole = kind === 'double' ? chooseDoubleRole : chooseSingleRole;
    const role = chooseRole(index, text[index - 1] ?? '\n', text[index + 1] ?? '\n');
    if (role === 'straight') continue;
    const [open, close] = getQuoteMarks(getLanguage(index))[kind];
    if (role === 'open') closingMarks[kind].push(close);
    const value = role === 'apostrophe' ? APOSTROPHE : role === 'open' ? open : (closingMarks[kind].pop() ?? close);
    // A mark that brings its own space, as in French, replaces a typed one.
    const hasSpace = value.length > 1;
    const start = hasSpace && role === 'close' && text[index - 1] === ' ' ? index - 1 : index;
    const end = hasSpace && role === 'open' && text[index + 1] === ' ' ? index + 2 : index + 1;
    replacements.push({ start, end, value });
  }
  return replacements;
}

/** Returns true if the `'n'` of "rock 'n' roll" starts at `index`. */
function isBesideN(text: string, index: number): boolean {
  // After words such as "letter" or "press", `'n'` is a quoted letter.
  const isNamedLetter = /\b(?:letter|press|type|key|or|and|the|an) $/i.test(text.slice(Math.max(0, index - 8), index));
  return index > 1 && /^\w 'n' \w/i.test(text.slice(index - 2, index + 5)) && !isNamedLetter;
}
