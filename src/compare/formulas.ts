// Gives a formula the same text on the old page and the new one. The new site has MathML with its TeX source, while the
// old one may have TeX between delimiters for a script to render, or the rendered symbols without any TeX.

import type { Formula, FormulaReader, ParsedPage } from './html-page.ts';

/** Captures the TeX between the delimiters that MathJax and KaTeX look for: `\(…\)`, `\[…\]`, `$$…$$` and `$…$`. */
const DELIMITED_TEX = /\\\((.{1,1000}?)\\\)|\\\[(.{1,5000}?)\\\]|\$\$(.{1,5000}?)\$\$|\$((?:\\\$|[^$]){1,1000})\$/gs;
/** Matches white space, invisible operators such as "function application", and variation selectors. */
const INVISIBLE_SYMBOL = /[\s\p{Cf}\p{Variation_Selector}]/gu;
/** Matches an accent. Renderers, and versions of one renderer, differ in whether a hat is `^`, `ˆ` or a combining mark. */
const ACCENT = /[\p{Sk}\p{Mn}ˆˇˉ~‾]/gu;

/** Returns the reader with which to parse both pages, given what they hold when parsed without one. */
export function createFormulaReader(oldPage: ParsedPage, newText: ParsedPage): FormulaReader {
  const formulasWithoutTex = oldPage.formulas.filter(({ tex }) => !tex);
  const toSymbolKey = formulasWithoutTex.some(({ isKatexHtml }) => isKatexHtml) ? sortSymbols : normalizeSymbols;
  const texBySymbols = new Map(newText.formulas.map((formula) => [toSymbolKey(formula), formula.tex]));
  const texByKey = new Map(newText.formulas.map(({ tex }) => [toTexKey(tex), tex]));
  return {
    toText(formula) {
      // Different TeX can give the same symbols, as `\le` and `\leq` do, so the new page's formulas are looked up too.
      const sharedTex = formulasWithoutTex.length > 0 ? texBySymbols.get(toSymbolKey(formula)) : undefined;
      return sharedTex || formula.tex || formula.symbols;
    },
    removeDelimiters: (text) => replaceDelimitedTex(text, (tex) => texByKey.get(toTexKey(tex))),
  };
}

/** Replaces each delimited formula for which `findReplacement` has a text. Any other keeps its delimiters. */
function replaceDelimitedTex(text: string, findReplacement: (tex: string) => string | undefined): string {
  const pattern = new RegExp(DELIMITED_TEX);
  let result = '';
  let position = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const replacement = findReplacement(match.slice(1).join(''));
    if (replacement) {
      result += text.slice(position, match.index) + replacement;
      position = pattern.lastIndex;
    } else {
      // In "$5 for $x$", the dollar sign that closed this match opens the real formula.
      pattern.lastIndex = match.index + 1;
    }
  }
  return result + text.slice(position);
}

/** Leaves out white space and backslashes, some of which the old site's Markdown took for its own escapes. */
function toTexKey(tex: string): string {
  return tex.replace(/[\s\\]/g, '');
}

/** Folds accents, and styled letters, which one renderer writes as `𝐑` and another as `R` with an attribute. */
function normalizeSymbols({ symbols }: Formula): string {
  return symbols.replace(INVISIBLE_SYMBOL, '').replace(ACCENT, '^').normalize('NFKC');
}

/**
 * Returns a formula's letters, digits and plus and minus signs, sorted. KaTeX's HTML has a denominator before its
 * numerator, and draws roots, accents and large brackets instead of writing them.
 */
function sortSymbols(formula: Formula): string {
  return (normalizeSymbols(formula).match(/[\p{Lu}\p{Ll}\p{Lo}\p{N}+−]/gu) ?? []).sort().join('');
}
