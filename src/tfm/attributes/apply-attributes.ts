import type { Heading, Nodes, Parents, Root, RootContent } from 'mdast';
import type { VFile } from 'vfile';
import { addWarning } from '../warning.ts';
import { collectNamedLists, POSSIBLE_LIST } from './attribute-list.ts';
import { BlockAttributes } from './block-attributes.ts';
import { type FoundList, type InlinePiece, restoreListText, splitAtLists } from './find-lists.ts';
import { findScriptAttribute, setAttributes } from './set-attributes.ts';

// Moves attribute lists, such as `{#id .class}`, from the text of a Markdown tree to the elements that they describe.
// A list that describes no element stays text.

/** The inline nodes that take a list written directly after them. */
const INLINE_TARGETS = new Set<string>([
  'delete',
  'emphasis',
  'image',
  'imageReference',
  'inlineCode',
  'link',
  'linkReference',
  'strong',
]);

export function applyAttributes(tree: Root, source: string, file: VFile): void {
  if (!POSSIBLE_LIST.test(source)) return;
  const namedLists = collectNamedLists(source);
  const blocks = new BlockAttributes(source);

  /** Turns a list that could run a script into text, with a warning. */
  function refuseScript(piece: InlinePiece, parent: Parents): InlinePiece {
    if (piece.type !== 'attributeList') return piece;
    const name = findScriptAttribute(piece);
    if (!name) return piece;
    const cause = `${piece.written} is shown as text, because \`${name}\` could run a script.`;
    addWarning(file, parent, cause, 'Remove that attribute, or write the element as HTML if you mean it.');
    return { type: 'text', value: piece.written };
  }

  function visit(node: Nodes, ancestors: Parents[]): void {
    if (!('children' in node)) return;
    ancestors.push(node);
    for (const child of node.children) visit(child, ancestors);
    ancestors.pop();

    const found = splitAtLists(node, source, namedLists)?.map((piece) => refuseScript(piece, node));
    if (!found) return;
    if (node.type === 'heading') applyToHeading(node, found);
    const pieces = applyToInlineNodes(found);
    if (node.type === 'paragraph') blocks.readParagraph(node, pieces, ancestors);
    else if (node.type === 'tableCell') blocks.readCell(node, pieces, ancestors);
    else (node.children as RootContent[]) = restoreListText(pieces);
  }

  visit(tree, []);
  blocks.finish(tree);
}

/** Removes the list that ends a heading from `pieces`, and gives the heading its attributes. */
function applyToHeading(heading: Heading, pieces: InlinePiece[]): void {
  const list = pieces.at(-1);
  const before = pieces.at(-2);
  if (list?.type !== 'attributeList' || list.isToc) return;
  // A list that touches a link or a picture belongs to that, unless it is only an id.
  if (before && INLINE_TARGETS.has(before.type) && !isOnlyId(list)) return;
  pieces.pop();
  // The list may follow the heading's closing marks, as in `## Title ## {#id}`.
  if (before?.type === 'text') before.value = before.value.trimEnd().replace(/ #{2,6}$/, '');
  setAttributes(heading, list);
}

function isOnlyId({ attributes, classes }: FoundList): boolean {
  return classes.length === 0 && attributes.size === 1 && attributes.has('id');
}

/** Gives each inline node the lists that directly follow it, and returns the remaining pieces. */
function applyToInlineNodes(pieces: InlinePiece[]): InlinePiece[] {
  const remaining: InlinePiece[] = [];
  for (const piece of pieces) {
    const target = remaining.at(-1);
    const isTarget = target && target.type !== 'attributeList' && INLINE_TARGETS.has(target.type);
    if (piece.type !== 'attributeList' || piece.isToc || !isTarget || !target.position) {
      remaining.push(piece);
      continue;
    }
    setAttributes(target, piece);
    // Hashtags are looked for in the source between nodes, which must no longer include the list's `#id`.
    target.position = { ...target.position, end: { ...target.position.end, offset: piece.end } };
  }
  return remaining;
}
