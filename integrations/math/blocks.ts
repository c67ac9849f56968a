import type { Code, Construct, State } from 'micromark-util-types';

// The syntax of a formula that is a block of several lines. micromark-extension-math has one too, but it follows code
// fences: it drops the rest of the opening line, and without `$$` on a line of its own it runs to the end of the text.

/** micromark gives the three kinds of line ending the codes below this one, which stands for a tab. */
const TAB = -2;
/** Matches a run of two or more dollar signs. A backslash escape is matched only to be skipped. */
const FENCE_OR_ESCAPE = /\\.|\${2,}/g;
const CODE_SPAN = /`[^`]*`/g;
/** Matches a line that is blank but for the markers of a quote. */
const BLANK_LINE = /\n[ \t>]*\n/;

/** The source offsets at which a run of dollar signs starts and ends. */
interface Fence {
  start: number;
  end: number;
}

function findFence(source: string, from: number): Fence | undefined {
  for (const { 0: match, index } of source.slice(from).matchAll(FENCE_OR_ESCAPE)) {
    if (match.startsWith('$')) return { start: from + index, end: from + index + match.length };
  }
  return undefined;
}

/**
 * Returns the fences of the block that starts at `offset`, or undefined if there is none. A block has several lines,
 * and its closing fence ends a line. It may hold a blank line only if each fence has a line to itself.
 */
function findBlock(source: string, offset: number): { opening: Fence; closing: Fence } | undefined {
  const opening = source.startsWith('$$', offset) && findFence(source, offset);
  const closing = opening && findFence(source, opening.end);
  if (!opening || !closing || !/^[ \t]*(?:\n|$)/.test(source.slice(closing.end))) return undefined;
  const tex = source.slice(opening.end, closing.start);
  const areFencesAlone = /^[ \t]*\n/.test(tex) && /\n[ \t>]*$/.test(tex);
  return areFencesAlone || (tex.includes('\n') && !BLANK_LINE.test(tex)) ? { opening, closing } : undefined;
}

/** Returns true if the paragraph that reaches `offset` has opened an inline formula with `$$` and not closed it. */
function isInsideInlineFormula(source: string, offset: number): boolean {
  const lines = source.slice(source.lastIndexOf('\n\n', offset) + 1, offset);
  const paragraph = lines.split(BLANK_LINE).at(-1) ?? '';
  const matches = paragraph.replace(CODE_SPAN, '').match(FENCE_OR_ESCAPE) ?? [];
  return matches.filter((match) => match.startsWith('$')).length % 2 === 1;
}

function isLineEnd(code: Code): boolean {
  return code === null || code < TAB;
}

/** Matches a line ending, unless the next line has left the quote or list item that the block is in. */
const continuation: Construct = {
  partial: true,
  tokenize(effects, ok, nok) {
    return (code) => {
      if (code === null) return nok(code);
      effects.enter('lineEnding');
      effects.consume(code);
      effects.exit('lineEnding');
      return (next) => (this.parser.lazy[this.now().line] ? nok(next) : ok(next));
    };
  },
};

/**
 * Returns the micromark syntax of a block, with the tokens that mdast-util-math reads. It looks for the closing fence
 * in the source, because micromark cannot go back and find lists and quotes in lines that a block has already taken.
 */
export function createBlockSyntax(getSource: () => string): Construct {
  return {
    name: 'mathFlow',
    // No list or quote starts inside a concrete block, so a line of the formula may begin with `+` or `>`.
    concrete: true,
    tokenize(effects, ok, nok) {
      const { offset } = this.now();
      const block = findBlock(getSource(), offset);
      if (!block || (this.interrupt && isInsideInlineFormula(getSource(), offset))) return nok;
      if (this.interrupt) return ok;

      /** Reads a token that ends with its line, or else at the offset `end`. */
      const readToken = (type: 'mathFlowFence' | 'mathFlowValue', end: number, next: State): State => {
        const inside: State = (code) => {
          if (isLineEnd(code) || this.now().offset >= end) {
            effects.exit(type);
            return next(code);
          }
          effects.consume(code);
          return inside;
        };
        effects.enter(type);
        return inside;
      };
      const finish: State = (code) => {
        effects.exit('mathFlow');
        return ok(code);
      };
      const readContent: State = (code) => {
        if (isLineEnd(code)) return effects.attempt(continuation, readContent, finish)(code);
        return this.now().offset < block.closing.start
          ? readToken('mathFlowValue', block.closing.start, readContent)(code)
          : readToken('mathFlowFence', Number.POSITIVE_INFINITY, finish)(code);
      };
      effects.enter('mathFlow');
      return readToken('mathFlowFence', block.opening.end, readContent);
    },
  };
}
