import type { Root as HastRoot } from 'hast';
import type { Root } from 'mdast';
import type { VFile } from 'vfile';
import { toTemporarySpanData } from '../html/temporary-spans.ts';
import { visitElements, visitNodes } from '../tree.ts';

// Reads Markdown inside an HTML element that has the attribute `markdown`, as kramdown and PHP Markdown Extra do
// (https://kramdown.gettalong.org/syntax.html#html-blocks). CommonMark reads Markdown in an HTML block only after a blank
// line, so blank lines are put around the element's content and the text is parsed again.

/** Matches the attribute in a start tag, and captures its value. */
const ATTRIBUTE = /\smarkdown=["']?(1|block|span)\b["']?/i;
/** Replaces the attribute once an element's content has been set apart. Its value is `block` or `span`. */
const MODE_ATTRIBUTE = 'data-tfm-markdown';
const ENDS_WITH_SPAN_TAG = new RegExp(` ${MODE_ATTRIBUTE}="span"[^<>]*>\\s*$`);
/** The elements in which `markdown="1"` means inline markup only. */
const SPAN_ELEMENTS = /^(?:a|b|caption|cite|dt|em|figcaption|h[1-6]|i|label|legend|p|small|span|strong|summary|th)$/;
/** Matches a start or end tag. Code, comments and raw text are matched only to be skipped. */
const TAG =
  /^[ \t>]*(`{3,}|~{3,})[^`\n]*\n[\s\S]*?(?:\1|$(?![\s\S]))|`[^`\n]+`|<!--[\s\S]*?(?:-->|$(?![\s\S]))|<(pre|script|style|textarea)\b[\s\S]*?(?:<\/\2|$(?![\s\S]))|<(?<slash>\/?)(?<name>[a-z][a-z\d-]*)(?:\s[^<>]*)?>/gim;
/**
 * Starts an HTML block again after the content, which an end tag such as `</span>` would not (CommonMark 0.31.2,
 * section 4.6). HTML parsers ignore it, since `param` is a void element.
 */
const HTML_BLOCK_START = '</param>';
/** Stands for an inserted line break, so that the original lines can be counted. The source has no such character. */
const INSERTED_BREAK = '\r';
/** Each level of such elements inside one another takes one more parse. */
const MAX_DEPTH = 8;

/** Parses a file, and the Markdown in its HTML. The file's text may change, but line numbers stay those of the original. */
export function parseMarkdownInHtml(file: VFile, parse: (file: VFile) => Root): Root {
  let tree = parse(file);
  let source = String(file).replace(/^\uFEFF/, '');
  // A status is a short post that has inline markup only, and so no HTML blocks.
  if (file.data.tfm?.form === 'status' || !source.includes('markdown=')) return tree;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const rewritten = setContentApart(source, tree);
    if (rewritten === source) break;
    source = rewritten;
    file.value = source.replaceAll(INSERTED_BREAK, '\n');
    tree = parse(file);
  }
  restoreLineNumbers(tree, source);
  unwrapSpanParagraphs(tree);
  return tree;
}

/** Puts blank lines around the content of the outermost elements that have the attribute and are in an HTML block. */
function setContentApart(source: string, tree: Root): string {
  const blocks = listHtmlBlocks(tree);
  const text = source.replaceAll(INSERTED_BREAK, '\n');
  const readLineStart = (offset: number): string => text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset);
  const tags = text.matchAll(TAG);
  let result = '';
  let consumed = 0;
  let blockIndex = 0;

  for (const { 0: tag, index, groups } of tags) {
    const value = groups?.name && ATTRIBUTE.exec(tag)?.[1]?.toLowerCase();
    while ((blocks[blockIndex]?.end ?? Infinity) <= index) blockIndex++;
    const block = blocks[blockIndex];
    if (!value || !block || block.start > index) continue;
    const name = String(groups.name).toLowerCase();
    const mode = value === 'span' || (value === '1' && SPAN_ELEMENTS.test(name)) ? 'span' : 'block';
    const contentEnd = skipToEndTag(tags, name) ?? text.length;
    // Inside a quote or a list, each new line needs the quote's marks and the list's indentation.
    const prefix = readLineStart(block.start).replace(/[^\s>]/g, ' ');
    const blankLine = `${INSERTED_BREAK}${prefix}${INSERTED_BREAK}${prefix}`;
    const indentation = /^[ \t]*/.exec(readLineStart(index).slice(prefix.length))?.[0].length;
    // The content loses the start tag's indentation, or all of it if it is inline, so that it is not read as code.
    const indentedLine = new RegExp(`(\\n${prefix})[ \\t]${mode === 'span' ? '*' : `{0,${indentation}}`}`, 'g');
    const content = source.slice(index + tag.length, contentEnd).replace(indentedLine, '$1');

    result += source.slice(consumed, index) + tag.replace(ATTRIBUTE, ` ${MODE_ATTRIBUTE}="${mode}"`);
    result += blankLine + content.replace(/^[ \t]+/, '') + blankLine + HTML_BLOCK_START;
    consumed = contentEnd;
  }
  return result + source.slice(consumed);
}

function listHtmlBlocks(tree: Root): { start: number; end: number }[] {
  const blocks: { start: number; end: number }[] = [];
  visitNodes(tree, (parent) => {
    const { type } = parent;
    if (type !== 'root' && type !== 'blockquote' && type !== 'listItem' && type !== 'definitionDescription') return;
    for (const { type, position } of parent.children) {
      if (type === 'html') blocks.push({ start: position?.start.offset ?? 0, end: position?.end.offset ?? 0 });
    }
  });
  return blocks.sort((a, b) => a.start - b.start);
}

/** Advances `tags` to the end tag of the element that has just been opened, and returns that tag's offset. */
function skipToEndTag(tags: Iterator<RegExpExecArray>, name: string): number | undefined {
  let depth = 1;
  for (let next = tags.next(); !next.done; next = tags.next()) {
    const { groups, index } = next.value;
    if (groups?.name?.toLowerCase() === name) depth += groups.slash ? -1 : 1;
    if (depth === 0) return index;
  }
  return undefined;
}

function restoreLineNumbers(tree: Root, source: string): void {
  // The array is indexed by line number, and those count from 1.
  const originalLines = [0, 1];
  let line = 1;
  for (const [lineBreak] of source.matchAll(/[\r\n]/g)) originalLines.push(lineBreak === '\n' ? ++line : line);
  visitNodes(tree, (node) => {
    if (!node.position) return;
    const { start, end } = node.position;
    node.position = {
      start: { ...start, line: originalLines[start.line] ?? line },
      end: { ...end, line: originalLines[end.line] ?? line },
    };
  });
}

/** Leaves the `<p>` off the content of an element that holds inline markup only. */
function unwrapSpanParagraphs(tree: Root): void {
  visitNodes(tree, (parent) => {
    if (!('children' in parent)) return;
    for (const [index, node] of parent.children.entries()) {
      const previous = parent.children[index - 1];
      const isSpanContent = previous?.type === 'html' && ENDS_WITH_SPAN_TAG.test(previous.value);
      // The paragraph becomes a temporary `<span>`, whose tags are removed before the HTML is written.
      if (isSpanContent && node.type === 'paragraph') node.data = toTemporarySpanData();
    }
  });
}

/** Removes the attribute from the HTML, where it means nothing, and the line breaks around inline content. */
export function removeMarkdownAttributes(tree: HastRoot): void {
  visitElements(tree, ({ properties, children }) => {
    const [first, last] = [children[0], children.at(-1)];
    if (properties.dataTfmMarkdown === 'span') {
      for (const edge of [first, last]) if (edge?.type === 'text' && edge.value.trim() === '') edge.value = '';
    }
    delete properties.markdown;
    delete properties.dataTfmMarkdown;
  });
}
