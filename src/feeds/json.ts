/**
 * Serializes a value as JSON with a final newline, passing each string value through `sanitize`. By default, only lone
 * surrogates are replaced, because strict parsers reject them (RFC 8259, section 8.2). Each becomes one U+FFFD, so the
 * code point positions of a post's mentions, hashtags and links stay valid.
 */
export function serializeJson(value: object, sanitize?: (text: string) => string): string {
  // A replacer makes JSON.stringify several times slower. JSON.stringify writes a lone surrogate as a `\ud…` escape, so
  // output without one can be used as it is.
  const unsanitized = sanitize ? undefined : JSON.stringify(value);
  if (unsanitized && !unsanitized.includes('\\ud')) return `${unsanitized}\n`;
  const sanitizeString = sanitize ?? ((text: string): string => text.toWellFormed());
  return `${JSON.stringify(value, (_key, member) => (typeof member === 'string' ? sanitizeString(member) : member))}\n`;
}

/** Returns undefined for an empty list, so that JSON.stringify leaves out the key that holds it. */
export function omitIfEmpty<Member>(list: Member[]): Member[] | undefined {
  return list.length > 0 ? list : undefined;
}
