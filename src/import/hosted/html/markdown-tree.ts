// Converts simplified HTML to a Markdown syntax tree (mdast). An element that Markdown cannot express, or that has an
// attribute which Markdown would drop, stays HTML.

import { slug } from 'github-slugger';
import type { AlignType, BlockContent, Code, Heading, Html, List, PhrasingContent, Table } from 'mdast';
import { groupIntoBlocks } from './simplify.ts';
import {
  type HtmlElement,
  type HtmlNode,
  hasClass,
  isBlock,
  isElement,
  MORE_TAG,
  readRawText,
  selectAll,
  serializeHtml,
  serializeStartTag,
} from './tree.ts';

export interface MarkdownTreeOptions {
  /** Writes emphasis as HTML tags, which work in places where Markdown's marks do not, such as inside a word. */
  usesEmphasisTags: boolean;
}

const EMPHASIS_TYPES: Record<string, 'emphasis' | 'strong' | 'delete'> = {
  em: 'emphasis',
  strong: 'strong',
  del: 'delete',
};
/** Elements whose content is no prose, so it is not written as Markdown. */
const OPAQUE_TAGS = /^(iframe|audio|video|object|svg|math|select|textarea|button|code|kbd|samp|tt)$/;
/** The tags that start an HTML block, which lasts until a blank line (CommonMark, section 4.6, conditions 1 and 6). */
const HTML_BLOCK_TAGS =
  /^(address|article|aside|blockquote|center|details|div|dl|fieldset|figcaption|figure|footer|form|h[1-6]|header|hr|iframe|main|nav|ol|p|pre|script|section|style|table|ul)$/;
/** Matches an escaped shortcode, which the build unescapes even in code. */
const ESCAPED_SHORTCODE = /\{\{[<%]\s*\/\*/;

export function convertBlock(element: HtmlElement, options: MarkdownTreeOptions): BlockContent {
  return tryConvertBlock(element, options) ?? toHtmlBlock(element);
}

/** Returns an element as one block of HTML, with a line for each block inside it. */
export function toHtmlBlock(element: HtmlElement): Html {
  const html = serializeHtml([element]);
  // A block that starts with one of these tags lasts until its end tag, so it may have blank lines.
  if (element.tag === 'pre') return { type: 'html', value: html.replace(/(?<!^<pre[^>]*>)&#10;/g, '\n') };
  if (element.tag === 'script' || element.tag === 'style' || element.tag === MORE_TAG)
    return { type: 'html', value: html };
  // A blank line would end the block, so none may stay. Lines are broken only in HTML where white space cannot matter.
  const hasVerbatimText = /<(pre|script|style|textarea)\b/.test(html);
  const lines = hasVerbatimText
    ? html.replace(/\n\s*\n/g, '\n')
    : html.replace(/(?<=>)(?=<(?:figure|figcaption|div|p|li|tr|dt|dd|h[1-6])[ >])/g, '\n');
  return { type: 'html', value: HTML_BLOCK_TAGS.test(element.tag) ? lines : `<div>${lines}</div>` };
}

function tryConvertBlock(element: HtmlElement, options: MarkdownTreeOptions): BlockContent | undefined {
  const { tag, children } = element;
  if (/^h[1-6]$/.test(tag)) return convertHeading(element, options);
  if (tag === 'ul' || tag === 'ol') return convertList(element, options);
  if (tag === 'pre') return convertCode(element);
  if (!hasOnlyAttributes(element)) return undefined;
  if (tag === 'hr') return { type: 'thematicBreak' };
  if (tag === 'table') return convertTable(element, options);
  if (tag === 'blockquote') return { type: 'blockquote', children: convertBlocks(children, options) };
  if (tag !== 'p') return undefined;
  const [first] = children;
  if (children.length === 1 && isElement(first) && first.tag === 'iframe') return toHtmlBlock(first);
  const content = convertInline(children, options);
  // A tag that is alone on its line would be read as a block of HTML, without the paragraph.
  return content.length === 1 && content[0]?.type === 'html' && !isHashtag(first)
    ? undefined
    : { type: 'paragraph', children: content };
}

function convertBlocks(nodes: HtmlNode[], options: MarkdownTreeOptions): BlockContent[] {
  return groupIntoBlocks(nodes).map((block) => convertBlock(block, options));
}

function convertHeading(element: HtmlElement, options: MarkdownTreeOptions): Heading | undefined {
  const { id } = element.attributes;
  if (!hasOnlyAttributes(element, 'id') || (id && !/^[\p{L}\p{N}_-]+$/u.test(id))) return undefined;
  const children = convertInline(element.children, options);
  // The build derives a heading's id from its text, so only another id has to be written out, as `{#id}`.
  if (id && id !== slug(readRawText(element.children))) children.push({ type: 'html', value: ` {#${id}}` });
  return { type: 'heading', depth: Number(element.tag.slice('h'.length)) as Heading['depth'], children };
}

function convertList(element: HtmlElement, options: MarkdownTreeOptions): List | undefined {
  const items = element.children.filter(isElement).filter((item) => item.tag === 'li' && hasOnlyAttributes(item));
  if (!hasOnlyAttributes(element, 'start') || items.length !== element.children.length) return undefined;
  const children = items.map((item) => {
    const blocks = convertBlocks(item.children, options);
    // In mdast, `spread` means that blank lines separate an item's blocks, or a list's items.
    const spread = blocks.slice(1).some(({ type }) => type !== 'list') || blocks[0]?.type === 'html';
    return { type: 'listItem' as const, spread, children: blocks };
  });
  const start = Number(element.attributes.start ?? 1);
  return {
    type: 'list',
    ordered: element.tag === 'ol',
    start,
    spread: children.some(({ spread }) => spread),
    children,
  };
}

function convertCode(pre: HtmlElement): Code | undefined {
  const parts = [pre, ...selectAll(pre.children, '*')];
  // Spans in code are a highlighter's, and the build highlights the code again.
  const isPlain = parts.every(({ tag, attributes }) => /^(pre|code|span|br)$/.test(tag) && !attributes.id);
  const value = readRawText(pre.children).replace(/\n$/, '');
  if (!isPlain || ESCAPED_SHORTCODE.test(value)) return undefined;
  const classes = parts.map(({ attributes }) => attributes.class ?? '').join(' ');
  // Highlighters name the language in a class, as `language-js`, `lang-js` or `brush: js`.
  const lang = /(?:\blang(?:uage)?-|\bbrush: ?)([\w+#-]+)/.exec(classes)?.[1] ?? pre.attributes.lang;
  return { type: 'code', lang: lang?.match(/^[\w+#-]+$/)?.[0], value };
}

/** Converts a table that has one row of headers, rows of equal length, and only inline content. */
function convertTable(table: HtmlElement, options: MarkdownTreeOptions): Table | undefined {
  const rows = selectAll(table.children, 'tr').map((row) => row.children.filter(isElement));
  const [header = []] = rows;
  const blocks = selectAll(table.children, '*').filter(isBlock);
  const isGrid =
    blocks.every((block) => /^t(head|body|r|h|d)$/.test(block.tag) && hasOnlyAttributes(block, 'align')) &&
    rows.every(
      (cells) => cells.length === header.length && cells.every(({ tag }) => (tag === 'th') === (cells === header)),
    );
  if (!isGrid || header.length === 0) return undefined;
  return {
    type: 'table',
    align: header.map(({ attributes }) => (attributes.align ?? null) as AlignType),
    children: rows.map((cells) => ({
      type: 'tableRow',
      children: cells.map((cell) => ({ type: 'tableCell', children: convertInline(cell.children, options) })),
    })),
  };
}

function convertInline(nodes: HtmlNode[], options: MarkdownTreeOptions): PhrasingContent[] {
  return nodes.flatMap((node): PhrasingContent | PhrasingContent[] => {
    if (!isElement(node)) return { type: 'text', value: node };
    const { tag, attributes, children } = node;
    const { href, src, alt, title } = attributes;
    // A hashtag is written as a bare `#name`, which the build links. As an `html` node, its `#` is not escaped.
    if (isHashtag(node)) return { type: 'html', value: readRawText(children) };
    if (tag === 'br') return { type: 'break' };
    if (tag === 'img' && src && hasOnlyAttributes(node, 'src', 'alt', 'title'))
      return { type: 'image', url: src, alt, title };
    if (tag === 'a' && href && hasOnlyAttributes(node, 'href', 'title')) {
      return { type: 'link', url: href, title, children: convertInline(children, options) };
    }
    if (tag === 'code' && hasOnlyAttributes(node) && children.length > 0 && !children.some(isElement)) {
      const value = readRawText(children);
      if (!ESCAPED_SHORTCODE.test(value)) return { type: 'inlineCode', value };
    }
    const type = Object.hasOwn(EMPHASIS_TYPES, tag) ? EMPHASIS_TYPES[tag] : undefined;
    if (type && !options.usesEmphasisTags && hasOnlyAttributes(node))
      return { type, children: convertInline(children, options) };
    if (children.length === 0 || OPAQUE_TAGS.test(tag) || isBlock(node))
      return { type: 'html', value: serializeHtml([node]) };
    return [
      { type: 'html', value: serializeStartTag(node) },
      ...convertInline(children, options),
      { type: 'html', value: `</${tag}>` },
    ];
  });
}

/** Returns whether a node is a hashtag's link, as Mastodon and Tentpost both mark it. */
export function isHashtag(node: HtmlNode | undefined): boolean {
  return isElement(node) && node.tag === 'a' && hasClass(node, 'hashtag');
}

function hasOnlyAttributes({ attributes }: HtmlElement, ...allowed: string[]): boolean {
  return Object.keys(attributes).every((name) => allowed.includes(name));
}
