// Estimates how long a text takes to read.

const WORDS_PER_MINUTE = 220;
const CJK_CHARACTERS_PER_MINUTE = 450;
const UNSPACED_LETTERS_PER_MINUTE = 900;

/** Matches a Chinese, Japanese or Korean character. Each is about a syllable. */
const CJK_CHARACTER = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}ー]/gu;
/** Matches a letter of another script that puts no spaces between its words. */
const UNSPACED_LETTER = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]/gu;
const WORD = /[\p{L}\p{N}]\S*/gu;

/** Returns the whole minutes that a plain text takes to read, which are at least one. Scripts may be mixed. */
export function estimateReadingMinutes(text: string): number {
  let minutes = 0;
  let remainingText = text;
  for (const [unit, unitsPerMinute] of [
    [CJK_CHARACTER, CJK_CHARACTERS_PER_MINUTE],
    [UNSPACED_LETTER, UNSPACED_LETTERS_PER_MINUTE],
    [WORD, WORDS_PER_MINUTE],
  ] as const) {
    remainingText = remainingText.replace(unit, () => {
      minutes += 1 / unitsPerMinute;
      return ' ';
    });
  }
  return Math.max(1, Math.round(minutes));
}
