import type { PhrasingContent, Root, RootContent } from 'mdast';
import type { Data } from 'unified';
import { refuseOutsizeTree } from './limits.ts';
import type { Markup } from './markup.ts';
import { refuseSlowReading } from './reference-limits.ts';
import { commonMarkParser } from './reference-parser.ts';
import { eachNode } from './tree.ts';

// The rules for a status: a short post that has inline markup only, and in which each newline is a line break.

/** The block syntax that is disabled in a status, by the construct names of micromark (remark's tokenizer). */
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

/** The top-level nodes that a status may have. `yaml` and `toml` are front matter, from remark-frontmatter. */
const FINE_IN_A_STATUS = new Set<string>(['paragraph', 'definition', 'yaml', 'toml']);

/** Returns `status` for a text of only paragraphs, inline HTML and comments, and `essay` for one with other blocks. */
export function formOf(tree: Root): Markup['form'] {
  const isInline = (node: RootContent) => FINE_IN_A_STATUS.has(node.type) || isInlineHtml(node) || isComment(node);
  return tree.children.every(isInline) ? 'status' : 'essay';
}

/**
 * Returns true for an HTML block that has only inline tags. CommonMark makes a block of any tag on a line of its own,
 * even an `<img>` (version 0.31.2, section 4.6).
 */
function isInlineHtml(node: RootContent): boolean {
  if (node.type !== 'html' || !/^\s*<\/?[a-z]/i.test(node.value)) return false;
  return node.value.matchAll(/<\/?([a-z][a-z\d-]*)/gi).every(([, name = '']) => INLINE_TAGS.has(name.toLowerCase()));
}

function isComment(node: RootContent): boolean {
  if (node.type !== 'html') return false;
  const html = node.value.trim();
  return html.startsWith('<!--') && html.indexOf('-->') === html.length - '-->'.length;
}

/** Returns the unified processor whose syntax extensions are used when a status is parsed again. */
export type Syntax = () => { data(): Data };

/**
 * Parses the source again with block syntax disabled and replaces the tree's content, so that `# a` or `- a` stays
 * literal text. Most statuses have no blocks, and are not parsed again.
 */
export function flattenBlocks(tree: Root, source: string, syntax: Syntax): void {
  if (tree.children.every((node) => FINE_IN_A_STATUS.has(node.type))) return;
  // HTML blocks stay enabled if the text has one. Parsed as inline HTML, a comment or script that contains a blank line
  // would be split, and would show as text.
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

/**
 * Turns footnote syntax back into literal text. With footnotes disabled, `[^1]: Word` is parsed as a link definition,
 * which would disappear from the output.
 */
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
