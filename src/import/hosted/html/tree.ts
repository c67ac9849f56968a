// A small HTML tree, on which the importer rewrites a platform's markup. It is built straight from htmlparser2's
// events, because an export can hold hundreds of megabytes of HTML and a full DOM takes several times as long.

import { Parser } from 'htmlparser2';

export interface HtmlElement {
  tag: string;
  attributes: Record<string, string>;
  children: HtmlNode[];
}

/** An element, or a text whose character references have been decoded. */
export type HtmlNode = HtmlElement | string;

/** The tag of the element that stands for `<!--more-->`, which ends a post's excerpt. Other comments are dropped. */
export const MORE_TAG = '!more';

/** Elements that are nested deeper lose their tags and keep their text, because the tree is walked recursively. */
const MAX_DEPTH = 100;

const toSet = (names: string): Set<string> => new Set(names.split(/\s+/));
const VOID_TAGS = toSet('area base br col embed hr img input link meta param source track wbr');
const RAW_TEXT_TAGS = toSet('script style');
/** The elements in which whitespace is shown or run as it is written. */
export const VERBATIM_TAGS = toSet('pre script style textarea');
const BLOCK_TAGS = toSet(`${MORE_TAG} address article aside blockquote caption center col colgroup dd details div dl dt
  fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre script section style
  summary table tbody td tfoot th thead tr ul`);

export function parseHtml(html: string): HtmlNode[] {
  const root = createElement('root');
  const open = [root];
  const getSiblings = (): HtmlNode[] => (open[Math.min(open.length - 1, MAX_DEPTH)] ?? root).children;
  const parser = new Parser({
    onopentag(tag, attributes) {
      const element: HtmlElement = { tag, attributes, children: [] };
      if (open.length <= MAX_DEPTH || VOID_TAGS.has(tag)) getSiblings().push(element);
      open.push(element);
    },
    onclosetag() {
      if (open.length > 1) open.pop();
    },
    ontext(text) {
      const siblings = getSiblings();
      if (typeof siblings.at(-1) === 'string') siblings[siblings.length - 1] += text;
      // Browsers drop a newline at the start of a `<pre>`.
      else siblings.push(siblings.length === 0 && open.at(-1)?.tag === 'pre' ? text.replace(/^\n/, '') : text);
    },
    oncomment(text) {
      if (/^\s*more(\s|$)/.test(text) && open.length === 1) root.children.push(createElement(MORE_TAG));
    },
  });
  parser.end(html.replace(/\r\n?/g, '\n').replaceAll('\0', ''));
  return root.children;
}

/** Creates an element. Attributes without a value are left out. */
export function createElement(
  tag: string,
  attributes: Record<string, string | undefined> = {},
  children: HtmlNode[] = [],
): HtmlElement {
  const given = Object.entries(attributes).filter((pair): pair is [string, string] => pair[1] !== undefined);
  return { tag, attributes: Object.fromEntries(given), children };
}

export function isElement(node: HtmlNode | undefined): node is HtmlElement {
  return typeof node === 'object';
}

export function isBlock(node: HtmlNode | undefined): boolean {
  return isElement(node) && BLOCK_TAGS.has(node.tag);
}

export function isBlank(node: HtmlNode): boolean {
  return typeof node === 'string' && node.trim() === '';
}

export function hasClass({ attributes }: HtmlElement, name: string): boolean {
  return attributes.class?.split(/\s+/).includes(name) ?? false;
}

/** Lists the elements at any depth that match, in document order. A selector is `tag`, `.class` or `*`. */
export function selectAll(nodes: HtmlNode[], selector: string, found: HtmlElement[] = []): HtmlElement[] {
  for (const node of nodes) {
    if (!isElement(node)) continue;
    const isMatch = selector.startsWith('.') ? hasClass(node, selector.slice(1)) : node.tag === selector;
    if (isMatch || selector === '*') found.push(node);
    selectAll(node.children, selector, found);
  }
  return found;
}

export function select(nodes: HtmlNode[], selector: string): HtmlElement | undefined {
  return selectAll(nodes, selector)[0];
}

/** Returns the text of nodes as it is written, with a newline for each `<br>`. */
export function readRawText(nodes: HtmlNode[]): string {
  return nodes
    .map((node) => (isElement(node) ? (node.tag === 'br' ? '\n' : readRawText(node.children)) : node))
    .join('');
}

/** Returns the text of an element or of HTML on one line, or undefined if there is none. */
export function readPlainText(source: HtmlElement | string | undefined): string | undefined {
  const nodes = typeof source === 'string' ? parseHtml(source.replace(/<\/p>/gi, '$& ')) : (source?.children ?? []);
  return readRawText(nodes).replace(/\s+/g, ' ').trim() || undefined;
}

/**
 * Rewrites a tree from the top down. `replace` returns the nodes that take an element's place, which are not visited,
 * or undefined to keep the element and visit its children.
 */
export function rewriteElements(
  nodes: HtmlNode[],
  replace: (element: HtmlElement) => HtmlNode[] | undefined,
): HtmlNode[] {
  return nodes.flatMap((node) => {
    if (!isElement(node)) return node;
    return replace(node) ?? { ...node, children: rewriteElements(node.children, replace) };
  });
}

export function serializeHtml(nodes: HtmlNode[]): string {
  return nodes.map((node) => (isElement(node) ? serializeElement(node) : escapeText(node))).join('');
}

export function serializeStartTag({ tag, attributes }: HtmlElement): string {
  const pairs = Object.entries(attributes)
    .filter(([name]) => /^[a-z_:][\w:.-]*$/i.test(name))
    .map(([name, value]) => ` ${name}="${escapeText(value).replaceAll('"', '&quot;')}"`);
  return `<${tag}${pairs.join('')}>`;
}

function serializeElement(element: HtmlElement): string {
  const { tag, children } = element;
  if (tag === MORE_TAG) return '<!--more-->';
  if (VOID_TAGS.has(tag)) return serializeStartTag(element);
  const content = RAW_TEXT_TAGS.has(tag) ? readRawText(children) : serializeHtml(children);
  return `${serializeStartTag(element)}${content}</${tag}>`;
}

/**
 * Escapes text for HTML that stands in a Markdown file. A newline is escaped since a blank line would end the HTML
 * block, and a doubled brace or bracket since it could start a shortcode or a wikilink.
 */
function escapeText(text: string): string {
  const named: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
  return text.replace(/[&<>\n]|\{(?=\{)|\[(?=\[)/g, (character) => named[character] ?? `&#${character.charCodeAt(0)};`);
}
