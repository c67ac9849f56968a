// Reduces an HTML page to what a reader sees on it: blocks of text, pictures and links, each with its enclosing element.

import { Parser } from 'htmlparser2';

type Attributes = Record<string, string | undefined>;

export interface PageElement {
  name: string;
  /** The element's depth, name and first class, which are the same on all pages that one template made. */
  signature: string;
  parent?: PageElement;
  /** Whether the element or an ancestor looks like a part of a theme, such as a menu or a table of contents. */
  isThemePart: boolean;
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
  /** The first address in `srcset`, which a browser loads even if `src` is wrong. */
  srcsetSource?: string;
  alt: string;
  element: PageElement;
}

/** A formula that is rendered as MathML or as KaTeX's HTML. */
export interface Formula {
  /** The TeX source, which is empty if the markup does not keep it. */
  tex: string;
  /** The characters that the formula shows, in the order of the markup. */
  symbols: string;
  isKatexHtml: boolean;
}

/** Decides which text stands for a formula in its block. */
export interface FormulaReader {
  toText(formula: Formula): string;
  /** Returns a block's text without the delimiters around its TeX, such as `$…$`. */
  removeDelimiters(text: string): string;
}

export interface ParsedPage {
  blocks: TextBlock[];
  pictures: PagePicture[];
  /** The addresses of the pictures that stand in for others until a script loads those. */
  placeholders: string[];
  links: PageElement[];
  /** The text of each piece of code, whether in a line or a block. */
  code: string[];
  formulas: Formula[];
  isNoindex: boolean;
  /** The target of the page's `meta` refresh. */
  refreshLink?: string;
}

/** What the parser remembers of an element that is still open. */
interface Frame {
  element: PageElement;
  /** The nearest block element, which may be the element itself. */
  block: PageElement;
  isHidden: boolean;
  /** The index of the element's first piece of text in the current block. */
  textStart: number;
  /** The formula that the element is, or is inside. */
  formula?: Formula;
}

const CODE_ELEMENT = /^(code|kbd|pre|samp|tt)$/;
const BLOCK_ELEMENT =
  /^(address|article|aside|blockquote|body|caption|center|d[dlt]|details|div|fig\w+|footer|form|h[1-6r]|header|li|main|nav|[ou]l|p|pre|section|summary|table|t[dhr])$/;
const HIDDEN_ELEMENT = /^(button|iframe|noscript|script|select|style|svg|template|textarea|title|video|audio)$/;
/** Matches the classes of line numbers, footnote labels and labels for screen readers. */
const HIDDEN_CLASS =
  /(^|\s)(lnt?|linenos?|line-number|(rouge-)?gutter|footnote-definition-label|sr-only|visually-?hidden)(\s|$)/;
/** The elements, and the classes and ids, that mark a part of the theme around a post. */
const THEME_ELEMENT = /^(nav|footer|form|time)$/;
const THEME_NAME =
  /(^|[\s_-])(toc|table-?of-?contents|share|sharing|related|comments|disqus|breadcrumbs?|pagination|pager|meta|byline|tags|date|copyright|code-header)($|[\s_-])/i;
/** Matches the text of a heading's anchor, a footnote's number or a footnote's link back. */
const MARKER_TEXT = /^[\s\d\p{P}\p{S}\p{M}]*$|^\[?return\]?$/u;
const INVISIBLE_CHARACTER = /[\u00ad\u200b\u2060]|\ufe0e|\ufe0f/g;
/** Deeper elements are merged into their ancestor, which bounds the time spent on a page with unclosed tags. */
const MAX_DEPTH = 100;
/** Reads a formula as its TeX source, which is what a page holds that renders formulas in the browser. */
const TEX_READER: FormulaReader = { toText: ({ tex, symbols }) => tex || symbols, removeDelimiters: (text) => text };

/** Parses a page or a fragment. `isInternal` tells whether a link stays on the site. */
export function parsePage(
  html: string,
  isInternal: (href: string) => boolean = () => false,
  formulaReader = TEX_READER,
): ParsedPage {
  const page: ParsedPage = {
    blocks: [],
    pictures: [],
    placeholders: [],
    links: [],
    code: [],
    formulas: [],
    isNoindex: false,
  };
  const root: PageElement = { name: 'body', signature: '', isThemePart: false };
  const rootFrame: Frame = { element: root, block: root, isHidden: false, textStart: 0 };
  const stack: Frame[] = [];
  const getFrame = (): Frame => stack.at(-1) ?? rootFrame;
  /** The text of the current block so far, and how many of its characters are in links within the site. */
  let pieces: string[] = [];
  let linkLength = 0;
  /** Whether the current KaTeX formula has MathML, in which case its HTML is only a visual copy. */
  let hasKatexMathml = false;

  function endBlock(): void {
    const visibleText = pieces.join('').replace(INVISIBLE_CHARACTER, '');
    const text = formulaReader.removeDelimiters(visibleText).replace(/\s+/g, ' ').trim().normalize('NFC');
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
    // Older versions of kramdown put a formula's TeX in a script element.
    const isTexScript = attributes.type?.startsWith('math/tex');
    const isHidden = !isTexScript && (outer.isHidden || isHiddenElement(name, attributes));
    const formula = outer.formula ?? (isHidden ? undefined : startFormula(name, attributes));
    stack.push({ element, block: isBlock ? element : outer.block, isHidden, textStart: pieces.length, formula });

    // An annotation repeats the TeX that `alttext` may have given.
    if (formula && name === 'annotation') formula.tex = '';
    if (name === 'meta') readMeta(attributes, page);
    if (name === 'a' && attributes.href) page.links.push(element);
    // Scripts that load pictures lazily keep the real address in a data attribute.
    const src = attributes['data-src'] ?? attributes['data-original'] ?? attributes.src;
    if (attributes.src && attributes.src !== src) page.placeholders.push(attributes.src);
    if (name === 'img' && /\bemoji\b/.test(attributes.class ?? '')) pieces.push(attributes.alt ?? '');
    else if (src && /^(img|iframe|video|audio|source)$/.test(name) && !src.startsWith('data:')) {
      const srcsetSource = /[^\s,]+/.exec(attributes['data-srcset'] ?? attributes.srcset ?? '')?.[0];
      page.pictures.push({ src, srcsetSource, alt: attributes.alt?.trim() ?? '', element });
    }
  }

  /** Returns a formula without symbols if the element starts one. */
  function startFormula(name: string, { class: classes, alttext = '' }: Attributes): Formula | undefined {
    if (classes === 'katex' || name === 'math') hasKatexMathml = name === 'math';
    const isKatexHtml = classes === 'katex-html';
    return name === 'math' || isKatexHtml ? { tex: alttext, symbols: '', isKatexHtml } : undefined;
  }

  function closeElement(name: string): void {
    const { element, block, textStart, formula } = getFrame();
    const endsFormula = formula && !stack.at(-2)?.formula;
    if (endsFormula && !(formula.isKatexHtml && hasKatexMathml)) {
      page.formulas.push(formula);
      pieces.push(formulaReader.toText(formula));
    }
    if (CODE_ELEMENT.test(name)) page.code.push(pieces.slice(textStart).join(''));
    if (name === 'a' && element.href) {
      const text = pieces.slice(textStart).join('');
      if (element.href.includes('#') && isInternal(element.href) && MARKER_TEXT.test(text)) pieces.splice(textStart);
      else if (isInternal(element.href)) linkLength += text.trim().length;
    }
    if (block === element) endBlock();
    stack.pop();
  }

  function addText(text: string): void {
    const { element, block, isHidden, formula } = getFrame();
    // Zola numbers the lines of code in table cells that have no class.
    const isLineNumber = element.name === 'td' && block.name === 'pre' && /^\d+$/.test(text);
    if (isHidden || isLineNumber) return;
    if (!formula) pieces.push(text);
    else if (element.name === 'annotation') formula.tex += text;
    else formula.symbols += text;
  }

  new Parser({ onopentag: openElement, onclosetag: closeElement, ontext: addText }).end(html);
  endBlock();
  return page;
}

function createElement(name: string, attributes: Attributes, parent: PageElement, depth: number): PageElement {
  const firstClass = attributes.class?.trim().split(/\s/)[0] ?? '';
  // A heading's id comes from its words, and the classes of a page's outer elements describe the whole page.
  const classesAndId = /^(html|body|main|article|h\d)$/.test(name)
    ? ''
    : `${attributes.class ?? ''} ${attributes.id ?? ''}`;
  return {
    name,
    signature: `${depth} ${name}.${firstClass.replace(/\d+/g, '')}`,
    parent,
    isThemePart: parent.isThemePart || THEME_ELEMENT.test(name) || THEME_NAME.test(classesAndId),
    href: name === 'a' ? attributes.href : parent.href,
  };
}

function isHiddenElement(name: string, attributes: Attributes): boolean {
  return (
    HIDDEN_ELEMENT.test(name) ||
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
