/** By default only lone surrogates change, which strict parsers refuse. Each stays one code point, so spans hold. */
export function jsonText(value: object, clean?: (text: string) => string): string {
  // A replacer is several times slower, and JSON spells out a lone surrogate, so its absence is easy to tell.
  const plain = clean ? undefined : JSON.stringify(value);
  if (plain && !plain.includes('\\ud')) return `${plain}\n`;
  const mend = clean ?? ((text: string): string => text.toWellFormed());
  return `${JSON.stringify(value, (_key, member) => (typeof member === 'string' ? mend(member) : member))}\n`;
}

/** JSON leaves out a key whose value is undefined. */
export function unlessEmpty<Member>(list: Member[]): Member[] | undefined {
  return list.length > 0 ? list : undefined;
}
