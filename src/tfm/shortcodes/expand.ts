import { UserError } from '../../model/problem.ts';
import type { CompiledMarkup, UndefinedShortcode } from '../markup.ts';
import { checkSourceLimits, createLimitError } from '../parse/limits.ts';
import { findTagContexts, type TagContext } from './contexts.ts';
import { formatPlaceholder, type ShortcodeFragment } from './fragments.ts';
import { toCharacterReferences, toLiteralHtml } from './literal-text.ts';
import { renderTemplate } from './render-template.ts';
import { findShortcodeTags, pairTags, parseArguments, type ShortcodeTag } from './tags.ts';
import { HtmlTemplate, type TemplatePart, toTemplateParts } from './template.ts';

// Runs the shortcodes of a text before it is parsed. The HTML that they make is set aside as fragments, with a
// placeholder for each. The Markdown between a pair of tags stays in the text, so its footnotes, hashtags and links are
// those of the post.

/** Runs the definition of a name. Returns undefined if there is none. */
export type ShortcodeRunner = (
  name: string,
  call: { args: Record<string, string>; inner?: HtmlTemplate; rawInner?: string },
) => Promise<unknown>;

export interface ExpandedText {
  source: string;
  fragments: ShortcodeFragment[];
  /** For each line of `source`, the number of the line that it came from. */
  originalLines: number[];
  undefinedShortcodes: UndefinedShortcode[];
  warnings: CompiledMarkup['warnings'];
}

const MAX_NESTING = 20;
/** Matches the start tag of an element that cannot be inside a paragraph. */
const BLOCK_TAG =
  /<(?:address|article|aside|blockquote|center|details|div|dl|fieldset|figure|footer|form|h[1-6]|header|hr|li|nav|ol|p|pre|section|table|ul)[\s/>]/i;
/** Matches the indentation and the markers of quotes and list items at the start of a line. */
const CONTAINER_MARKERS = /^(?:[ \t>]|(?:[-+*]|\d+[.)])[ \t])*/;
/** Matches the marker that records a line's original number at the end of the line, and captures the number. */
const LINE_MARKER = /\0(\d+)\0/g;

export function expandShortcodes(text: string, run: ShortcodeRunner): Promise<ExpandedText> {
  // Markdown reads NUL as U+FFFD too (CommonMark 0.31.2, section 2.3). Replacing it here frees it for the markers.
  const source = text
    .toWellFormed()
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replaceAll('\0', '\uFFFD');
  checkSourceLimits(source);
  return new ShortcodeExpander(source, run).expand();
}

class ShortcodeExpander {
  readonly #source: string;
  readonly #run: ShortcodeRunner;
  readonly #tags: ShortcodeTag[];
  readonly #contexts: Map<ShortcodeTag, TagContext>;
  readonly #pairs: Map<ShortcodeTag, ShortcodeTag>;
  readonly #lineStarts: number[];
  readonly #result: Omit<ExpandedText, 'source' | 'originalLines'> = {
    fragments: [],
    undefinedShortcodes: [],
    warnings: [],
  };

  constructor(source: string, run: ShortcodeRunner) {
    this.#source = source;
    this.#run = run;
    this.#tags = findShortcodeTags(source);
    this.#contexts = findTagContexts(source, this.#tags);
    this.#pairs = pairTags(this.#tags.filter((tag) => this.#contexts.get(tag) !== 'verbatim'));
    this.#lineStarts = [0, ...[...source.matchAll(/\n/g)].map(({ index }) => index + 1)];
  }

  async expand(): Promise<ExpandedText> {
    const marked = await this.#expandRange(0, this.#source.length, this.#tags, 0);
    // A line that was added has no marker, and takes the number of the next line that has one.
    let number = this.#lineStarts.length;
    const originalLines = marked
      .split('\n')
      .reverse()
      .map((line) => {
        number = Number(/\0(\d+)\0/.exec(line)?.[1] ?? number);
        return number;
      });
    return { ...this.#result, source: marked.replace(LINE_MARKER, ''), originalLines: originalLines.reverse() };
  }

  /** Returns the Markdown for a range of the source, given the tags in that range. */
  async #expandRange(start: number, end: number, tags: ShortcodeTag[], depth: number): Promise<string> {
    let markdown = '';
    let offset = start;
    for (const [index, tag] of tags.entries()) {
      if (tag.start < offset) continue;
      const closing = this.#pairs.get(tag);
      const innerTags = closing ? tags.slice(index + 1, tags.indexOf(closing, index)) : [];
      markdown += this.#copySource(offset, tag.start) + (await this.#expandTag(tag, closing, innerTags, depth));
      offset = (closing ?? tag).end;
    }
    return markdown + this.#copySource(offset, end);
  }

  async #expandTag(
    tag: ShortcodeTag,
    closing: ShortcodeTag | undefined,
    innerTags: ShortcodeTag[],
    depth: number,
  ): Promise<string> {
    // The context is `verbatim` in code or a comment, `attribute` in a link's URL, title or alt text, and else `text`.
    const context = this.#contexts.get(tag);
    if (context === 'verbatim') return tag.literal;
    if (tag.kind === 'escaped' || tag.kind === 'closing') return this.#showAsTyped(tag);
    const line = this.#findLine(tag.start);
    if (depth >= MAX_NESTING) throw createLimitError('shortcodes inside one another', MAX_NESTING, 'Nest fewer.', line);
    const expandInner = async (): Promise<string> =>
      closing ? this.#expandRange(tag.end, closing.start, innerTags, depth + 1) : '';

    const lineStart = this.#source.slice(this.#lineStarts[line - 1], tag.start);
    // The prefix continues the quote or list item that the tag is in.
    const prefix = (CONTAINER_MARKERS.exec(lineStart)?.[0] ?? '').replace(/[^\s>]/g, ' ');
    const rawInner = closing && stripPrefix(this.#source.slice(tag.end, closing.start), prefix);
    const output = await this.#callDefinition(tag, rawInner, prefix);
    if (!output) {
      this.#result.undefinedShortcodes.push({ name: tag.name, line });
      return this.#showAsTyped(tag) + (await expandInner()) + (closing ? this.#showAsTyped(closing) : '');
    }
    if (context === 'attribute') return toCharacterReferences(output.text);

    // The definition's HTML is split wherever the inner Markdown goes, so a single piece means that it goes nowhere.
    const { pieces } = output;
    const makesBlock = pieces.some((piece) => BLOCK_TAG.test(piece));
    const inner = pieces.length > 1 ? dedent(stripPrefix(await expandInner(), prefix)) : '';
    // The inner text is read as blocks if it has a line break within block-level HTML, or else two paragraphs.
    const hasInnerBlocks = pieces.length > 1 && (makesBlock ? /\n/ : /\S\s*\n\s*\n\s*\S/).test(rawInner ?? '');
    const standsAlone = CONTAINER_MARKERS.exec(lineStart)?.[0] === lineStart && this.#endsLine(closing ?? tag);
    const form = hasInnerBlocks || (makesBlock && standsAlone && pieces.length === 1) ? 'block' : 'inline';
    const placeholders = pieces.map((html, index) => {
      // The first piece opens the block (1) and the last closes it (-1). A lone or middle piece changes nothing (0).
      const blockDepth = makesBlock ? Number(index === 0) - Number(index === pieces.length - 1) : undefined;
      const literal = index === 0 ? tag.literal : (closing?.literal ?? '');
      return this.#addFragment({ html, literal, blockDepth }, form);
    });
    if (form === 'inline') return placeholders.join(inner).replaceAll('\n', `\n${prefix}`);
    const before = CONTAINER_MARKERS.exec(lineStart)?.[0] === lineStart ? '' : '\n';
    const after = this.#endsLine(closing ?? tag) ? '' : '\n';
    // The blank lines end any raw HTML block, so that the inner text is read as Markdown.
    const block = placeholders.join(`\0${line}\0\n\n${inner}\n\n`);
    return (before + block + after).replaceAll('\n', `\n${prefix}`);
  }

  /** Returns what a definition gave, as pieces of HTML and as text without markup, or undefined if it gave nothing. */
  async #callDefinition(
    tag: ShortcodeTag,
    rawInner: string | undefined,
    prefix: string,
  ): Promise<{ pieces: string[]; text: string } | undefined> {
    const line = this.#findLine(tag.start);
    const warnOfScriptUrl = (): void => {
      const cause = `The shortcode "${tag.name}" was given a URL that could run a script, so the URL is left out.`;
      this.#result.warnings.push({ line, cause, fix: 'Give the address of a page or a file instead.' });
    };
    try {
      const args = parseArguments(stripPrefix(tag.argumentText, prefix));
      const inner = rawInner === undefined ? undefined : new HtmlTemplate([{ kind: 'inner', value: rawInner }]);
      const result = await this.#run(tag.name, { args, inner, rawInner });
      if (result === undefined) return undefined;
      const parts: TemplatePart[] = toTemplateParts(result);
      return { pieces: renderTemplate(parts, warnOfScriptUrl), text: parts.map(({ value }) => value).join('') };
    } catch (error) {
      const cause = `The shortcode "${tag.name}" failed: ${error instanceof Error ? error.message : error}`;
      throw new UserError(cause, 'Correct its arguments here, or its definition under `shortcodes`.', { line });
    }
  }

  #showAsTyped({ literal }: ShortcodeTag): string {
    return this.#addFragment({ html: toLiteralHtml(literal), literal }, 'inline');
  }

  #addFragment(fragment: ShortcodeFragment, form: 'block' | 'inline'): string {
    return formatPlaceholder(this.#result.fragments.push(fragment) - 1, form);
  }

  /** Returns a range of the source, with a marker at the end of each line. */
  #copySource(start: number, end: number): string {
    let line = this.#findLine(start);
    return this.#source.slice(start, end).replace(/\n/g, () => `\0${line++}\0\n`);
  }

  #endsLine({ end }: ShortcodeTag): boolean {
    return this.#source.slice(end, this.#lineStarts[this.#findLine(end)]).trim() === '';
  }

  #findLine(offset: number): number {
    // This is a binary search for the number of lines that start at or before the offset.
    let [low, high] = [0, this.#lineStarts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#lineStarts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Removes the indentation and quote markers of an enclosing block from every line but the first. */
function stripPrefix(text: string, prefix: string): string {
  if (!prefix) return text;
  return text.replace(new RegExp(`\\n${[...prefix].map((character) => `${character}?`).join('')}`, 'g'), '\n');
}

/** Removes the blank lines around a text and the indentation that all of its lines share. */
function dedent(text: string): string {
  const [first = '', ...others] = text.split('\n');
  if (others.length === 0) return text;
  const hasText = (line: string): boolean => line.replace(LINE_MARKER, '').trim() !== '';
  const indentation = others.filter(hasText).reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity);
  const lines = [first.trimStart(), ...others.map((line) => (hasText(line) ? line.slice(indentation) : line.trim()))];
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1).join('\n');
}
