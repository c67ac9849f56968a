import { visit } from 'unist-util-visit';
import { renderCodeBlock } from '../convert/embeds.ts';
import { createCodeDetector } from '../convert/template-tags.ts';
import type { OldDocument } from '../source/document.ts';
import { parseBody } from '../source/parse-body.ts';

// Splits a text of the old site into its Liquid tags and the text between them. A tag may have a `-` inside its
// delimiters, which trims whitespace. The length limits in the patterns keep an unclosed tag from making the search slow.

const RAW = /\{%-?\s*raw\s*-?%\}(?<literal>[\s\S]*?)\{%-?\s*endraw\s*-?%\}/;
const HIGHLIGHT = /\{%-?\s*highlight\s+(?<language>[\w#+.-]+)[^%]*%\}(?<code>[\s\S]*?)\{%-?\s*endhighlight\s*-?%\}/;
/** Matches Octopress's form of `highlight`. */
const CODEBLOCK = /\{%\s*codeblock\b(?<title>[^%]*)%\}(?<listing>[\s\S]*?)\{%\s*endcodeblock\s*%\}/;
const COMMENT = /(?<comment>\{%-?\s*comment\s*-?%\}[\s\S]*?\{%-?\s*endcomment\s*-?%\}|\{%-?\s*#[\s\S]{0,2000}?%\})/;
const TAG = /\{%-?\s*(?<name>\w[\w-]*)(?<args>[\s\S]{0,5000}?)-?%\}/;
/** Matches `{{ expression }}`, which has braces only in a quoted text at its start. */
const OUTPUT = /\{\{-?(?<output>\s*(?:"[^"\n]{0,2000}"|'[^'\n]{0,2000}'|[^{}])[^{}]{0,500}?)-?\}\}/;
const ANY_TAG = new RegExp(
  [RAW, HIGHLIGHT, CODEBLOCK, COMMENT, TAG, OUTPUT].map(({ source }) => source).join('|'),
  'g',
);
/** Matches the way to show a brace that was usual before Liquid had `raw`, as in `{{ "{%" }}`. */
const QUOTED_BRACE = /\{\{\s*(["'])(?<shown>(?=[^\n]{0,200}?\1)(?:(?!\1)[^{}\n])*[{}](?:(?!\1).){0,200})\1\s*\}\}/g;

export type LiquidPiece = { kind: 'text'; text: string } | LiquidTag;

export interface LiquidTag {
  /** An `output` is `{{ args }}`, and a `tag` is `{% name args %}`. */
  kind: 'output' | 'tag';
  name: string;
  args: string;
  /** The whole tag as typed. */
  text: string;
  offset: number;
  isInCode: boolean;
  /** Whether Markdown would not be read in its place. */
  isInHtml: boolean;
}

/** Lists the pieces of a document's body. Comments are dropped, and `raw` and `highlight` become text. */
export function scanLiquid(document: OldDocument): LiquidPiece[] {
  const { body } = document;
  const isAnyCode = createCodeDetector(document);
  const findBlockType = createBlockTypeFinder(document);
  // Loops and conditions are indented for their own sake, so among them an indented line is not code.
  const hasBlocks = /^\s*\{%-?\s*(for|if|unless|capture)\s/m.test(body);
  const pieces: LiquidPiece[] = [];
  let start = 0;
  for (const { 0: text, index: offset, groups = {} } of body.matchAll(ANY_TAG)) {
    pieces.push({ kind: 'text', text: body.slice(start, offset) });
    start = offset + text.length;
    const { literal, listing, code = listing, title = '', comment, name = '', args = '', output } = groups;
    const language = groups.language ?? toFenceInfo(title);
    const isOnlyIndented = (): boolean => (hasBlocks || !output) && findBlockType(offset) === 'indented';
    const isInCode = isAnyCode(offset) && !isOnlyIndented();
    const unescaped = removeEscapes(text);
    if (literal !== undefined || (output && unescaped !== text) || (isInCode && (comment || code !== undefined))) {
      pieces.push({ kind: 'text', text: unescaped });
    } else if (code !== undefined) {
      const blockType = document.isHtml ? 'html' : findBlockType(offset);
      const lineBefore = body.slice(body.lastIndexOf('\n', offset) + 1, offset);
      const block = renderCodeBlock(removeEscapes(code), language, blockType === 'html');
      // A fence needs lines of its own, and a blank line would end the HTML around a `<pre>`.
      const opening = lineBefore.trim() !== '' || blockType === 'indented' ? '\n' : '';
      const closing = /^[ \t]*\S/.test(body.slice(start, start + 100)) ? '\n' : '';
      const fenced = blockType === 'indented' ? block.replace(/\n[ \t]+(`+)$/, '\n$1') : block;
      const shown = blockType === 'html' ? block.replace(/\n(?=[ \t]*\n)/g, '&#10;') : opening + fenced + closing;
      pieces.push({ kind: 'text', text: shown });
    } else if (!comment) {
      // A tag in an HTML block, or one that is indented like code, stands where Markdown would not be read.
      const isInHtml = !output && (document.isHtml || findBlockType(offset) !== undefined);
      pieces.push({
        kind: output ? 'output' : 'tag',
        name,
        args: (output ?? args).trim(),
        text,
        offset,
        isInCode,
        isInHtml,
      });
    }
  }
  return [...pieces, { kind: 'text', text: body.slice(start) }];
}

/** Converts the arguments of `codeblock`, such as `The list lang:ruby`, to what follows a fence's backticks. */
function toFenceInfo(args: string): string {
  const title = args.replace(/\blang:\S+|["`]/g, '').trim();
  const language = /\blang:(\S+)/.exec(args)?.[1] ?? /\.(\w+)$/.exec(title)?.[1];
  return title ? `${language ?? 'text'} title="${title}"` : (language ?? '');
}

/** Returns what Liquid printed for the `raw` blocks in a text or, if it has none, for its quoted braces. */
function removeEscapes(text: string): string {
  const withoutRaw = text.replace(new RegExp(RAW, 'g'), '$<literal>');
  return withoutRaw === text ? text.replace(QUOTED_BRACE, '$<shown>') : withoutRaw;
}

/** Returns a function that tells whether Markdown reads an offset as raw HTML, or as code because it is indented. */
function createBlockTypeFinder(document: OldDocument): (offset: number) => 'html' | 'indented' | undefined {
  let blocks: { type: 'html' | 'indented'; start: number; end: number }[] | undefined;
  function listBlocks(): NonNullable<typeof blocks> {
    const found: NonNullable<typeof blocks> = [];
    if (document.isHtml) return found;
    visit(parseBody(document), ['code', 'html'], ({ type, position }) => {
      const [start, end] = [position?.start.offset ?? 0, position?.end.offset ?? 0];
      if (type === 'html') found.push({ type, start, end });
      else if (!/^\s*(```|~~~)/.test(document.body.slice(start, end))) found.push({ type: 'indented', start, end });
    });
    return found;
  }
  return (offset) => {
    blocks ??= listBlocks();
    return blocks.find(({ start, end }) => start <= offset && offset < end)?.type;
  };
}
