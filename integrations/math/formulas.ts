import type { Element, Root } from 'hast';
import { SKIP, visit } from 'unist-util-visit';
import type { VFile } from 'vfile';
import { escapeHtml } from '../../src/index.ts';

function texOf(element: Element): string | undefined {
  const code = element.tagName === 'pre' ? element.children[0] : element;
  if (code?.type !== 'element' || code.tagName !== 'code') return undefined;
  if (![code.properties.className].flat().includes('language-math')) return undefined;
  return code.children[0]?.type === 'text' ? code.children[0].value.trim() : undefined;
}

/** Turns code of the language `math` into MathML. A formula that cannot be read stays code, with a warning. */
export function rehypeFormulas(options: {
  macros: Record<string, string>;
}): (tree: Root, file: VFile) => Promise<void> {
  return async (tree, file) => {
    const found: { element: Element; tex: string; siblings: Root['children'] }[] = [];
    visit(tree, 'element', (element, _index, parent) => {
      const tex = texOf(element);
      if (!tex || !parent) return undefined;
      found.push({ element, tex, siblings: parent.children });
      return SKIP;
    });
    if (found.length === 0) return;

    const { default: temml } = await import('temml');
    // Temml adds what `\gdef` defines, which must last for this text and no other.
    const macros = { ...options.macros };
    for (const { element, tex, siblings } of found) {
      const displayMode = element.tagName === 'pre';
      try {
        const rendered = temml.renderToString(tex, { displayMode, macros, throwOnError: true });
        const mathml = `<math alttext="${escapeHtml(tex)}"${rendered.slice('<math'.length)}`;
        // A wide formula scrolls, so the keyboard must be able to reach it.
        const value = displayMode ? `<div class="math-display" tabindex="0">${mathml}</div>` : mathml;
        siblings[siblings.indexOf(element)] = { type: 'raw', value };
      } catch (caught) {
        const reason = (caught as Error).message.replace(/\s+/g, ' ').trim();
        const warning = file.message(`The formula cannot be read: ${reason}`, { place: element.position });
        warning.note = 'Correct its TeX, or write \\$ for a dollar sign.';
      }
    }
  };
}
