import { readdirSync } from 'node:fs';
import * as fc from 'fast-check';
import { fromHtml } from 'hast-util-from-html';
import { expect, test } from 'vitest';
import { BUNDLED_PLUGINS } from '../../src/config/schema.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { buildSite, formatPost } from '../support/sites.js';

// Each `W` in these templates becomes a word that occurs nowhere else. What Markdown hides on purpose is left out:
// comments, link definitions, the target of a wikilink that has a label, and the name of a code block's language.

const INLINE = [
  ...['W', 'W W', '*W*', '**W', '_W_', '~W~', '~~W~~', 'W~W', '3~5W', '`W`', '`W|W`', '\\W', 'W | W', '&W;', 'W < W'],
  ...['$W$', '$$W$$', '$$ W', 'W $$', '$$', '$5 W', '$W % W$', '$5% W$', '$\\nope W$', '$|W|$', '\\$W'],
  ...['[W](https://a.example/)', '[W]', '[W', 'https://a.example/W，W', 'www.a.example。W', '#W', '@W', '<b>W</b>'],
  ...['[[W]]', '[[p0|W]]', '[[p1#W]]', '[[W#W]]', '[[p0\\|W]]', '![[W.png]]', '[[W', '==W==', 'W == W', '![[note]]'],
  ...[
    '{{< key W >}}',
    '{{< key "W *W*" />}}',
    '{{% nope W %}}',
    '{{< box W >}}W{{< /box >}}',
    '{{</* W */>}}',
    '{{< W',
  ],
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
    '> [!faq]- …\n> …',
    '{{< box W >}}\n…\n\n…\n{{< /box >}}',
    '- {{< nope >}}\n  …\n  {{< /nope >}}',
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

const CONFIG = `export default {
  url: 'https://blog.example/',
  plugins: ${JSON.stringify(BUNDLED_PLUGINS)},
  shortcodes: {
    key: ({ args, html }) => html\`<kbd>\${args[0]}</kbd>\`,
    box: ({ args, inner, html }) => html\`<aside><b>\${args[0]}</b> \${inner}</aside>\`,
  },
};`;

test('every plugin in integrations/ is on in the test below', () => {
  const folders = readdirSync(packageFile('integrations'), { withFileTypes: true }).filter((entry) =>
    entry.isDirectory(),
  );
  expect(BUNDLED_PLUGINS.toSorted()).toEqual(folders.map(({ name }) => name).sort());
});

/** Returns the text of an HTML tree without any attribute, so a word that is only in a formula's `alttext` is lost. */
const readText = (node) => (node.type === 'text' ? node.value : (node.children ?? []).map(readText).join(''));

test('the words of the source are in the page and in the feed', { timeout: 120_000 }, async () => {
  const numRuns = Number(process.env.TENTPOST_FUZZ_RUNS ?? 100);
  const samples = (await fc.sample(posts, { seed: 2012, numRuns })).map(({ template, ...front }, index) => {
    const words = [];
    const body = template.replace(/W/g, () => words[words.push(`q${index}x${words.length}z`) - 1]);
    // With one summary, the posts share their card for link previews, which is slow to draw.
    return {
      body,
      words,
      file: formatPost({ ...front, summary: 'B', title: front.type === 'essay' ? 'A' : undefined }, body),
    };
  });
  const site = await buildSite({
    ...Object.fromEntries(samples.map(({ file }, index) => [`content/p${index}.md`, file])),
    'content/note.md': formatPost({ date: '2020-01-01' }, 'An embedded note.'),
    'tentpost.config.mjs': CONFIG,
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
