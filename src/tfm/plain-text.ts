import type { Element, Nodes } from 'hast';

function tags(names: string): Set<string> {
  return new Set(names.split(/\s+/));
}

/** Elements whose content is not part of the text. */
const UNREAD = tags('audio canvas iframe noembed noframes object rp script select style svg template title video');
/** Elements that are set off by blank lines. */
const PARAGRAPHS = tags('blockquote details dl figure h1 h2 h3 h4 h5 h6 hr p pre table');
const LISTS = tags('menu ol ul');
/** Elements that take a line of their own. */
const LINES = tags(`address article aside caption center dd div dt fieldset figcaption footer form header legend li main
  nav section summary tr`);

/**
 * The separators that may stand between two words, from weakest to strongest. Where several meet, only the strongest is
 * written.
 */
const GAPS = ['', ' ', '\t', '\n', '\n\n'] as const;
type Gap = (typeof GAPS)[number];

/** A part of the plain text. `pos` and `len` count code points. */
interface Stretch {
  pos: number;
  len: number;
  text: string;
}

export interface ReadingOptions {
  /** Returns true for an element that is to be left out, along with its content. */
  leaveOut?: (element: Element) => boolean;
  /** Called with the position of each link's text. A link that has no text, or is inside another, is not reported. */
  onLink?: (link: Element, stretch: Stretch) => void;
}

/** Returns the text of an HTML tree as a reader sees it, with white space collapsed and blocks on their own lines. */
export function plainTextOf(node: Nodes, options: ReadingOptions = {}): string {
  const reader = new Reader(options);
  reader.read(node);
  return reader.pieces.join('');
}

export function isFootnoteMark({ properties }: Element): boolean {
  return 'dataFootnoteRef' in properties;
}

export function isFootnoteSection({ properties }: Element): boolean {
  return 'dataFootnotes' in properties;
}

/** Walks an HTML tree and collects its text in `pieces`. */
class Reader {
  readonly pieces: string[] = [];
  readonly #options: ReadingOptions;
  /** The length of the text so far, in code points. */
  #length = 0;
  /** The separator to write before the next word. Writing it late keeps it off the start and end of the text. */
  #gap: Gap = '';
  #preDepth = 0;
  #listDepth = 0;
  /** The link being read. Its `start` is set at its first word, so that its span does not include a separator. */
  #link?: { start?: { pos: number; piece: number } };

  constructor(options: ReadingOptions) {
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
      const lines = text.endsWith('\n') ? text.slice(0, -1) : text;
      if (this.#gap === '\n' && lines === '') this.#gap = '\n\n';
      this.#write(lines);
      if (lines !== text) this.#widenGap('\n');
      return;
    }
    const collapsed = text.replace(/[\t\n\f\r][ \t\n\f\r]*| [ \t\n\f\r]+/g, ' ');
    if (collapsed.startsWith(' ')) this.#widenGap(' ');
    this.#write(collapsed.replace(/^ | $/g, ''));
    if (collapsed.endsWith(' ')) this.#widenGap(' ');
  }

  #readElement(element: Element): void {
    const { tagName } = element;
    if (isUnread(element) || this.#options.leaveOut?.(element)) return;
    const gap = this.#gapAround(tagName);
    const isPre = tagName === 'pre' ? 1 : 0;
    const isList = LISTS.has(tagName) ? 1 : 0;

    this.#widenGap(gap);
    this.#preDepth += isPre;
    this.#listDepth += isList;
    if (isFootnoteMark(element)) this.#write(`[${plainTextOf({ type: 'root', children: element.children })}]`);
    else if (isFootnoteSection(element)) this.#readFootnotes(element);
    else if (tagName === 'a' && 'href' in element.properties && !this.#link) this.#readLink(element);
    else this.#readChildren(element);
    this.#preDepth -= isPre;
    this.#listDepth -= isList;
    this.#widenGap(gap);
  }

  /** Returns the separator that goes before and after an element. */
  #gapAround(tagName: string): Gap {
    if (tagName === 'br') return this.#gap.includes('\n') ? '\n\n' : '\n';
    if (LISTS.has(tagName)) return this.#listDepth > 0 ? '\n' : '\n\n';
    if (PARAGRAPHS.has(tagName)) return '\n\n';
    if (LINES.has(tagName)) return '\n';
    return tagName === 'td' || tagName === 'th' ? '\t' : '';
  }

  #readLink(element: Element): void {
    this.#link = {};
    this.#readChildren(element);
    const { start } = this.#link;
    this.#link = undefined;
    if (!start) return;
    const text = this.pieces.slice(start.piece).join('');
    this.#options.onLink?.(element, { pos: start.pos, len: this.#length - start.pos, text });
  }

  /** Writes each footnote after its number, as `[1] …`, which matches the `[1]` of its reference in the text. */
  #readFootnotes(section: Element): void {
    const lists = section.children.filter((child) => child.type === 'element');
    const notes = lists.flatMap((list) => list.children).filter((child) => child.type === 'element');
    for (const [index, note] of notes.entries()) {
      this.#widenGap('\n\n');
      this.#write(`[${index + 1}]`);
      this.#widenGap(' ');
      const first = note.children.find((child) => child.type === 'element');
      for (const child of note.children) {
        if (child === first && first.tagName === 'p') this.#readChildren(first);
        else this.read(child);
        if (child === first) this.#widenGap('\n');
      }
    }
  }

  /** Makes `separator` the pending one, unless a stronger one is pending already. */
  #widenGap(gap: Gap): void {
    if (GAPS.indexOf(gap) > GAPS.indexOf(this.#gap)) this.#gap = gap;
  }

  #write(words: string): void {
    if (words === '') return;
    if (this.#length > 0) this.#append(this.#gap);
    this.#gap = '';
    if (this.#link) this.#link.start ??= { pos: this.#length, piece: this.pieces.length };
    this.#append(words);
  }

  #append(piece: string): void {
    this.pieces.push(piece);
    // A surrogate pair counts as one code point.
    this.#length += piece.length - (piece.match(/[\ud800-\udbff]/g)?.length ?? 0);
  }
}

function isUnread({ tagName, properties }: Element): boolean {
  return UNREAD.has(tagName) || Boolean(properties.hidden) || 'dataFootnoteBackref' in properties;
}
