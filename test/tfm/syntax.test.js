import { describe, expect, test } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const renderHtml = (source, options) => renderTfm(source, options).html;

describe('emphasis', () => {
  test.for([
    ['***a***', '<em><strong>a</strong></em>'],
    ['__a__', '<strong>a</strong>'],
    ['*_a_* _*b*_', '<strong><em>a</em></strong> <em><strong>b</strong></em>'],
    ['\ufeff*a*', '<strong>a</strong>'],
    ['😀 a*b*c', '😀 a<strong>b</strong>c'],
    ['*注意：*正文', '<strong>注意：</strong>正文'],
  ])('%j', ([source, html]) => expect(renderHtml(source)).toBe(`<p>${html}</p>`));

  test.for(['tfm', 'gfm'])('works beside CJK punctuation in %s', (flavor) => {
    expect(renderHtml('**注意：**正文', { flavor })).toBe('<p><strong>注意：</strong>正文</p>');
    expect(renderHtml('~~注意：~~正文', { flavor })).toBe('<p><del>注意：</del>正文</p>');
  });
});

describe('a status', () => {
  test.for(['', 'a\n\nb', '[a]\n\n[a]: /a', '![a](a.png)', '<img src="a.png">', 'a <b>b</b>', '<!-- a -->\n\nb'])(
    '%j is a status',
    (source) => expect(compileMarkup(source).form).toBe('status'),
  );

  test.for(['# a', '> a', '- a', '```\na\n```', '---', '|a|\n|-|', '<div>a</div>', 'a[^1]\n\n[^1]: b'])(
    '%j is an essay',
    (source) => expect(compileMarkup(source).form).toBe('essay'),
  );

  test.for(['# a\n- b\n1. c\n> d', 'a\n===\n\n---', '|a|\n|-|', '- [x] a', 'a[^1]\n\n[^1]: b', 'a[^1]\n\n[^1]: b c'])(
    'when declared, shows %j as typed',
    (source) => expect(compileMarkup(source, { form: 'status' }).text).toBe(source),
  );

  test('reads inline markup within block syntax', () => {
    expect(renderHtml('- *a*\r\n    # [b]\n\n[b]: /b', { form: 'status' })).toBe(
      '<p>- <strong>a</strong><br>\n# <a href="/b">b</a></p>',
    );
  });

  test('reads the text under an HTML image', () => {
    expect(renderHtml('<img src="a.png">\n*a*')).toBe('<p><img src="a.png"><br>\n<strong>a</strong></p>');
  });

  test('keeps a long comment hidden', () => {
    expect(compileMarkup('<!-- a\n\nb -->\n\n# c', { form: 'status' }).text).toBe('# c');
  });
});

describe('headings', () => {
  const listAnchors = (source) => compileMarkup(source).anchors;

  test("get unique ids, and the author's own win", () => {
    const source = '# A b!\n# A b\n# `x`[^1]\n# 旅行\n# 🎉\n# Mine\n<h2 id="mine">B</h2><a name="old"></a>\n\n[^1]: n';
    expect(listAnchors(source).join(' ')).toBe('a-b a-b-1 x fnref-1 旅行 section mine-1 mine old footnote-label fn-1');
  });

  test('take an id in braces, which is no hashtag', () => {
    expect(compileMarkup('## A {#own}')).toMatchObject({ anchors: ['own'], text: 'A', hashtags: [] });
    expect(listAnchors('# A { #b }\n# C {: #d}')).toEqual(['b', 'd']);
    expect(compileMarkup('## A \\{#own}', { flavor: 'gfm' }).text).toBe('A {#own}');
  });

  test('link to themselves, but not from inside a link or a summary', () => {
    const source = '# "旅" & b\n\n<div><a href="/"><h2>b</h2></a>\n<details><summary><h2>c</h2></summary></details>';
    expect(compileMarkup(source).parts.filter(({ slot }) => slot === 'anchor')).toEqual([
      { slot: 'anchor', html: '<a class="anchor" href="#%E6%97%85--b" aria-label="&quot;旅&quot; &amp; b"></a>' },
    ]);
  });
});

test('nesting deeper than the parser can read is a UserError, not a crash', () => {
  expect(() => compileMarkup('>'.repeat(10_000))).toThrow(UserError);
});

test('every footnote link leads to an anchor', () => {
  const { parts, anchors } = compileMarkup('a[^注] b[^注] c[^N]\n\n[^注]: x\n[^n]: y');
  const fragments = parts.filter(({ slot }) => slot === 'url').map(({ url }) => decodeURIComponent(url.slice(1)));
  expect(fragments).toHaveLength(6);
  expect(anchors).toEqual(expect.arrayContaining(fragments));
});

test("a row's excess cells join its last column", () => {
  expect(compileMarkup('| a | b |\n|-|-|\n| c | d | #e || *f* |\n| g | h | |')).toMatchObject({
    text: 'a\tb\nc\td | #e | f\ng\th',
    hashtags: ['e'],
  });
});

test('a footnote that is not shown gets a warning', () => {
  expect(compileMarkup('a[^n]\n\n[^N]: b\n[^n]: c\n[^2]: d').warnings).toMatchObject([
    { line: 4, cause: 'The second footnote [^n] is not shown.' },
    { line: 5, cause: 'The footnote [^2] is not shown, because nothing refers to it.' },
  ]);
});
