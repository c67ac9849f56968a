import { definePlugin, type Post } from '../../src/index.ts';
import { remarkDollarMath } from './dollars.ts';
import { rehypeFormulas } from './formulas.ts';

// The bundled `math` plugin. It renders TeX between dollar signs as MathML during the build, with the Temml library.

/** Matches a rendered formula, and captures the display wrapper's start tag, the TeX, and a following `</div>`. */
const FORMULA = /(<div class="math-display"[^>]*>)?<math alttext="([^"]*)".*?<\/math>(<\/div>)?/gs;

/** Matches a long inline formula in its wrapper, and captures the formula. */
const WRAPPED_INLINE_FORMULA = /<span class="math-inline"[^>]*>(<math alttext=.*?<\/math>)<\/span>/gs;

/**
 * Replaces each formula with its TeX in the HTML that goes to feeds and other servers (`portableHtml`). Most feed
 * readers strip MathML tags, which would turn the fraction 1/2 into "12". TeX keeps its meaning everywhere.
 */
function useTexInPortableHtml(post: Post): Post {
  const unwrapped = post.body.portableHtml.replace(WRAPPED_INLINE_FORMULA, '$1');
  const portableHtml = unwrapped.replace(FORMULA, (_formula, displayWrapperStart, tex: string, trailingDivEnd = '') => {
    // The TeX comes from an attribute, in which `&` is already escaped.
    const code = `<code>${tex.replaceAll('<', '&lt;')}</code>`;
    // After an inline formula, a `</div>` belongs to the surrounding HTML and is kept.
    return displayWrapperStart ? `<pre>${code}</pre>` : code + trailingDivEnd;
  });
  // Each photo of an album is a post with a body of its own.
  return { ...post, body: { ...post.body, portableHtml }, photos: post.photos.map(useTexInPortableHtml) };
}

export default definePlugin({
  name: 'math',
  schema: ({ z }) => z.strictObject({ macros: z.record(z.string(), z.string()).default({}) }),
  assets: {
    'math.css': new URL('math.css', import.meta.url),
    'math.woff2': new URL(import.meta.resolve('@fontsource/stix-two-math/files/stix-two-math-latin-400-normal.woff2')),
    'temml.css': new URL(import.meta.resolve('temml/dist/Temml-Local.css')),
    'Temml.woff2': new URL(import.meta.resolve('temml/dist/Temml.woff2')),
  },
  remarkPlugins: [remarkDollarMath],
  rehypePlugins: ({ options }) => [[rehypeFormulas, options]],
  hooks: { 'post:transform': useTexInPortableHtml },
  slots: {
    // `bodies` are the texts that the page shows in full. The stylesheets are linked only if one has a formula.
    head: ({ bodies }, { asset }) =>
      bodies.some(({ html }) => html.includes('<math'))
        ? ['temml.css', 'math.css'].map((name) => `<link rel="stylesheet" href="${asset(name)}">`).join('')
        : undefined,
  },
});
