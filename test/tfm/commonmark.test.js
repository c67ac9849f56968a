import { tests } from 'commonmark-spec';
import rehypeRaw from 'rehype-raw';
import rehypeStringify from 'rehype-stringify';
import { unified } from 'unified';
import { expect, test } from 'vitest';
import { renderTfm } from '../../src/tfm/index.ts';

/**
 * The numbers of the CommonMark examples that Tentpost renders differently, by reason. docs/markup.md lists them too.
 */
const DIFFERENCES = {
  'GFM links a bare URL': [602, 608, 611],
  'GFM links a bare e-mail address': [606, 612],
};

const html = unified().use(rehypeRaw).use(rehypeStringify);

/** Parses HTML as a browser would, and removes only what Tentpost adds: heading ids, tab stops and highlighting. */
function normalizeHtml(markup) {
  const tree = html.runSync({ type: 'root', children: [{ type: 'raw', value: markup.trim() }] });
  return html.stringify({ ...tree, children: tree.children.flatMap(stripAdditions) }).trim();
}

function stripAdditions(node) {
  if (node.type !== 'element') return [node];
  const { tagName, properties } = node;
  const children = node.children.flatMap(stripAdditions);
  if (properties.className?.includes('token')) return children;
  // An unclosed <style> takes in the final newline, which is trimmed everywhere else.
  if (tagName === 'style') children[0].value = children[0].value.trimEnd();
  if (/^h\d$/.test(tagName)) delete properties.id;
  if (tagName === 'pre' || tagName === 'table') delete properties.tabIndex;
  if (tagName === 'pre' && properties.className?.[0].startsWith('language-')) delete properties.className;
  return [{ ...node, children, properties: Object.fromEntries(Object.entries(properties).sort()) }];
}

test('gfm agrees with every CommonMark example but the known ones', () => {
  const differing = tests.filter((example) => {
    const [source, expected] = [example.markdown, example.html].map((text) => text.replaceAll('→', '\t'));
    const actual = renderTfm(source, { flavor: 'gfm', form: 'essay' }).html;
    return normalizeHtml(actual) !== normalizeHtml(expected);
  });
  expect(tests).toHaveLength(652);
  expect(differing.map(({ number }) => number)).toEqual(
    Object.values(DIFFERENCES)
      .flat()
      .sort((a, b) => a - b),
  );
});
