import type { Element, Root } from 'hast';
import { SKIP, visit } from 'unist-util-visit';
import type { VFile } from 'vfile';
import { escapeHtml } from '../../src/index.ts';

/** Matches a `%` and the digit before it, if any. A backslash escape is matched only to be skipped. */
const PERCENT_OR_ESCAPE = /\\.|\d?%/g;

/** An inline formula of up to this many characters fits the narrowest screen. */
const MAX_FITTING_SYMBOLS = 14;

/** Returns the TeX in a `<code class="language-math">` or in the `<pre>` around one, and otherwise undefined. */
function extractTex(element: Element): string | undefined {
  const code = element.tagName === 'pre' ? element.children[0] : element;
  if (code?.type !== 'element' || code.tagName !== 'code') return undefined;
  if (![code.properties.className].flat().includes('language-math')) return undefined;
  // The formula replaces the whole element, so any other content would be lost.
  if (element.children.length > 1 || code.children.length > 1) return undefined;
  return code.children[0]?.type === 'text' ? code.children[0].value.trim() : undefined;
}

/**
 * Escapes each `%` that is meant as a percent sign, since TeX drops the rest of the line as a comment. That is one
 * after a digit, and any in a formula that shares one line with its delimiters.
 */
function escapePercentSigns(tex: string, { position }: Element): string {
  const isOneLine = position?.start.line === position?.end.line;
  return tex.replace(PERCENT_OR_ESCAPE, (match) => {
    const isComment = match === '%' && !isOneLine;
    return isComment || match.startsWith('\\') ? match : match.replace('%', '\\%');
  });
}

/** Wraps a formula that may be wider than the screen in an element that scrolls, and so must take keyboard focus. */
function wrapForScrolling(mathml: string, displayMode: boolean): string {
  if (displayMode) return `<div class="math-display" tabindex="0">${mathml}</div>`;
  const symbols = mathml.replace(/<[^>]*>/g, '');
  return symbols.length > MAX_FITTING_SYMBOLS ? `<span class="math-inline" tabindex="0">${mathml}</span>` : mathml;
}

/**
 * A rehype plugin that renders code in the language `math` as MathML, using Temml. A formula that cannot be parsed
 * stays code, and gets a warning.
 */
export function rehypeFormulas(options: {
  macros: Record<string, string>;
}): (tree: Root, file: VFile) => Promise<void> {
  return async (tree, file) => {
    const formulas: { element: Element; tex: string; siblings: Root['children'] }[] = [];
    visit(tree, 'element', (element, _index, parent) => {
      const tex = extractTex(element);
      if (!tex || !parent) return undefined;
      formulas.push({ element, tex, siblings: parent.children });
      return SKIP;
    });
    if (formulas.length === 0) return;

    const { default: temml } = await import('temml');
    // Temml adds `\gdef` definitions to this object. It is a copy, so that they apply to this document only.
    const macros = { ...options.macros };
    for (const { element, tex, siblings } of formulas) {
      const displayMode = element.tagName === 'pre';
      try {
        const rendered = temml.renderToString(escapePercentSigns(tex, element), {
          displayMode,
          macros,
          throwOnError: true,
        });
        // `alttext` keeps the TeX source, which feeds show in place of the MathML.
        const mathml = `<math alttext="${escapeHtml(tex)}"${rendered.slice('<math'.length)}`;
        const value = wrapForScrolling(mathml, displayMode);
        siblings[siblings.indexOf(element)] = { type: 'raw', value };
      } catch (error) {
        const reason = (error as Error).message.replace(/\s+/g, ' ').trim();
        const warning = file.message(`The formula cannot be read: ${reason}`, { place: element.position });
        warning.note = 'Correct its TeX, or write \\$ for a dollar sign.';
      }
    }
  };
}
