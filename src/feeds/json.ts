/** By default only lone surrogates change, which strict parsers refuse. Each stays one code point, so spans hold. */
export function jsonText(value: object, clean = (text: string): string => text.toWellFormed()): string {
  return `${JSON.stringify(value, (_key, member) => (typeof member === 'string' ? clean(member) : member))}\n`;
}
