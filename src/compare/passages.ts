// Finds the passages in which an old text and a new text differ.

import { diffArrays } from 'diff';
import type { TextBlock } from './html-page.ts';

/** Matches a word, or one character of punctuation or of a script that has no spaces, with the space after it. */
const TOKEN = /(?:(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}\p{M}])+|\S) ?/gu;
/** Texts that need more edits than this are reported as one passage, since a diff takes quadratic time. */
const MAX_EDITS = 1000;
const CONTEXT_TOKENS = 4;
const MAX_QUOTE_LENGTH = 140;

/** A place where the texts differ. `removed` is only in the old text, and `added` only in the new one. */
export interface Passage {
  /** The words before the passage, as each text spaces them. */
  before: { old: string; new: string };
  removed: string;
  added: string;
  /** The words after the passage. */
  after: string;
}

/** Returns the blocks that have no equal among `others`. Each of `others` stands for one block only. */
export function subtractBlocks(blocks: TextBlock[], others: TextBlock[]): TextBlock[] {
  const othersByKey = Map.groupBy(others, ({ key }) => key);
  return blocks.filter(({ key }) => !othersByKey.get(key)?.pop());
}

/** Compares two texts word by word, and returns the places where they differ by more than white space. */
export function findPassages(oldBlocks: TextBlock[], newBlocks: TextBlock[]): Passage[] {
  const oldTokens = splitTokens(oldBlocks);
  const newTokens = splitTokens(newBlocks);
  const comparator = (a: string, b: string): boolean => a === b || a.trimEnd() === b.trimEnd();
  const changes = diffArrays(oldTokens, newTokens, { comparator, maxEditLength: MAX_EDITS });
  const passages: Passage[] = [];
  let before = { old: '', new: '' };
  if (!changes) passages.push({ before, removed: oldTokens.join(''), added: newTokens.join(''), after: '' });

  let oldPosition = 0;
  /** The passage that further changes are added to, until enough unchanged words end it. */
  let current: Passage | undefined;
  for (const [index, { added, removed, value }] of (changes ?? []).entries()) {
    // The diff returns unchanged tokens with the spaces of the new text, which may not be those of the old one.
    const oldValue = added ? [] : oldTokens.slice(oldPosition, oldPosition + value.length);
    oldPosition += oldValue.length;
    if (added || removed) {
      if (!current) {
        current = { before, removed: '', added: '', after: '' };
        passages.push(current);
      }
      current[added ? 'added' : 'removed'] += value.join('');
    } else if (current && value.length < CONTEXT_TOKENS && changes?.[index + 1]) {
      // Changes that are a few words apart read better as one passage.
      current.removed += oldValue.join('');
      current.added += value.join('');
    } else {
      if (current) current.after = value.slice(0, CONTEXT_TOKENS).join('');
      current = undefined;
      before = { old: oldValue.slice(-CONTEXT_TOKENS).join(''), new: value.slice(-CONTEXT_TOKENS).join('') };
    }
  }
  return passages.filter(({ removed, added }) => removed.replaceAll(' ', '') !== added.replaceAll(' ', ''));
}

function splitTokens(blocks: TextBlock[]): string[] {
  return blocks.flatMap(({ text }) => `${text} `.match(TOKEN) ?? []);
}

/** Returns whether a passage differs only in the style of its quotation marks, dashes and ellipses. */
export function isTypographic({ removed, added }: Passage): boolean {
  const simplify = (text: string): string =>
    text
      .replace(/[‘’‚“”„«»"]|<<|>>/g, "'")
      .replace(/[-–—]+/g, '-')
      .replace(/…\.*|\.{3,}/g, '...')
      .replaceAll(' ', '');
  return simplify(removed) === simplify(added);
}

/** Returns whether the new text differs only by curly quotes and ellipses where the old one had them as typed. */
export function isOnlyTypeset({ removed, added }: Passage): boolean {
  return !/[‘’“”…]/.test(removed) && removed.replaceAll(' ', '') === undoTypesetting(added).replaceAll(' ', '');
}

/** Turns curly quotes and ellipses back into the characters that are typed for them. */
export function undoTypesetting(text: string): string {
  return text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replaceAll('…', '...');
}

/** Formats a passage as two lines, the old wording and the new. */
export function formatPassage({ before, removed, added, after }: Passage): string[] {
  const quote = (text: string, start: string): string => {
    const shortened = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH).toWellFormed()}… ` : text;
    return `${start}${shortened}${after}`.trim() || '(nothing)';
  };
  return [`old: ${quote(removed, before.old)}`, `new: ${quote(added, before.new)}`];
}
