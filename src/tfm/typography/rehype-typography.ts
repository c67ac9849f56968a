import type { Element, ElementContent, Parents, Root, Text } from 'hast';
import type { VFile } from 'vfile';
import { createTemporarySpan } from '../html/temporary-spans.ts';
import { getClassNames, isHeading } from '../tree.ts';
import { applyReplacements, listReplacements, MASK, type TypographyOptions } from './replacements.ts';

// Applies the options `typography` and `emoji` to an HTML tree. The text of each block is read as a whole, so that a
// quotation may start or end at a link or at emphasis.

/** Elements whose text stays as typed. */
const VERBATIM_TAGS = new Set('code kbd math pre samp script style svg textarea tt var'.split(' '));
/** Elements that do not interrupt a sentence. */
const INLINE_TAGS = new Set(
  `a abbr b bdi bdo big cite data del dfn em font i ins label mark q ruby s small span strike strong sub sup time u
  wbr`.split(/\s+/),
);

/** A text node, with the index at which it starts in the text of its block. */
interface Segment {
  node: Text;
  start: number;
  lang: string;
  isInHeading: boolean;
}

export function rehypeTypography(): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    const options = file.data.tfm;
    if (options?.typography || options?.emoji) typesetTree(tree, options);
  };
}

function typesetTree(tree: Root, options: TypographyOptions): void {
  let text = '';
  let segments: Segment[] = [];

  function endBlock(): void {
    typesetBlock(text, segments, options);
    text = '';
    segments = [];
  }

  function read(parent: Parents, lang: string, isInHeading: boolean): void {
    for (const node of parent.children) {
      if (node.type === 'text') {
        segments.push({ node, start: text.length, lang, isInHeading });
        text += node.value;
      }
      if (node.type !== 'element' || 'dataFootnoteRef' in node.properties) continue;
      // A picture or inline code counts as one letter, `MASK`, so that the quotes around it behave as around a word.
      if (node.tagName === 'br') text += '\n';
      else if (node.tagName === 'img' || (isVerbatim(node) && node.tagName !== 'pre')) text += MASK;
      else {
        const isBlock = !INLINE_TAGS.has(node.tagName);
        if (isBlock) endBlock();
        if (!isVerbatim(node)) read(node, String(node.properties.lang || lang), isInHeading || isHeading(node));
        if (isBlock) endBlock();
      }
    }
  }

  read(tree, options.lang ?? 'en', false);
  endBlock();
}

/** Returns true for code and formulas, a mention or hashtag, and a character that the author escaped. */
function isVerbatim(element: Element): boolean {
  if (VERBATIM_TAGS.has(element.tagName) || 'dataTfmEscaped' in element.properties) return true;
  return getClassNames(element).some((name) => name === 'mention' || name === 'math');
}

function typesetBlock(text: string, segments: Segment[], options: TypographyOptions): void {
  const isOneLanguage = segments.every(({ lang }) => lang === segments[0]?.lang);
  const getLanguage = (index: number): string =>
    (isOneLanguage ? segments[0] : segments.findLast(({ start }) => start <= index))?.lang ?? 'en';
  const replacements = listReplacements(text, options, getLanguage);
  let first = 0;
  for (const { node, start, isInHeading } of segments) {
    while ((replacements[first]?.end ?? Infinity) <= start) first++;
    let last = first;
    while ((replacements[last]?.start ?? Infinity) < start + node.value.length) last++;
    if (last === first) continue;
    const value = applyReplacements(node.value, replacements.slice(first, last), start);
    // A heading's id is made from the text as typed, so that links to it survive a change of these options.
    if (isInHeading) Object.assign(node, createTemporarySpan({ dataTfmTyped: node.value }, [{ type: 'text', value }]));
    else node.value = value;
  }
}

/** Returns a copy of a heading with its text as the author typed it. */
export function restoreTypedText(element: Element): Element {
  const restore = (child: ElementContent): ElementContent => {
    if (child.type !== 'element') return child;
    const { dataTfmTyped } = child.properties;
    return typeof dataTfmTyped === 'string' ? { type: 'text', value: dataTfmTyped } : restoreTypedText(child);
  };
  return { ...element, children: element.children.map(restore) };
}
