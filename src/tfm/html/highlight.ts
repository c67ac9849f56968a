import type { Element, Root } from 'hast';
import { getClassNames, visitElements } from '../tree.ts';
import { getHighlighter } from './highlight-languages.ts';

/**
 * Captures the language name from a class. The name ends where other tools' options start, as in `rust,ignore`,
 * `js{1,3}`, `js/2` or `js:file.js`.
 */
const LANGUAGE_CLASS = /^language-\{?\.?([^,{}/:[]+)/;

/**
 * The most characters that are highlighted in one code block, and in a whole text. Prism's grammars take quadratic time
 * on some code, so a block that exceeds either limit is left plain.
 */
const MAX_BLOCK_LENGTH = 20_000;
const MAX_TOTAL_LENGTH = 200_000;

/** Highlights each code block that names its language, using Prism's `token` classes. */
export function highlightCode(tree: Root): void {
  const budget = { remaining: MAX_TOTAL_LENGTH };
  visitElements(tree, (pre) => {
    if (pre.tagName !== 'pre') return undefined;
    const code = pre.children.find((child) => child.type === 'element');
    if (code?.tagName === 'code') highlightBlock(pre, code, budget);
    return 'skip';
  });
}

/** Normalizes the block's language class, and highlights its code if the text's budget of characters allows. */
function highlightBlock(pre: Element, code: Element, budget: { remaining: number }): void {
  const languageClass = getClassNames(code).find((name) => LANGUAGE_CLASS.test(name));
  const language = languageClass?.match(LANGUAGE_CLASS)?.[1]?.toLowerCase();
  if (!language) return;
  for (const element of [pre, code]) {
    const otherClasses = getClassNames(element).filter((name) => !name.startsWith('language-'));
    element.properties.className = [...otherClasses, `language-${language}`];
  }

  // Code that the author marked up in HTML keeps that markup.
  const [text, ...rest] = code.children;
  if (text?.type !== 'text' || rest.length > 0) return;
  if (text.value.length > Math.min(MAX_BLOCK_LENGTH, budget.remaining)) return;
  budget.remaining -= text.value.length;
  code.children = getHighlighter(language)?.(text.value) ?? code.children;
}
