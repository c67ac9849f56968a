/** The longest excerpt, in code points. */
const EXCERPT_LENGTH = 280;
/** Matches the last word, which the cut may have split. A run of over 30 characters is kept, since it is no word. */
const LAST_WORD = / \S{0,30}$/;

/**
 * Returns the author's summary on one line, cut at a word boundary if it is too long. Without a summary, returns
 * `opening`, the start of the text.
 */
export function buildExcerpt(summary: string | undefined, opening: string): string {
  if (!summary) return opening;
  const oneLine = summary.replace(/\s+/g, ' ');
  const codePoints = [...oneLine];
  if (codePoints.length <= EXCERPT_LENGTH) return oneLine;
  const truncated = codePoints.slice(0, EXCERPT_LENGTH).join('');
  return `${truncated.replace(LAST_WORD, '')}…`;
}
