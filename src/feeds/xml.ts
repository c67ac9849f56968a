import { toXml } from 'xast-util-to-xml';
import { type Result, x } from 'xastscript';

export type XmlElement = Extract<Result, { type: 'element' }>;

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n';

/** What XML 1.0 cannot hold, not even as a character reference. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove
const NOT_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

export function withoutNonCharacters(text: string): string {
  return text.replace(NOT_XML, '').toWellFormed();
}

/**
 * Mends what the serializers let through, in XML that has no CDATA section: characters that XML forbids, a `]]>` in
 * text, and a carriage return, which a parser would turn into a line feed.
 */
export function wellFormed(xml: string): string {
  return withoutNonCharacters(xml).replaceAll(']]>', ']]&gt;').replaceAll('\r', '&#13;');
}

export function xmlText(root: XmlElement): string {
  const xml = toXml(root, { closeEmptyElements: true, tightClose: true });
  return `${XML_DECLARATION}${wellFormed(xml)}\n`;
}

/** An element with one child a line. Absent children are left out. */
export function block(
  name: string,
  attributes: Record<string, string>,
  children: (XmlElement | '' | undefined)[],
): XmlElement {
  const lines = children.flatMap((child) => (child ? ['\n', child] : []));
  return x(name, attributes, lines, '\n');
}
