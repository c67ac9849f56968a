import type { PhrasingContent, Root, RootContent } from 'mdast';
import type { Data } from 'unified';
import { refuseOutsizeTree } from './limits.ts';
import type { Markup } from './markup.ts';
import { refuseSlowReading } from './reference-limits.ts';
import { commonMarkParser } from './reference-parser.ts';
import { eachNode } from './tree.ts';

/** By micromark's names. */
const BLOCK_SYNTAX = [
  'blockQuote',
  'codeFenced',
  'codeIndented',
  'gfmFootnoteDefinition',
  'headingAtx',
  'list',
  'setextUnderline',
  'table',
  'thematicBreak',
];

const INLINE_TAGS = new Set(
  `a abbr b bdi bdo br cite code data del dfn em i img ins kbd mark q rp rt ruby s samp small span strong sub sup time
  u var wbr`.split(/\s+/),
);

/** The last two are remark-frontmatter's. */
const FINE_IN_A_STATUS = new Set<string>(['paragraph', 'definition', 'yaml', 'toml']);

export function formOf(tree: Root): Markup['form'] {
  const isInline = (node: RootContent) => FINE_IN_A_STATUS.has(node.type) || isInlineHtml(node) || isComment(node);
  return tree.children.every(isInline) ? 'status' : 'essay';
}

/** CommonMark makes a block of any tag that has a line to itself, even an `<img>`. */
function isInlineHtml(node: RootContent): boolean {
  if (node.type !== 'html' || !/^\s*<\/?[a-z]/i.test(node.value)) return false;
  return node.value.matchAll(/<\/?([a-z][a-z\d-]*)/gi).every(([, name = '']) => INLINE_TAGS.has(name.toLowerCase()));
}

function isComment(node: RootContent): boolean {
  if (node.type !== 'html') return false;
  const html = node.value.trim();
  return html.startsWith('<!--') && html.indexOf('-->') === html.length - '-->'.length;
}

/** Gives the processor whose syntax a status is read with. */
export type Syntax = () => { data(): Data };

/** Turns the blocks of a tree back into the text that made them. Most statuses have none, and are not read again. */
export function flattenBlocks(tree: Root, source: string, syntax: Syntax): void {
  if (tree.children.every((node) => FINE_IN_A_STATUS.has(node.type))) return;
  // As inline HTML, a comment or script with a blank line in it would come apart and show.
  const hasHtmlBlock = tree.children.some((node) => node.type === 'html' && !isInlineHtml(node));
  const disabled = hasHtmlBlock ? BLOCK_SYNTAX : [...BLOCK_SYNTAX, 'htmlFlow'];
  const { micromarkExtensions = [], fromMarkdownExtensions = [] } = syntax().data();

  refuseSlowReading(source);
  tree.children = commonMarkParser()
    .data('micromarkExtensions', [...micromarkExtensions, { disable: { null: disabled } }])
    .data('fromMarkdownExtensions', fromMarkdownExtensions)
    .parse(source).children;
  refuseOutsizeTree(tree);
  spellOutFootnotes(tree, source);
}

/** With footnotes off, `[^1]: Word` reads as a link's definition, and would vanish. */
function spellOutFootnotes(tree: Root, source: string): void {
  eachNode(tree, (node) => {
    if (!('identifier' in node) || !node.identifier.startsWith('^')) return;
    const { position } = node;
    const text = { type: 'text', value: source.slice(position?.start.offset, position?.end.offset), position };
    if ('children' in node) Reflect.deleteProperty(node, 'children');
    Object.assign(node, node.type === 'definition' ? { type: 'paragraph', children: [text] } : text);
  });
}

export function breakLines(tree: Root): void {
  eachNode(tree, (node) => {
    if (node.type === 'root' || !('children' in node)) return;
    node.children = (node.children as PhrasingContent[]).flatMap(splitAtNewlines);
  });
}

function splitAtNewlines(node: PhrasingContent): PhrasingContent[] {
  if (node.type !== 'text' || !/[\r\n]/.test(node.value)) return [node];
  const lines = node.value.split(/\r\n?|\n/);
  return lines.flatMap((value): PhrasingContent[] => [{ type: 'break' }, { type: 'text', value }]).slice(1);
}
