import type { Nodes, Root } from 'hast';
import type { VFile } from 'vfile';
import { lazyRequire } from '../lazy-require.ts';
import { createLimitError, findLineNumber } from '../parse/limits.ts';

const MAX_HTML_DEPTH = 500;

const loadRehypeRaw = lazyRequire<typeof import('rehype-raw')>('rehype-raw');

/**
 * Matches a start or end tag. Group 2 is an end tag's slash, group 3 the name, and group 4 the rest of the tag.
 * Comments, scripts and styles (group 1) are matched only to be skipped.
 */
const TAG = /<!--[\s\S]*?(?:-->|$)|<(script|style)\b[\s\S]*?(?:<\/\1|$)|<(\/?)([a-z][^\s/<>]*)([^<>]*)/gi;
/** Elements that add no depth when left unclosed: they are void, or end where the next of their kind starts. */
const NON_NESTING_TAGS = new Set(
  `a area base br col colgroup dd dt embed hr img input li link meta option p param rp rt source tbody td tfoot th thead
  tr track wbr`.split(/\s+/),
);
/** Elements whose end tag also closes every element that was left open inside them. */
const BLOCK_TAGS = new Set(
  'article aside blockquote details div dl figure math ol pre section svg table ul'.split(' '),
);

type RawNode = Extract<Nodes, { type: 'raw' }>;

/**
 * A rehype plugin that parses the raw HTML in a tree with rehype-raw, and throws if it nests too deeply. rehype-raw
 * parses the whole tree again, which is slow, so it is skipped for the many posts that have no raw HTML.
 */
export function rehypeRawIfAny(): (tree: Root, file: VFile) => Root {
  return (tree, file) => {
    const rawNodes = collectRawNodes(tree, []);
    if (rawNodes.length === 0) return tree;
    checkOpenTagDepth(rawNodes);
    const parsed = loadRehypeRaw().default()(tree, file);
    checkElementDepth(parsed);
    return parsed;
  };
}

function collectRawNodes(node: Nodes, collected: RawNode[]): RawNode[] {
  if (node.type === 'raw') collected.push(node);
  if ('children' in node) for (const child of node.children) collectRawNodes(child, collected);
  return collected;
}

/**
 * Estimates the nesting depth from the tags alone, and throws if it is over the limit. This check comes before parsing,
 * because the HTML parser is recursive and takes time quadratic in the depth.
 */
function checkOpenTagDepth(rawNodes: RawNode[]): void {
  const open: string[] = [];
  for (const { value, position } of rawNodes) {
    for (const { 2: slash, 3: tag, 4: rest, index } of value.matchAll(TAG)) {
      const name = tag?.toLowerCase();
      if (!name || NON_NESTING_TAGS.has(name)) continue;
      if (slash) {
        // An end tag counts only if it closes the innermost element or a block.
        const openIndex = open.lastIndexOf(name);
        if (openIndex >= 0 && (openIndex === open.length - 1 || BLOCK_TAGS.has(name))) open.length = openIndex;
      } else {
        // A start tag opens an element, unless it is self-closing (`<x/>`), which only SVG and MathML allow.
        const isSelfClosing = rest?.endsWith('/') && (open.includes('svg') || open.includes('math'));
        if (!isSelfClosing) open.push(name);
      }
      if (open.length > MAX_HTML_DEPTH) {
        const nodeStartLine = position?.start.line ?? 1;
        const linesIntoNode = findLineNumber(value, index) - 1;
        throw createDepthError(nodeStartLine + linesIntoNode);
      }
    }
  }
}

function checkElementDepth(node: Nodes, depth = 0): void {
  if (node.type !== 'root' && node.type !== 'element') return;
  if (depth > MAX_HTML_DEPTH) throw createDepthError(node.position?.start?.line);
  // A `<template>` keeps its children in `content`.
  const { children } = (node.type === 'element' && node.content) || node;
  for (const child of children) checkElementDepth(child, depth + 1);
}

function createDepthError(line: number | undefined): Error {
  return createLimitError(
    'levels of HTML elements inside one another',
    MAX_HTML_DEPTH,
    'Look for tags that are never closed.',
    line,
  );
}
