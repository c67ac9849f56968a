import type { Element, Nodes } from 'hast';

function toTagSet(names: string): Set<string> {
  return new Set(names.split(/\s+/));
}

/** Elements whose content is not part of the text. */
const NON_TEXT_TAGS = toTagSet(
  'audio canvas iframe noembed noframes object rp script select style svg template title video',
);
/** Elements that are set off by blank lines. */
const PARAGRAPH_TAGS = toTagSet('blockquote details dl figure h1 h2 h3 h4 h5 h6 hr p pre table');
const LIST_TAGS = toTagSet('menu ol ul');
/** Elements that take a line of their own. */
const LINE_TAGS =
  toTagSet(`address article aside caption center dd div dt fieldset figcaption footer form header legend li main
  nav section summary tr`);

/**
 * The separators that may stand between two words, from weakest to strongest. Where several meet, only the strongest is
 * written.
 */
const SEPARATORS = ['', ' ', '\t', '\n', '\n\n'] as const;
type Separator = (typeof SEPARATORS)[number];

/** Matches any run of white space other than a single space, which needs no replacing. */
const COLLAPSIBLE_SPACE = /[\t\n\f\r][ \t\n\f\r]*| [ \t\n\f\r]+/g;
/** Matches the first half of a surrogate pair, the two UTF-16 units that make one code point. */
const HIGH_SURROGATE = /[\ud800-\udbff]/g;

/** A part of the plain text. `pos` and `len` count code points. */
interface TextSpan {
  pos: number;
  len: number;
  text: string;
}

export interface PlainTextOptions {
  /** Returns true for an element that is to be left out, along with its content. */
  exclude?: (element: Element) => boolean;
  /** Called with the position of each link's text. A link that has no text, or is inside another, is not reported. */
  onLink?: (link: Element, span: TextSpan) => void;
}

/** Returns the text of an HTML tree as a reader sees it, with white space collapsed and blocks on their own lines. */
export function toPlainText(node: Nodes, options: PlainTextOptions = {}): string {
  const extractor = new TextExtractor(options);
  extractor.read(node);
  return extractor.pieces.join('');
}

export function isFootnoteReference({ properties }: Element): boolean {
  return 'dataFootnoteRef' in properties;
}

export function isFootnoteSection({ properties }: Element): boolean {
  return 'dataFootnotes' in properties;
}

/** Walks an HTML tree and collects its text in `pieces`. */
class TextExtractor {
  readonly pieces: string[] = [];
  readonly #options: PlainTextOptions;
  /** The length of the text so far, in code points. */
  #length = 0;
  /** The separator to write before the next word. Writing it late keeps it off the start and end of the text. */
  #pendingSeparator: Separator = '';
  #preDepth = 0;
  #listDepth = 0;
  /** The link being read. Its `start` is set at its first word, so that its span does not include a separator. */
  #openLink?: { start?: { pos: number; piece: number } };

  constructor(options: PlainTextOptions) {
    this.#options = options;
  }

  read(node: Nodes): void {
    if (node.type === 'text') this.#readText(node.value.toWellFormed());
    else if (node.type === 'element') this.#readElement(node);
    else if (node.type === 'root') this.#readChildren(node);
  }

  #readChildren({ children }: { children: Nodes[] }): void {
    for (const child of children) this.read(child);
  }

  #readText(text: string): void {
    if (this.#preDepth > 0) {
      // Inside `<pre>`, white space is kept. Only a final newline becomes a separator, and two make a blank line.
      const lines = text.endsWith('\n') ? text.slice(0, -1) : text;
      if (this.#pendingSeparator === '\n' && lines === '') this.#pendingSeparator = '\n\n';
      this.#write(lines);
      if (lines !== text) this.#requestSeparator('\n');
      return;
    }
    const collapsed = text.replace(COLLAPSIBLE_SPACE, ' ');
    if (collapsed.startsWith(' ')) this.#requestSeparator(' ');
    this.#write(collapsed.replace(/^ | $/g, ''));
    if (collapsed.endsWith(' ')) this.#requestSeparator(' ');
  }

  #readElement(element: Element): void {
    const { tagName } = element;
    if (isNonText(element) || this.#options.exclude?.(element)) return;
    const separator = this.#chooseSeparator(tagName);
    const preIncrement = tagName === 'pre' ? 1 : 0;
    const listIncrement = LIST_TAGS.has(tagName) ? 1 : 0;

    this.#requestSeparator(separator);
    this.#preDepth += preIncrement;
    this.#listDepth += listIncrement;
    if (isFootnoteReference(element)) this.#write(`[${toPlainText({ type: 'root', children: element.children })}]`);
    else if (isFootnoteSection(element)) this.#readFootnotes(element);
    else if (tagName === 'a' && 'href' in element.properties && !this.#openLink) this.#readLink(element);
    else this.#readChildren(element);
    this.#preDepth -= preIncrement;
    this.#listDepth -= listIncrement;
    this.#requestSeparator(separator);
  }

  /** Returns the separator that goes before and after an element. */
  #chooseSeparator(tagName: string): Separator {
    if (tagName === 'br') return this.#pendingSeparator.includes('\n') ? '\n\n' : '\n';
    if (LIST_TAGS.has(tagName)) return this.#listDepth > 0 ? '\n' : '\n\n';
    if (PARAGRAPH_TAGS.has(tagName)) return '\n\n';
    if (LINE_TAGS.has(tagName)) return '\n';
    return tagName === 'td' || tagName === 'th' ? '\t' : '';
  }

  #readLink(element: Element): void {
    this.#openLink = {};
    this.#readChildren(element);
    const { start } = this.#openLink;
    this.#openLink = undefined;
    if (!start) return;
    const text = this.pieces.slice(start.piece).join('');
    this.#options.onLink?.(element, { pos: start.pos, len: this.#length - start.pos, text });
  }

  /** Writes each footnote after its number, as `[1] …`, which matches the `[1]` of its reference in the text. */
  #readFootnotes(section: Element): void {
    const lists = section.children.filter((child) => child.type === 'element');
    const notes = lists.flatMap((list) => list.children).filter((child) => child.type === 'element');
    for (const [index, note] of notes.entries()) {
      this.#requestSeparator('\n\n');
      this.#write(`[${index + 1}]`);
      this.#requestSeparator(' ');
      // A note's first paragraph stays on the line of its number.
      const first = note.children.find((child) => child.type === 'element');
      for (const child of note.children) {
        if (child === first && first.tagName === 'p') this.#readChildren(first);
        else this.read(child);
        if (child === first) this.#requestSeparator('\n');
      }
    }
  }

  /** Makes `separator` the pending one, unless a stronger one is pending already. */
  #requestSeparator(separator: Separator): void {
    if (SEPARATORS.indexOf(separator) > SEPARATORS.indexOf(this.#pendingSeparator)) this.#pendingSeparator = separator;
  }

  #write(words: string): void {
    if (words === '') return;
    if (this.#length > 0) this.#append(this.#pendingSeparator);
    this.#pendingSeparator = '';
    if (this.#openLink) this.#openLink.start ??= { pos: this.#length, piece: this.pieces.length };
    this.#append(words);
  }

  #append(piece: string): void {
    this.pieces.push(piece);
    const surrogatePairs = piece.match(HIGH_SURROGATE)?.length ?? 0;
    this.#length += piece.length - surrogatePairs;
  }
}

function isNonText({ tagName, properties }: Element): boolean {
  return NON_TEXT_TAGS.has(tagName) || Boolean(properties.hidden) || 'dataFootnoteBackref' in properties;
}
