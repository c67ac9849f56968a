// Streams the records of a WordPress export (WXR): the elements directly inside its `<channel>`, such as `<title>`,
// `<wp:author>` and `<item>`. Only one record is in memory at a time.

import { createReadStream } from 'node:fs';
import { SaxesParser } from 'saxes';
import { UserError } from '../../../../model/problem.ts';
import { EXPORT_AGAIN, readFileStart } from '../../files/export-folder.ts';

export interface WxrElement {
  /** The name with WordPress's usual prefix, such as `wp:post_id`, whatever prefix the file declares. */
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: WxrElement[];
}

const MAX_RECORD_MEGABYTES = 32;
const MAX_DEPTH = 50;
/** `<rss>` and `<channel>` are open around a record. */
const RECORD_DEPTH = 2;
/** The usual prefix of each namespace. WordPress's own URIs vary in their scheme and version. */
const PREFIXES: [uri: RegExp, prefix: string][] = [
  [/wordpress\.org\/export\/[\d.]+\/excerpt/, 'excerpt'],
  [/wordpress\.org\/export\/[\d.]+\/?$/, 'wp'],
  [/purl\.org\/rss\/1\.0\/modules\/content/, 'content'],
  [/purl\.org\/dc\/elements/, 'dc'],
];
/** Matches the characters that XML forbids (XML 1.0, section 2.2). WordPress exports them if a post has them. */
const FORBIDDEN_CHARACTERS = /[^\t\n\r -\ufffd]/g;
const XML_START = /<(\?xml|!DOCTYPE|rss)\b/;

/** Yields the records of the file at `file` on disk. `name` is its path in the export, for messages. */
export async function* readWxrRecords(file: string, name: string): AsyncGenerator<WxrElement> {
  const parser = new SaxesParser();
  const open: WxrElement[] = [];
  const records: WxrElement[] = [];
  const prefixes = new Map<string, string>();
  let recordStart = 0;
  let isComplete = false;
  const refuse = (cause: string, fix = EXPORT_AGAIN): never => {
    throw new UserError(cause, fix, { file: name, line: parser.line });
  };
  const appendText = (text: string): void => {
    const element = open.at(-1);
    if (element && open.length > RECORD_DEPTH) element.text += text;
  };

  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      refuse('The file defines XML entities, which could expand without end or read other files.');
  });
  parser.on('error', ({ message }) => {
    // HTML's entities, such as `&nbsp;`, stay in the text and are decoded with it. Caching plugins append text.
    if (isComplete || message.includes('undefined entity')) return;
    // The parser's message loses the position before it, and all from its first colon or full stop on.
    const reason = message.replace(/^[\d:]+ /, '').replace(/[:.].*/s, '');
    refuse(`The file is not valid XML: ${reason}.`, 'Correct that line, or export the site again.');
  });
  parser.on('opentag', (tag) => {
    if (open.length === 0) collectPrefixes(tag.attributes, prefixes);
    if (open.length > MAX_DEPTH) refuse(`The file nests XML elements more than ${MAX_DEPTH} deep.`);
    const usualName = tag.name.replace(/^[^:]+(?=:)/, (prefix) => prefixes.get(prefix) ?? prefix);
    const element: WxrElement = { name: usualName, attributes: tag.attributes, text: '', children: [] };
    if (open.length > RECORD_DEPTH) open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('text', appendText);
  parser.on('cdata', appendText);
  parser.on('closetag', () => {
    const element = open.pop();
    if (element && open.length === RECORD_DEPTH) {
      records.push(element);
      recordStart = parser.position;
    }
    isComplete ||= open.length === 0 && element?.name === 'rss';
  });

  const decoder = createDecoder(file, name);
  const escapeAmpersands = createAmpersandEscaper();
  let length = 0;
  for await (const chunk of createReadStream(file)) {
    const text = decoder.decode(chunk, { stream: true }).replace(FORBIDDEN_CHARACTERS, '');
    // A plugin may print blank lines or a PHP warning before the XML.
    parser.write(escapeAmpersands(length === 0 ? text.slice(Math.max(text.search(XML_START), 0)) : text));
    length += text.length;
    if (length - recordStart > MAX_RECORD_MEGABYTES * 1_000_000) {
      refuse(`An item is larger than ${MAX_RECORD_MEGABYTES} MB.`, 'Shorten that post, and export the site again.');
    }
    yield* records.splice(0);
  }
  if (!isComplete)
    refuse('The file is cut off: it ends before `</rss>`.', 'Export the site again, in parts if it is large.');
}

/**
 * Returns a function that takes each chunk of a file in turn, and escapes any `&` outside CDATA that starts no
 * reference. Plugins and other platforms write them in URLs and titles, and an XML parser would stop there.
 */
function createAmpersandEscaper(): (chunk: string) => string {
  let isInCdata = false;
  let heldBack = '';
  return (chunk) => {
    // Text after the last `>` waits for the next chunk, so that no mark or reference is split.
    const end = chunk.lastIndexOf('>') + 1;
    if (end === 0) {
      heldBack += chunk;
      return '';
    }
    const text = heldBack + chunk.slice(0, end);
    heldBack = chunk.slice(end);
    return text.replace(/<!\[CDATA\[|\]\]>|&(?!#?\w+;)/g, (mark) => {
      if (mark === '&') return isInCdata ? mark : '&amp;';
      isInCdata = mark !== ']]>';
      return mark;
    });
  };
}

function collectPrefixes(attributes: Record<string, string>, prefixes: Map<string, string>): void {
  for (const [name, uri] of Object.entries(attributes)) {
    const usualPrefix = PREFIXES.find(([pattern]) => pattern.test(uri))?.[1];
    if (usualPrefix && name.startsWith('xmlns:')) prefixes.set(name.slice('xmlns:'.length), usualPrefix);
  }
}

/** Creates a decoder for the encoding that the file's first bytes or its XML declaration show. */
function createDecoder(file: string, name: string): Pick<TextDecoder, 'decode'> {
  const start = readFileStart(file).toString('latin1');
  let encoding = /^\s*<\?xml[^>]*encoding=["'](?!utf-16)([\w-]+)/i.exec(start)?.[1] ?? 'utf-8';
  if (start.startsWith('\xff\xfe') || start.startsWith('<\0')) encoding = 'utf-16le';
  if (start.startsWith('\xfe\xff') || start.startsWith('\0<')) encoding = 'utf-16be';
  try {
    return new TextDecoder(encoding);
  } catch {
    throw new UserError(`The file's encoding, ${encoding}, is not known.`, 'Save it as UTF-8.', { file: name });
  }
}

export function listChildren({ children }: WxrElement, name: string): WxrElement[] {
  return children.filter((child) => child.name === name);
}

/** Returns the trimmed text of the first child of that name, or an empty string. */
export function readField({ children }: WxrElement, name: string): string {
  return children.find((child) => child.name === name)?.text.trim() ?? '';
}

/** Returns the values of an item's custom field. */
export function listMeta(item: WxrElement, key: string): string[] {
  return listChildren(item, 'wp:postmeta')
    .filter((meta) => readField(meta, 'wp:meta_key') === key)
    .map((meta) => readField(meta, 'wp:meta_value'));
}
