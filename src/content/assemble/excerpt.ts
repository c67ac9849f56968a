const EXCERPT_LENGTH = 280;

/**
 * Returns the author's summary on one line, cut at a word boundary if it is too long. Without a summary, returns
 * `opening`, the start of the text.
 */
export function buildExcerpt(summary: string | undefined, opening: string): string {
  const codePoints = [...(summary?.replace(/\s+/g, ' ') ?? '')];
  if (codePoints.length === 0) return opening;
  return codePoints.length > EXCERPT_LENGTH
    ? `${codePoints
        .slice(0, EXCERPT_LENGTH)
        .join('')
        .replace(/ \S{0,30}$/, '')}…`
    : codePoints.join('');
}
