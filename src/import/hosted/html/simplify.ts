// Takes out of a post's HTML what only the old platform's editor and stylesheets needed: wrappers, classes, sizes and
// whitespace. What the author chose, such as a colour, an id or a class of their own, stays.

import { createElement, type HtmlElement, type HtmlNode, isBlank, isBlock, isElement, VERBATIM_TAGS } from './tree.ts';

/** Matches the classes that the editors of WordPress, Ghost, Medium and Substack add. */
const PLATFORM_CLASS =
  /^(wp-|kg-|graf|markup--|section|has-|is-|are-|size-|attachment-|blocks-gallery|columns-\d|align(none|wide|full)$|postList$|imageCaption$|image-caption$|aspectRatioPlaceholder|header-(anchor-post|with-anchor-widget)$|Mso)/;
const ALIGNMENT_CLASS = /\bhas-text-align-(center|right)\b/;
const IGNORED_ATTRIBUTE =
  /^(srcset|sizes|decoding|fetchpriority|contenteditable|translate|markdown|data-(mce-.*|component-name|attrs))$/;
/** Matches attributes of links and pictures that change nothing in what they show or where they lead. */
const IGNORED_ON_LINKS_AND_PICTURES = /^(data-.*|target|rel|loading|border|height)$/;
/** A picture keeps a `width` below this, which makes it a thumbnail. A wider one fills the column anyway. */
const MAX_THUMBNAIL_WIDTH = 400;

/** Elements that mean nothing once they have no attributes. */
const WRAPPER_TAGS = new Set(['div', 'section', 'article', 'figure', 'span', 'font', 'picture', 'a']);
const FORMATTING_TAGS = new Set(['em', 'strong', 'del']);
const TAG_SYNONYMS = new Map(Object.entries({ b: 'strong', i: 'em', s: 'del', strike: 'del' }));
const COLLAPSIBLE_SPACE = /[\t\n\f][ \t\n\f]*| [ \t\n\f]+/g;

/** Returns a post's HTML as a list of blocks, with every run of inline content in a paragraph. */
export function simplifyHtml(nodes: HtmlNode[]): HtmlElement[] {
  return groupIntoBlocks(simplifyNodes(nodes));
}

/** Puts each run of inline nodes in a paragraph, and leaves blocks as they are. */
export function groupIntoBlocks(nodes: HtmlNode[]): HtmlElement[] {
  const blocks: HtmlElement[] = [];
  let run: HtmlNode[] = [];
  const endRun = (): void => {
    if (!run.every(isBlankOrBreak)) blocks.push(createElement('p', {}, trimEdges(run)));
    run = [];
  };
  for (const node of nodes) {
    if (isElement(node) && isBlock(node)) {
      endRun();
      blocks.push(node);
    } else run.push(node);
  }
  endRun();
  return blocks;
}

/** Simplifies siblings, joins adjacent texts and equal emphasis, and collapses white space as a browser does. */
function simplifyNodes(nodes: HtmlNode[]): HtmlNode[] {
  const merged: HtmlNode[] = [];
  for (const node of nodes.flatMap((child) => (isElement(child) ? simplifyElement(child) : child))) {
    const previous = merged.at(-1);
    if (typeof node === 'string' && typeof previous === 'string') merged[merged.length - 1] = previous + node;
    else if (isPlainFormatting(node) && isPlainFormatting(previous) && node.tag === previous.tag) {
      previous.children = previous.children.concat(node.children);
    } else merged.push(node);
  }
  const isLineEdge = (node: HtmlNode | undefined): boolean => isBlock(node) || (isElement(node) && node.tag === 'br');
  return merged.flatMap((node, index) => {
    if (isElement(node)) return node;
    let text = node.replace(COLLAPSIBLE_SPACE, ' ');
    if (isLineEdge(merged[index - 1])) text = text.replace(/^ /, '');
    if (isLineEdge(merged[index + 1])) text = text.replace(/ $/, '');
    return text || [];
  });
}

function simplifyElement(original: HtmlElement): HtmlNode[] {
  const tag = TAG_SYNONYMS.get(original.tag) ?? original.tag;
  const attributes = simplifyAttributes(original);
  if (VERBATIM_TAGS.has(tag)) return [{ tag, attributes, children: original.children }];
  // The other sizes of a picture are on the old host, and the build makes its own.
  if (tag === 'source' && !attributes.src) return [];

  const children = simplifyNodes(original.children);
  const element: HtmlElement = { tag, attributes, children: isBlock(original) ? trimEdges(children) : children };
  if (Object.keys(attributes).length > 0) return [element];
  const hasCaption = tag === 'figure' && children.some((child) => isElement(child) && child.tag === 'figcaption');
  if (tag === 'p' || (WRAPPER_TAGS.has(tag) && !hasCaption))
    return isBlock(original) ? groupIntoBlocks(children) : children;
  if (/^(figcaption|h[1-6])$/.test(tag) && children.every(isBlankOrBreak)) return [];
  return FORMATTING_TAGS.has(tag) ? moveEdgeSpacesOut(element) : [element];
}

function simplifyAttributes({ tag, attributes }: HtmlElement): Record<string, string> {
  const simplified: Record<string, string> = {};
  const isLinkOrPicture = tag === 'a' || tag === 'img';
  for (const [name, value] of Object.entries(attributes)) {
    if (IGNORED_ATTRIBUTE.test(name) || (isLinkOrPicture && IGNORED_ON_LINKS_AND_PICTURES.test(name))) continue;
    if (tag === 'img' && name === 'width' && !(Number(value) < MAX_THUMBNAIL_WIDTH)) continue;
    const ownValue =
      name === 'class'
        ? value
            .split(/\s+/)
            .filter((word) => !PLATFORM_CLASS.test(word))
            .join(' ')
        : value;
    if (ownValue.trim() || !/^(class|style|id|title)$/.test(name)) simplified[name] = ownValue;
  }
  const alignment = ALIGNMENT_CLASS.exec(attributes.class ?? '')?.[1];
  if (alignment) simplified.style = [`text-align:${alignment}`, simplified.style].filter(Boolean).join(';');
  return simplified;
}

/** Turns `<em>a </em>` into `<em>a</em> `, because Markdown's emphasis cannot start or end with a space. */
function moveEdgeSpacesOut(element: HtmlElement): HtmlNode[] {
  const { children } = element;
  if (children.every(isBlankOrBreak)) return children;
  const toEdge = (node: HtmlNode | undefined, space: RegExp): HtmlNode[] => {
    if (isElement(node)) return node.tag === 'br' ? [node] : [];
    return space.test(node ?? '') ? [' '] : [];
  };
  return [
    ...toEdge(children[0], /^\s/),
    { ...element, children: trimEdges(children) },
    ...toEdge(children.at(-1), /\s$/),
  ];
}

/** Removes spaces and line breaks from both ends. */
function trimEdges(nodes: HtmlNode[]): HtmlNode[] {
  const isContent = (node: HtmlNode): boolean => !isBlankOrBreak(node);
  const trimmed = nodes.slice(nodes.findIndex(isContent), nodes.findLastIndex(isContent) + 1);
  const [first] = trimmed;
  if (typeof first === 'string') trimmed[0] = first.replace(/^ /, '');
  const last = trimmed.at(-1);
  if (typeof last === 'string') trimmed[trimmed.length - 1] = last.trimEnd();
  return trimmed;
}

function isBlankOrBreak(node: HtmlNode): boolean {
  return isElement(node) ? node.tag === 'br' : isBlank(node);
}

function isPlainFormatting(node: HtmlNode | undefined): node is HtmlElement {
  return isElement(node) && FORMATTING_TAGS.has(node.tag) && Object.keys(node.attributes).length === 0;
}
