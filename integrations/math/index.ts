import { definePlugin, type Post } from '../../src/index.ts';
import { remarkDollars } from './dollars.ts';
import { rehypeFormulas } from './formulas.ts';

const FORMULA = /(<div class="math-display"[^>]*>)?<math alttext="([^"]*)".*?<\/math>(<\/div>)?/gs;

/** Most feed readers drop MathML's tags, which would make 12 of one half. TeX keeps its meaning everywhere. */
function withTexInFeeds(post: Post): Post {
  const portableHtml = post.body.portableHtml.replace(FORMULA, (_formula, opening, tex: string, closing = '') => {
    const code = `<code>${tex.replaceAll('<', '&lt;')}</code>`;
    return opening ? `<pre>${code}</pre>` : code + closing;
  });
  return { ...post, body: { ...post.body, portableHtml }, photos: post.photos.map(withTexInFeeds) };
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
  remarkPlugins: [remarkDollars],
  rehypePlugins: ({ options }) => [[rehypeFormulas, options]],
  hooks: { 'post:transform': withTexInFeeds },
  slots: {
    head: ({ bodies }, { asset }) =>
      bodies.some(({ html }) => html.includes('<math'))
        ? ['temml.css', 'math.css'].map((name) => `<link rel="stylesheet" href="${asset(name)}">`).join('')
        : undefined,
  },
});
