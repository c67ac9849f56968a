import type { Root } from 'mdast';
import { mathFromMarkdown } from 'mdast-util-math';
import { math } from 'micromark-extension-math';
import type { Code, Construct, State } from 'micromark-util-types';
import type { Processor } from 'unified';
import { visit } from 'unist-util-visit';
import type { VFile } from 'vfile';

const DOLLAR = 36;

/** Single dollars must hug their formula, with no digit after them. Nor may they reach into code or a link's target. */
function isFormula(written: string, next: Code): boolean {
  if (written.startsWith('$$')) return true;
  return !/^\$\s|\s\$$|`|\]\((\w+:|\/)/.test(written) && !/\d/.test(String.fromCharCode(next ?? 0));
}

function sparingPrices(construct: Construct): Construct {
  return {
    ...construct,
    tokenize(effects, ok, nok) {
      const start = this.now();
      const judge: State = (next) =>
        isFormula(this.sliceSerialize({ start, end: this.now() }), next) ? ok(next) : nok(next);
      return construct.tokenize.call(this, effects, judge, nok);
    },
  };
}

/** Reads `$…$` and `$$…$$` into code of the language `math`. */
export function remarkDollars(this: Processor): (tree: Root, file: VFile) => void {
  const { flow, text } = math();
  const data = this.data();
  const inline = { [DOLLAR]: [text?.[DOLLAR] ?? []].flat().map(sparingPrices) };
  data.micromarkExtensions = [...(data.micromarkExtensions ?? []), { flow, text: inline }];
  data.fromMarkdownExtensions = [...(data.fromMarkdownExtensions ?? []), mathFromMarkdown()];

  // `$$…$$` on one line is parsed as inline. As a paragraph of its own it is meant to be displayed.
  return (tree, file) =>
    visit(tree, 'paragraph', ({ children: [only, ...others], position }, index, parent) => {
      if (only?.type !== 'inlineMath' || others.length > 0 || !parent || index === undefined) return;
      if (!String(file).startsWith('$$', only.position?.start.offset)) return;
      parent.children[index] = { type: 'code', lang: 'math', value: only.value, position };
    });
}
