import type { Nodes, Root } from 'hast';
import type { VFile } from 'vfile';
import { lazily } from './lazy.ts';
import { lineAt, pastLimit } from './limits.ts';

const DEEPEST = 500;

const rehypeRaw = lazily<typeof import('rehype-raw')>('rehype-raw');

/** Matches a start or end tag. Comments, scripts and styles are matched only to be skipped. */
const TAG = /<!--[\s\S]*?(?:-->|$)|<(script|style)\b[\s\S]*?(?:<\/\1|$)|<(\/?)([a-z][^\s/<>]*)([^<>]*)/gi;
/** Elements that add no depth when left unclosed: they are void, or end where the next of their kind starts. */
const NEVER_PILE_UP = new Set(
  `a area base br col colgroup dd dt embed hr img input li link meta option p param rp rt source tbody td tfoot th thead
  tr track wbr`.split(/\s+/),
);
/** Elements whose end tag also closes every element that was left open inside them. */
const BLOCKS = new Set('article aside blockquote details div dl figure math ol pre section svg table ul'.split(' '));

type Raw = Extract<Nodes, { type: 'raw' }>;

/**
 * A rehype plugin that parses the raw HTML in a tree with rehype-raw, and throws if it nests too deeply. rehype-raw
 * parses the whole tree again, which is slow, so it is skipped for the many posts that have no raw HTML.
 */
export function rehypeRawIfAny(): (tree: Root, file: VFile) => Root {
  return (tree, file) => {
    const raws = rawsIn(tree, []);
    if (raws.length === 0) return tree;
    refuseOpenTags(raws);
    const parsed = rehypeRaw().default()(tree, file);
    refuseDeepElements(parsed, 0);
    return parsed;
  };
}

function rawsIn(node: Nodes, found: Raw[]): Raw[] {
  if (node.type === 'raw') found.push(node);
  if ('children' in node) for (const child of node.children) rawsIn(child, found);
  return found;
}

/**
 * Estimates the nesting depth from the tags alone, and throws if it is over the limit. This check comes before parsing,
 * because the HTML parser is recursive and takes time quadratic in the depth.
 */
function refuseOpenTags(raws: Raw[]): void {
  const open: string[] = [];
  for (const { value, position } of raws) {
    for (const { 2: slash, 3: tag, 4: rest, index } of value.matchAll(TAG)) {
      const name = tag?.toLowerCase();
      if (!name || NEVER_PILE_UP.has(name)) continue;
      if (slash) {
        // An end tag counts only if it closes the innermost element or a block.
        const at = open.lastIndexOf(name);
        if (at >= 0 && (at === open.length - 1 || BLOCKS.has(name))) open.length = at;
      } else if (!(rest?.endsWith('/') && (open.includes('svg') || open.includes('math')))) {
        // A start tag opens an element, unless it is self-closing (`<x/>`), which only SVG and MathML allow.
        open.push(name);
      }
      if (open.length > DEEPEST) throw tooDeep((position?.start.line ?? 1) + lineAt(value, index) - 1);
    }
  }
}

function refuseDeepElements(node: Nodes, depth: number): void {
  if (node.type !== 'root' && node.type !== 'element') return;
  if (depth > DEEPEST) throw tooDeep(node.position?.start?.line);
  // A `<template>` keeps its children in `content`.
  const { children } = (node.type === 'element' && node.content) || node;
  for (const child of children) refuseDeepElements(child, depth + 1);
}

function tooDeep(line: number | undefined): Error {
  return pastLimit('levels of HTML elements inside one another', DEEPEST, 'Look for tags that are never closed.', line);
}
