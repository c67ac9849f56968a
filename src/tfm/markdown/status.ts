import type { PhrasingContent, Root, RootContent } from 'mdast';
import type { Data } from 'unified';
import type { CompiledMarkup } from '../markup.ts';
import { checkTreeLimits } from '../parse/limits.ts';
import { checkReferenceParserLimits } from '../parse/reference-limits.ts';
import { createCommonMarkParser } from '../parse/reference-parser.ts';
import { visitNodes } from '../tree.ts';

// The rules for a status: a short post that has inline markup only, and in which each newline is a line break.

/** The block syntax that is disabled in a status, by the construct names of micromark (remark's tokenizer). */
const BLOCK_CONSTRUCTS = [
  'blockQuote',
  'codeFenced',
  'codeIndented',
  'definitionDescription',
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

const STARTS_WITH_TAG = /^\s*<\/?[a-z]/i;
/** Captures the name of each start or end tag. */
const TAG_NAME = /<\/?([a-z][a-z\d-]*)/gi;

/** The top-level nodes that a status may have. `yaml` and `toml` are front matter, from remark-frontmatter. */
const STATUS_NODE_TYPES = new Set<string>(['paragraph', 'definition', 'yaml', 'toml']);

/** Returns `status` for a text of only paragraphs, inline HTML and comments, and `essay` for one with other blocks. */
export function detectForm(tree: Root): CompiledMarkup['form'] {
  const isInline = (node: RootContent) => STATUS_NODE_TYPES.has(node.type) || isInlineHtml(node) || isComment(node);
  return tree.children.every(isInline) ? 'status' : 'essay';
}

/**
 * Returns true for an HTML block that has only inline tags. CommonMark makes a block of any tag on a line of its own,
 * even an `<img>` (version 0.31.2, section 4.6).
 */
function isInlineHtml(node: RootContent): boolean {
  if (node.type !== 'html' || !STARTS_WITH_TAG.test(node.value)) return false;
  return node.value.matchAll(TAG_NAME).every(([, name = '']) => INLINE_TAGS.has(name.toLowerCase()));
}

/** Returns true for an HTML block that is exactly one comment. */
function isComment(node: RootContent): boolean {
  if (node.type !== 'html') return false;
  const html = node.value.trim();
  return html.startsWith('<!--') && html.indexOf('-->') === html.length - '-->'.length;
}

/** Returns the unified processor whose syntax extensions are used when a status is parsed again. */
export type ProcessorGetter = () => { data(): Data };

/**
 * Parses the source again with block syntax disabled and replaces the tree's content, so that `# a` or `- a` stays
 * literal text. Most statuses have no blocks, and are not parsed again.
 */
export function reparseAsInline(tree: Root, source: string, getProcessor: ProcessorGetter): void {
  if (tree.children.every((node) => STATUS_NODE_TYPES.has(node.type))) return;
  // HTML blocks stay enabled if the text has one. Parsed as inline HTML, a comment or script that contains a blank line
  // would be split, and would show as text.
  const hasHtmlBlock = tree.children.some((node) => node.type === 'html' && !isInlineHtml(node));
  const disabled = hasHtmlBlock ? BLOCK_CONSTRUCTS : [...BLOCK_CONSTRUCTS, 'htmlFlow'];
  const { micromarkExtensions = [], fromMarkdownExtensions = [] } = getProcessor().data();

  checkReferenceParserLimits(source);
  // micromark takes the names of the constructs to disable under the key `null`.
  tree.children = createCommonMarkParser()
    .data('micromarkExtensions', [...micromarkExtensions, { disable: { null: disabled } }])
    .data('fromMarkdownExtensions', fromMarkdownExtensions)
    .parse(source).children;
  checkTreeLimits(tree);
  restoreFootnoteText(tree, source);
}

/**
 * Turns footnote syntax back into literal text. With footnotes disabled, `[^1]: Word` is parsed as a link definition,
 * which would disappear from the output.
 */
function restoreFootnoteText(tree: Root, source: string): void {
  visitNodes(tree, (node) => {
    if (!('identifier' in node) || !node.identifier.startsWith('^')) return;
    const { position } = node;
    const text = { type: 'text', value: source.slice(position?.start.offset, position?.end.offset), position };
    if ('children' in node) Reflect.deleteProperty(node, 'children');
    Object.assign(node, node.type === 'definition' ? { type: 'paragraph', children: [text] } : text);
  });
}

export function convertNewlinesToBreaks(tree: Root): void {
  visitNodes(tree, (node) => {
    if (node.type === 'root' || !('children' in node)) return;
    node.children = (node.children as PhrasingContent[]).flatMap(splitAtNewlines);
  });
}

function splitAtNewlines(node: PhrasingContent): PhrasingContent[] {
  if (node.type !== 'text' || !/[\r\n]/.test(node.value)) return [node];
  const lines = node.value.split(/\r\n?|\n/);
  // Each line gets a break before it, and the break before the first line is then dropped.
  return lines.flatMap((value): PhrasingContent[] => [{ type: 'break' }, { type: 'text', value }]).slice(1);
}
