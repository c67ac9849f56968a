import type { List, Nodes, Paragraph, Parents, Root, RootContent, TableCell } from 'mdast';
import { visitNodes } from '../tree.ts';
import { type FoundList, type InlinePiece, restoreListText } from './find-lists.ts';
import { setAttributes } from './set-attributes.ts';

// Applies the attribute lists that have a line of their own. Such a list belongs to the block directly above it. Failing
// that, a list with kramdown's colon belongs to the block directly below.
//
// Markdown parsers do not know these lines, and read them as part of a paragraph or as a table's row. A line below a
// quote or a list continues the last paragraph in it ("lazily": CommonMark 0.31.2, section 5.1), so the line's
// indentation tells which block is meant.

/** The id that kramdown gives a table of contents. */
const TOC_ID = 'markdown-toc';
/** Blocks that have no element of their own to take attributes. */
const NON_TARGETS = new Set<string>(['definition', 'footnoteDefinition', 'html']);

export class BlockAttributes {
  readonly #source: string;
  /** The blocks to take out of the tree, and those to insert after a block. Both wait until the walk has ended. */
  readonly #removed = new Set<Nodes>();
  readonly #inserted = new Map<Nodes, RootContent[]>();
  readonly #siblingIndexes = new Map<Parents, Map<Nodes, number>>();

  constructor(source: string) {
    this.#source = source;
  }

  /** Applies the lists among a paragraph's `pieces`. A list that has text above and below it ends the paragraph. */
  readParagraph(paragraph: Paragraph, pieces: InlinePiece[], ancestors: Parents[]): void {
    const parent = ancestors.at(-1) as Parents;
    const lastTextIndex = pieces.findLastIndex((piece) => piece.type !== 'attributeList' && !isBlank(piece));
    let current = paragraph;
    let content: InlinePiece[] = [];
    let previousTarget: Nodes | undefined;

    for (const [index, piece] of pieces.entries()) {
      const next = pieces[index + 1];
      if (piece.type !== 'attributeList') {
        if (piece.type !== 'text' || piece.value !== '') content.push(piece);
        continue;
      }
      const isAlone = this.#hasOwnLine(piece);
      let target: Nodes | undefined;
      if (isAlone && content.length > 0) {
        target = this.#findLazyContainer(piece, ancestors) ?? chooseParagraphTarget(current, content, piece, ancestors);
      } else if (isAlone) {
        target = previousTarget
          ? (this.#findLazyContainer(piece, ancestors) ?? previousTarget)
          : this.#findNeighbour(paragraph, parent, -1);
        if (piece.hasColon) target ??= index < lastTextIndex ? current : this.#findNeighbour(paragraph, parent, 1);
        // `{:toc}` and the definition of a named list need no block.
        if (piece.classes.length + piece.attributes.size === 0 || piece.isToc) target ??= current;
      } else if (index === 0 && piece.hasColon && parent.type === 'listItem' && parent.children[0] === paragraph) {
        // In kramdown, a list of attributes at the very start of a list item belongs to that item.
        target = parent;
      }
      if (!target) {
        content.push(piece);
        continue;
      }

      this.#apply(piece, target);
      if (next?.type === 'text') next.value = next.value.trimStart();
      if (content.length > 0) {
        this.#fill(current, trimEnd(content));
        const following: Paragraph = { type: 'paragraph', children: [], position: current.position };
        const endsContainer = target !== parent && ancestors.includes(target as Parents) && endsWith(target, paragraph);
        this.#insertAfter(endsContainer ? target : paragraph, following);
        this.#moveBoundary(current, 'end', piece.start);
        current = following;
        content = [];
        previousTarget = target;
      }
      // Hashtags are looked for in a paragraph's source, which must no longer include the list's `#id`.
      this.#moveBoundary(current, 'start', piece.end);
    }
    this.#fill(current, content);
  }

  /** Applies the lists among a cell's `pieces`: one that is a whole row belongs to the table. */
  readCell(cell: TableCell, pieces: InlinePiece[], ancestors: Parents[]): void {
    const [list] = pieces;
    const [table, row] = ancestors.slice(-2);
    if (list?.type === 'attributeList' && this.#hasOwnLine(list) && table && row && table.children[0] !== row) {
      this.#apply(list, table);
      this.#removed.add(row);
    } else cell.children = restoreListText(pieces);
  }

  /** Makes the removals and insertions that the lists asked for. */
  finish(tree: Root): void {
    if (this.#removed.size + this.#inserted.size === 0) return;
    const expand = (node: RootContent): RootContent[] => [
      ...(this.#removed.has(node) ? [] : [node]),
      ...(this.#inserted.get(node) ?? []).flatMap(expand),
    ];
    visitNodes(tree, (node) => {
      if ('children' in node) node.children = node.children.flatMap(expand);
    });
  }

  #apply(list: FoundList, target: Nodes): void {
    if (!list.isToc) {
      setAttributes(target, list);
      return;
    }
    const isList = target.type === 'list';
    // The list is left empty here. A later step finds it in the HTML by `data-toc`, and fills it with the headings.
    const hProperties = { id: TOC_ID, dataToc: '' };
    const toc: List = { type: 'list', ordered: isList && target.ordered, children: [], data: { hProperties } };
    setAttributes(toc, list);
    this.#insertAfter(target, toc);
    // The single item of `* TOC` is only a placeholder. Any other block has words that must stay.
    if (isList && target.children.length === 1) this.#removed.add(target);
  }

  #fill(paragraph: Paragraph, content: InlinePiece[]): void {
    paragraph.children = restoreListText(content);
    if (content.length === 0) this.#removed.add(paragraph);
  }

  #insertAfter(block: Nodes, inserted: RootContent): void {
    const blocks = this.#inserted.get(block) ?? [];
    blocks.push(inserted);
    this.#inserted.set(block, blocks);
  }

  #moveBoundary(paragraph: Paragraph, boundary: 'start' | 'end', offset: number): void {
    const { position } = paragraph;
    if (position) paragraph.position = { ...position, [boundary]: { ...position[boundary], offset } };
  }

  /** Returns the source before a list on its line, if that is only indentation and the marks of quotes. */
  #readIndentation({ start }: FoundList): string | undefined {
    let lineStart = start;
    while (/[ \t>]/.test(this.#source[lineStart - 1] ?? '')) lineStart--;
    return lineStart === 0 || this.#source[lineStart - 1] === '\n' ? this.#source.slice(lineStart, start) : undefined;
  }

  #hasOwnLine(list: FoundList): boolean {
    const lineEnd = /[ \t]*(?:\r?\n|$)/y;
    lineEnd.lastIndex = list.end;
    return lineEnd.test(this.#source) && this.#readIndentation(list) !== undefined;
  }

  /** Returns the outermost quote, list or description that the list's line is not indented enough to be inside. */
  #findLazyContainer(list: FoundList, ancestors: Parents[]): Nodes | undefined {
    const indentation = (this.#readIndentation(list) ?? '').replaceAll('\t', '    ');
    let quoteMarks = indentation.split('>').length - 1;
    for (const [index, node] of ancestors.entries()) {
      if (node.type === 'blockquote' && --quoteMarks < 0) return node;
      const isOutdented = indentation.length <= (node.position?.start.column ?? 0);
      if (node.type === 'listItem' && isOutdented) return ancestors[index - 1];
      if (node.type === 'definitionDescription' && isOutdented) return node;
    }
    return undefined;
  }

  /** Returns the block directly above (`step` is -1) or below (1) a paragraph, with no blank line between. */
  #findNeighbour(paragraph: Paragraph, parent: Parents, step: -1 | 1): Nodes | undefined {
    const indexes = this.#siblingIndexes.get(parent) ?? new Map(parent.children.map((child, index) => [child, index]));
    this.#siblingIndexes.set(parent, indexes);
    const neighbour = parent.children[(indexes.get(paragraph) ?? 0) + step];
    if (!neighbour || NON_TARGETS.has(neighbour.type)) return undefined;
    const [upper, lower] = step === 1 ? [paragraph, neighbour] : [neighbour, paragraph];
    return (upper.position?.end.line ?? 0) + 1 === lower.position?.start.line ? neighbour : undefined;
  }
}

/**
 * Returns what a list below a paragraph's `content` belongs to. Hugo gives it to a picture that stands alone. In a
 * tight list a paragraph has no element, so its item takes the attributes.
 */
function chooseParagraphTarget(
  paragraph: Paragraph,
  content: InlinePiece[],
  list: FoundList,
  ancestors: Parents[],
): Nodes {
  const [first, ...others] = content;
  const isPicture = first?.type === 'image' || first?.type === 'imageReference';
  if (isPicture && !list.hasColon && others.every(isBlank)) return first;
  const [container, item] = ancestors.slice(-2);
  const isTight = container?.type === 'list' && !container.spread && item?.type === 'listItem' && !item.spread;
  return isTight && !list.isToc ? item : paragraph;
}

function isBlank(piece: InlinePiece): boolean {
  return piece.type === 'break' || (piece.type === 'text' && piece.value.trim() === '');
}

/** Removes the line break between a paragraph's content and the list below it. */
function trimEnd(content: InlinePiece[]): InlinePiece[] {
  const trimmed = content.slice(0, content.findLastIndex((piece) => !isBlank(piece)) + 1);
  const last = trimmed.at(-1);
  if (last?.type === 'text') last.value = last.value.trimEnd();
  return trimmed;
}

function endsWith(container: Nodes, paragraph: Paragraph): boolean {
  const last = 'children' in container ? container.children.at(-1) : undefined;
  return last === paragraph || (last !== undefined && endsWith(last, paragraph));
}
