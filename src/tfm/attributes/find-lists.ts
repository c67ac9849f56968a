import type { Parents, PhrasingContent, Text } from 'mdast';
import { getNodeText } from '../tree.ts';
import { type AttributeList, POSSIBLE_LIST, parseAttributeList } from './attribute-list.ts';

// Finds the attribute lists in the text of a Markdown node. The tree has escapes decoded, so each `{` of the text is
// matched with its place in the source, where `\{` and `&#123;` show that the author meant a plain brace.

/** An attribute list in a text, with its range in the source. */
export interface FoundList extends AttributeList {
  type: 'attributeList';
  written: string;
  start: number;
  end: number;
}

export type InlinePiece = PhrasingContent | FoundList;

/** Matches a `{` in any spelling. An escaped backslash is matched only to be skipped. */
const BRACE = /\\\\|\\?\{|&(?:#0*123|#[xX]0*7[bB]|lbrace|lcub);/g;
const LIST_AT_OFFSET = new RegExp(POSSIBLE_LIST, 'iy');

/** Returns a node's children with each text split around its attribute lists, or undefined if it has no list. */
export function splitAtLists(
  parent: Parents,
  source: string,
  namedLists: Map<string, string>,
): InlinePiece[] | undefined {
  const children = parent.children as PhrasingContent[];
  if (!children.some((child) => child.type === 'text' && child.value.includes('{'))) return undefined;
  const pieces: InlinePiece[] = [];
  let offset = parent.position?.start.offset ?? 0;

  /** Moves `offset` past the next `{` of the source, and returns the list that starts there, if any. */
  function readNextBrace(): FoundList | undefined {
    BRACE.lastIndex = offset;
    let brace = BRACE.exec(source);
    while (brace?.[0] === '\\\\') brace = BRACE.exec(source);
    offset = brace ? BRACE.lastIndex : source.length;
    if (brace?.[0] !== '{') return undefined;
    const start = brace.index;
    LIST_AT_OFFSET.lastIndex = start;
    const written = LIST_AT_OFFSET.exec(source)?.[0] ?? '';
    const list = written ? parseAttributeList(written, namedLists) : undefined;
    return list && { ...list, type: 'attributeList', written, start, end: start + written.length };
  }

  function splitText(text: Text): void {
    const { value } = text;
    let consumed = 0;
    for (const { index } of value.matchAll(/\{/g)) {
      const list = readNextBrace();
      if (!list || index < consumed || !value.startsWith(list.written, index)) continue;
      if (index > consumed) pieces.push({ type: 'text', value: value.slice(consumed, index) });
      pieces.push(list);
      consumed = index + list.written.length;
    }
    if (consumed === 0) pieces.push(text);
    else if (consumed < value.length) pieces.push({ type: 'text', value: value.slice(consumed) });
  }

  for (const child of unlinkQuotedValues(children)) {
    if (child.type === 'text') splitText(child);
    else {
      pieces.push(child);
      if (child.position) offset = child.position.end.offset ?? offset;
      else for (const _brace of getNodeText(child).matchAll(/\{/g)) readNextBrace();
    }
  }
  return pieces.some(({ type }) => type === 'attributeList') ? pieces : undefined;
}

/**
 * Turns a link back into text if it stands in a value, as in `{: cite="https://…"}`. remark-gfm finds such links in the
 * text after parsing, and gives them no position.
 */
function unlinkQuotedValues(children: PhrasingContent[]): PhrasingContent[] {
  const joined: PhrasingContent[] = [];
  for (const child of children) {
    const last = joined.at(-1);
    const isInValue = !child.position && last?.type === 'text' && /\{[^{}\n]*=[^{}\n]*$/.test(last.value.slice(-500));
    if (last?.type === 'text' && (isInValue || child.type === 'text')) {
      joined[joined.length - 1] = { type: 'text', value: last.value + getNodeText(child) };
    } else joined.push(child);
  }
  return joined;
}

/** Turns the lists that belong to no element back into text, and joins adjacent texts. */
export function restoreListText(pieces: InlinePiece[]): PhrasingContent[] {
  const nodes: PhrasingContent[] = [];
  for (const piece of pieces) {
    const node: PhrasingContent = piece.type === 'attributeList' ? { type: 'text', value: piece.written } : piece;
    const last = nodes.at(-1);
    if (node.type !== 'text' || last?.type !== 'text') nodes.push(node);
    else nodes[nodes.length - 1] = { type: 'text', value: last.value + node.value };
  }
  return nodes;
}
