import { toXml } from 'xast-util-to-xml';
import { type Result, x } from 'xastscript';

export type XmlElement = Extract<Result, { type: 'element' }>;

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n';

/** The characters that XML 1.0 (section 2.2) does not allow, even as character references. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove
const INVALID_XML_CHARACTERS = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

/** Removes the characters that XML forbids, and replaces lone surrogates with U+FFFD. */
export function stripInvalidXmlCharacters(text: string): string {
  return text.replace(INVALID_XML_CHARACTERS, '').toWellFormed();
}

/**
 * Fixes what the XML serializers let through: characters that XML forbids, a `]]>` in text (XML 1.0, section 2.4), and
 * a carriage return, which a parser would turn into a line feed (section 2.11). The XML must have no CDATA section.
 */
export function toWellFormedXml(xml: string): string {
  return stripInvalidXmlCharacters(xml).replaceAll(']]>', ']]&gt;').replaceAll('\r', '&#13;');
}

export function serializeXml(root: XmlElement): string {
  const xml = toXml(root, { closeEmptyElements: true, tightClose: true });
  return `${XML_DECLARATION}${toWellFormedXml(xml)}\n`;
}

/** Creates an element with each child on its own line. Empty and undefined children are left out. */
export function buildBlockElement(
  name: string,
  attributes: Record<string, string>,
  children: (XmlElement | '' | undefined)[],
): XmlElement {
  const lines = children.flatMap((child) => (child ? ['\n', child] : []));
  // `x` is xastscript's function for creating an XML element.
  return x(name, attributes, lines, '\n');
}
