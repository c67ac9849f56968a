// Reduces an HTML page to what a reader sees on it: blocks of text, pictures and links, each with its enclosing element.

import { Parser } from 'htmlparser2';

type Attributes = Record<string, string | undefined>;

export interface PageElement {
  name: string;
  /** The element's depth, name and first class, which are the same on all pages that one template made. */
  signature: string;
  parent?: PageElement;
  /** Whether the element or an ancestor looks like a part of a theme, such as a menu or a table of contents. */
  isChrome: boolean;
  /** The target of the link that the element is, or is inside. */
  href?: string;
}

/** A paragraph, heading, list item, table cell or block of code. */
export interface TextBlock {
  text: string;
  /** The text without white space, since minifiers and highlighters change that. */
  key: string;
  element: PageElement;
  /** Whether links to the same site make up most of the text. */
  isMostlyLinks: boolean;
}

/** A picture, or a player such as an `iframe`. */
export interface PagePicture {
  src: string;
  alt: string;
  element: PageElement;
}

export interface ParsedPage {
  blocks: TextBlock[];
  pictures: PagePicture[];
  /** The pictures that stand in for others until a script loads those. */
  placeholders: string[];
  links: PageElement[];
  isNoindex: boolean;
  hasMath: boolean;
  /** The target of the page's `meta` refresh. */
  refreshLink?: string;
}

const BLOCK_ELEMENT =
  /^(address|article|aside|blockquote|body|caption|center|d[dlt]|details|div|fig\w+|footer|form|h[1-6r]|header|li|main|nav|[ou]l|p|pre|section|summary|table|t[dhr])$/;
const HIDDEN_ELEMENT = /^(button|iframe|noscript|script|select|style|svg|template|textarea|title|video|audio)$/;
/** Matches the classes of line numbers, footnote labels, KaTeX's visual copy of a formula, and hidden labels. */
const HIDDEN_CLASS =
  /(^|\s)(lnt?|linenos?|line-number|(rouge-)?gutter|footnote-definition-label|katex-html|sr-only|visually-?hidden)(\s|$)/;
const CHROME_ELEMENT = /^(nav|footer|form|time)$/;
const CHROME_NAME =
  /(^|[\s_-])(toc|table-?of-?contents|share|sharing|related|comments|disqus|breadcrumbs?|pagination|pager|meta|byline|tags|date|copyright|code-header)($|[\s_-])/i;
/** Matches the text of a heading's anchor, a footnote's number or a footnote's link back. */
const MARKER_TEXT = /^[\s\d\p{P}\p{S}\p{M}]*$|^\[?return\]?$/u;
const INVISIBLE_CHARACTER = /[\u00ad\u200b\u2060]|\ufe0e|\ufe0f/g;
/** Deeper elements are merged into their ancestor, which bounds the time spent on a page with unclosed tags. */
const MAX_DEPTH = 100;
/** Matches a formula as kramdown leaves it for MathJax. It is compared without its brackets, as MathML has none. */
const BRACKETED_FORMULA = /\\\((.{1,1000}?)\\\)|\\\[(.{1,5000}?)\\\]/gs;

/** Parses a page or a fragment. `isInternal` tells whether a link stays on the site. */
export function parsePage(html: string, isInternal: (href: string) => boolean = () => false): ParsedPage {
  const page: ParsedPage = { blocks: [], pictures: [], placeholders: [], links: [], isNoindex: false, hasMath: false };
  const root: PageElement = { name: 'body', signature: '', isChrome: false };
  const rootFrame = { element: root, block: root, isHidden: false, textStart: 0 };
  const stack: (typeof rootFrame)[] = [];
  const getFrame = (): typeof rootFrame => stack.at(-1) ?? rootFrame;
  let pieces: string[] = [];
  let linkLength = 0;

  function endBlock(): void {
    const text = pieces
      .join('')
      .replace(INVISIBLE_CHARACTER, '')
      .replace(BRACKETED_FORMULA, '$1$2')
      .replace(/\s+/g, ' ')
      .trim()
      .normalize('NFC');
    const key = text.replaceAll(' ', '');
    if (key) page.blocks.push({ text, key, element: getFrame().block, isMostlyLinks: linkLength > text.length / 2 });
    pieces = [];
    linkLength = 0;
  }

  function openElement(name: string, attributes: Attributes): void {
    const outer = getFrame();
    const element =
      stack.length < MAX_DEPTH ? createElement(name, attributes, outer.element, stack.length) : outer.element;
    const isBlock = BLOCK_ELEMENT.test(name) && outer.block.name !== 'pre';
    if (isBlock) endBlock();
    else if (name === 'br' || BLOCK_ELEMENT.test(name)) pieces.push(' ');
    // A formula is read from its TeX source, which is what a page shows that renders formulas in the browser.
    const isTex = name === 'annotation' || attributes.type?.startsWith('math/tex');
    const isHidden = !isTex && (outer.isHidden || isHiddenElement(name, attributes));
    stack.push({ element, block: isBlock ? element : outer.block, isHidden, textStart: pieces.length });

    if (name === 'math') page.hasMath = true;
    if (name === 'math' && !outer.isHidden) pieces.push(attributes.alttext ?? '');
    if (name === 'meta') readMeta(attributes, page);
    if (name === 'a' && attributes.href) page.links.push(element);
    const src = attributes['data-src'] ?? attributes['data-original'] ?? attributes.src;
    if (attributes.src && attributes.src !== src) page.placeholders.push(attributes.src);
    if (name === 'img' && /\bemoji\b/.test(attributes.class ?? '')) pieces.push(attributes.alt ?? '');
    else if (src && /^(img|iframe|video|audio|source)$/.test(name) && !src.startsWith('data:')) {
      page.pictures.push({ src, alt: attributes.alt?.trim() ?? '', element });
    }
  }

  function closeElement(name: string): void {
    const { element, block, textStart } = getFrame();
    if (name === 'a' && element.href) {
      const text = pieces.slice(textStart).join('');
      if (element.href.includes('#') && isInternal(element.href) && MARKER_TEXT.test(text)) pieces.splice(textStart);
      else if (isInternal(element.href)) linkLength += text.trim().length;
    }
    if (block === element) endBlock();
    stack.pop();
  }

  function addText(text: string): void {
    const { element, block, isHidden } = getFrame();
    // Zola numbers the lines of code in table cells that have no class.
    const isLineNumber = element.name === 'td' && block.name === 'pre' && /^\d+$/.test(text);
    if (!isHidden && !isLineNumber) pieces.push(text);
  }

  new Parser({ onopentag: openElement, onclosetag: closeElement, ontext: addText }).end(html);
  endBlock();
  return page;
}

function createElement(name: string, attributes: Attributes, parent: PageElement, depth: number): PageElement {
  const firstClass = attributes.class?.trim().split(/\s/)[0] ?? '';
  // A heading's id comes from its words, and the classes of a page's outer elements describe the whole page.
  const names = /^(html|body|main|article|h\d)$/.test(name) ? '' : `${attributes.class ?? ''} ${attributes.id ?? ''}`;
  return {
    name,
    signature: `${depth} ${name}.${firstClass.replace(/\d+/g, '')}`,
    parent,
    isChrome: parent.isChrome || CHROME_ELEMENT.test(name) || CHROME_NAME.test(names),
    href: name === 'a' ? attributes.href : parent.href,
  };
}

function isHiddenElement(name: string, attributes: Attributes): boolean {
  return (
    HIDDEN_ELEMENT.test(name) ||
    name === 'math' ||
    attributes.hidden !== undefined ||
    HIDDEN_CLASS.test(attributes.class ?? '') ||
    // Hugo marks line numbers by this style when it highlights without classes.
    /user-select:\s*none/.test(attributes.style ?? '')
  );
}

function readMeta({ name = '', content = '', 'http-equiv': header = '' }: Attributes, page: ParsedPage): void {
  if (/^(robots|googlebot)$/i.test(name) && /(^|[\s,])(noindex|none)\b/i.test(content)) page.isNoindex = true;
  if (/^refresh$/i.test(header)) page.refreshLink = /[;,]\s*(?:url\s*=\s*)?['"]?([^'"]+)/i.exec(content)?.[1]?.trim();
}

/** Lists an element and its ancestors, innermost first. */
export function listAncestors(element: PageElement): PageElement[] {
  const ancestors = [];
  for (let next: PageElement | undefined = element; next; next = next.parent) ancestors.push(next);
  return ancestors;
}
