const EXCERPT_LENGTH = 280;

/** The author's summary, or else how the text opens. */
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
