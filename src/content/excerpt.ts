const EXCERPT_LENGTH = 280;

/**
 * Returns the author's summary on one line, cut at a word boundary if it is too long. Without a summary, returns
 * `opening`, the start of the text.
 */
export function excerptOf(summary: string | undefined, opening: string): string {
  const letters = [...(summary?.replace(/\s+/g, ' ') ?? '')];
  if (letters.length === 0) return opening;
  return letters.length > EXCERPT_LENGTH
    ? `${letters
        .slice(0, EXCERPT_LENGTH)
        .join('')
        .replace(/ \S{0,30}$/, '')}…`
    : letters.join('');
}
