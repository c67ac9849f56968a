import * as fc from 'fast-check';
import { fromHtml } from 'hast-util-from-html';
import { expect, test } from 'vitest';
import { BUNDLED_PLUGINS } from '../../src/config/schema.ts';
import { buildSite, formatPost } from '../support/sites.js';

// Each `W` in these templates becomes a word that occurs nowhere else. What Markdown hides on purpose is left out:
// comments, link definitions, and the name of a code block's language.

const INLINE = [
  ...['W', 'W W', '*W*', '**W', '_W_', '~W~', '~~W~~', 'W~W', '3~5W', '`W`', '`W|W`', '\\W', 'W | W', '&W;', 'W < W'],
  ...['$W$', '$$W$$', '$$ W', 'W $$', '$$', '$5 W', '$W % W$', '$5% W$', '$\\nope W$', '$|W|$', '\\$W'],
  ...['[W](https://a.example/)', '[W]', '[W', 'https://a.example/W，W', 'www.a.example。W', '#W', '@W', '<b>W</b>'],
  ...['{W, W}', '{W=W}', '{"W": "W"}', '{:W}', '`W`{.a}', '[W](https://a.example/){:target="_blank"}'],
];
const BLOCKS = [
  ...['…', '…\n…', '## …', '…\n===', '> …\n…', '- …\n  …', '1. …\n\n   …', '- [x] …', '\n    …', '---'],
  ...['…\n{: .a}\n…', '{:#a}', '\n<div markdown="1">\n…\n</div>\n', '\n```js title="W" {1}\n…\n```'],
  ...['$$ …\n…\n$$', '$$\n…\n… $$ …', '$$\n…', '> $$ …\n…\n$$', '\n```\n…\n```', '\n```math\nW\n```'],
  ...[
    '> [!NOTE]\n> …',
    '> [!TIP] …',
    '…\n: …\n\n    …',
    ': …',
    '\n| W | W |\n|-|-|\n| … | … |\n…',
    '\n<div>\n…\n</div>\n',
  ],
];
const line = fc.array(fc.constantFrom(...INLINE), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(' '));
const block = fc
  .tuple(fc.constantFrom(...BLOCKS), fc.array(line, { minLength: 3, maxLength: 3 }), fc.constantFrom('\n', '\n\n'))
  .map(([template, lines, end], index = 0) => template.replaceAll('…', () => lines[index++]) + end);
const posts = fc.record({
  template: fc.array(block, { minLength: 1, maxLength: 6 }).map((blocks) => blocks.join('')),
  flavor: fc.constantFrom('tfm', 'gfm'),
  type: fc.constantFrom('essay', 'essay', 'status'),
});

/** Returns the text of an HTML tree without any attribute, so a word that is only in a formula's `alttext` is lost. */
const readText = (node) => (node.type === 'text' ? node.value : (node.children ?? []).map(readText).join(''));

test('the words of the source are in the page and in the feed', { timeout: 120_000 }, async () => {
  const numRuns = Number(process.env.TENTPOST_FUZZ_RUNS ?? 100);
  const samples = (await fc.sample(posts, { seed: 2012, numRuns })).map(({ template, ...front }, index) => {
    const words = [];
    const body = template.replace(/W/g, () => words[words.push(`q${index}x${words.length}z`) - 1]);
    return { body, words, file: formatPost({ ...front, title: front.type === 'essay' ? 'A' : undefined }, body) };
  });
  const site = await buildSite(Object.fromEntries(samples.map(({ file }, index) => [`content/p${index}.md`, file])), {
    // These two plugins never change a text, and are slow.
    plugins: BUNDLED_PLUGINS.filter((name) => name !== 'search' && name !== 'share-images'),
  });

  const findLost = (html, { body, words }) => {
    const text = readText(fromHtml(html));
    const lost = words.filter((word) => !text.includes(word));
    return lost.length > 0 ? [{ body, lost }] : [];
  };
  const readBody = (index) => /<article.*<\/article>/s.exec(site.read(`posts/p${index}/index.html`))[0];
  expect(samples.flatMap((sample, index) => findLost(readBody(index), sample))).toEqual([]);

  const { items } = site.json('feed.json');
  expect(items.length).toBeGreaterThan(9);
  expect(items.flatMap((item) => findLost(item.content_html, samples[/\/p(\d+)\/$/.exec(item.url)[1]]))).toEqual([]);
});
