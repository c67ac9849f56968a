import type { Element, Root } from 'hast';
import { highlighterFor } from './languages.ts';
import { classesOf, eachElement } from './tree.ts';

/**
 * Captures the language name from a class. The name ends where other tools' options start, as in `rust,ignore`,
 * `js{1,3}`, `js/2` or `js:file.js`.
 */
const LANGUAGE_CLASS = /^language-\{?\.?([^,{}/:[]+)/;

/**
 * The most characters that are highlighted in one code block, and in a whole text. Prism's grammars take quadratic time
 * on some code, so a block that exceeds either limit is left plain.
 */
const LONGEST_BLOCK = 20_000;
const MOST_IN_A_TEXT = 200_000;

/** Highlights each code block that names its language, using Prism's `token` classes. */
export function highlightCode(tree: Root): void {
  const budget = { left: MOST_IN_A_TEXT };
  eachElement(tree, (pre) => {
    if (pre.tagName !== 'pre') return undefined;
    const code = pre.children.find((child) => child.type === 'element');
    if (code?.tagName === 'code') highlightBlock(pre, code, budget);
    return 'skip';
  });
}

/** Normalizes the block's language class, and highlights its code if the text's budget of characters allows. */
function highlightBlock(pre: Element, code: Element, budget: { left: number }): void {
  const written = classesOf(code).find((name) => LANGUAGE_CLASS.test(name));
  const language = written?.match(LANGUAGE_CLASS)?.[1]?.toLowerCase();
  if (!language) return;
  for (const element of [pre, code]) {
    const others = classesOf(element).filter((name) => !name.startsWith('language-'));
    element.properties.className = [...others, `language-${language}`];
  }

  // Code that the author marked up in HTML keeps that markup.
  const [text, ...rest] = code.children;
  if (text?.type !== 'text' || rest.length > 0) return;
  if (text.value.length > Math.min(LONGEST_BLOCK, budget.left)) return;
  budget.left -= text.value.length;
  code.children = highlighterFor(language)?.(text.value) ?? code.children;
}
