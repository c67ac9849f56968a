import type { Root } from 'mdast';
import { mathFromMarkdown } from 'mdast-util-math';
import { math } from 'micromark-extension-math';
import type { Code, Construct, State } from 'micromark-util-types';
import type { Processor } from 'unified';
import { visit } from 'unist-util-visit';
import type { VFile } from 'vfile';
import { createBlockSyntax } from './blocks.ts';

/** The character code of `$`. micromark, remark's tokenizer, looks up syntax by the code of its first character. */
const DOLLAR = 36;
const SPACE_INSIDE_DOLLARS = /^\$\s|\s\$$/;
/** Matches a backtick, or the start of a link's URL: `](` followed by a scheme or a slash. */
const CODE_SPAN_OR_LINK_URL = /`|\]\((\w+:|\/)/;

/**
 * Returns true if text between dollar signs is a formula rather than, say, two prices. Single dollars must have no
 * space just inside them and no digit after the closing one, as in Pandoc. They also must not reach into a code span or
 * a link's URL. `next` is the code of the character after the closing dollar.
 */
function isFormula(source: string, next: Code): boolean {
  if (source.startsWith('$$')) return true;
  const isFollowedByDigit = /\d/.test(String.fromCharCode(next ?? 0));
  return !SPACE_INSIDE_DOLLARS.test(source) && !CODE_SPAN_OR_LINK_URL.test(source) && !isFollowedByDigit;
}

/** Wraps micromark's inline math syntax so that it matches only what `isFormula` accepts. */
function excludePrices(construct: Construct): Construct {
  return {
    ...construct,
    // A micromark tokenizer goes on to `ok` if its syntax matched, and to `nok` if it did not.
    tokenize(effects, ok, nok) {
      const start = this.now();
      const acceptIfFormula: State = (next) =>
        isFormula(this.sliceSerialize({ start, end: this.now() }), next) ? ok(next) : nok(next);
      return construct.tokenize.call(this, effects, acceptIfFormula, nok);
    },
  };
}

/** A remark plugin that parses `$…$` and `$$…$$`. Formulas reach the HTML tree as code in the language `math`. */
export function remarkDollarMath(this: Processor): (tree: Root, file: VFile) => void {
  // The block syntax needs the source, which micromark does not pass to it.
  let source = '';
  const { parser } = this;
  if (parser) {
    this.parser = (document, file) => {
      // micromark's offsets do not count a byte order mark.
      source = document.replace(/^\uFEFF/, '');
      return parser(document, file);
    };
  }

  // In micromark's terms, `flow` is block syntax and `text` is inline syntax.
  const flow = { [DOLLAR]: createBlockSyntax(() => source) };
  const { text } = math();
  const data = this.data();
  const dollarConstructs = [text?.[DOLLAR] ?? []].flat();
  const inline = { [DOLLAR]: dollarConstructs.map(excludePrices) };
  data.micromarkExtensions = [...(data.micromarkExtensions ?? []), { flow, text: inline }];
  data.fromMarkdownExtensions = [...(data.fromMarkdownExtensions ?? []), mathFromMarkdown()];

  // `$$…$$` on one line is parsed as inline math. Alone in a paragraph, it is meant as display math, so it becomes a
  // block.
  return (tree, file) =>
    visit(tree, 'paragraph', ({ children: [only, ...others], position }, index, parent) => {
      if (only?.type !== 'inlineMath' || others.length > 0 || !parent || index === undefined) return;
      if (!String(file).startsWith('$$', only.position?.start.offset)) return;
      parent.children[index] = { type: 'code', lang: 'math', value: only.value, position };
    });
}
