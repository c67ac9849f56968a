import { describe, expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

describe.for(['tfm', 'gfm'])('in %s', (flavor) => {
  test.for([
    ['请看 https://a.example/page，然后继续。', ['https://a.example/page']],
    ['请看https://a.example。然后', ['https://a.example']],
    ['（https://a.example/a_(b)）と「http://b.example/?q=1」', ['https://a.example/a_(b)', 'http://b.example/?q=1']],
    ['https://a.example/1、https://a.example/2！', ['https://a.example/1', 'https://a.example/2']],
    ['(https://a.example/a).，好', ['https://a.example/a']],
    ['见 www.a.example/a；或：www.b.example，www.c.example？好', ['www.a.example/a', 'www.b.example', 'www.c.example']],
    ['[注 https://a.example/a，然后', ['https://a.example/a']],
    ['“https://a.example/a”和 https://a.example/b……好', ['https://a.example/a', 'https://a.example/b']],
    ['https://ja.wikipedia.org/wiki/佐々木・ジョーンズ。次', ['https://ja.wikipedia.org/wiki/佐々木・ジョーンズ']],
    ['https://例子.example/한글?q=中文#节 好', ['https://例子.example/한글?q=中文#节']],
    ['http，https://，www。h。', []],
  ])('%j has the links %j', ([source, links]) => {
    const { text, entities, opening } = compileMarkup(source, { flavor });
    expect(entities.links.map((link) => link.text)).toEqual(links);
    expect(entities.links.map(({ url }) => decodeURI(url))).toEqual(links.map((url) => url.replace(/^w/, 'http://w')));
    expect([text, opening]).toEqual([source, source]);
  });
});

test('the text after a bare link is markup again', () => {
  expect(renderTfm('**https://a.example**，`b`').html).toBe(
    '<p><strong><a href="https://a.example">https://a.example</a></strong>，<code>b</code></p>',
  );
  expect(compileMarkup('https://a.example/#a，#旅行。：www.a.example，\\#不 #是').hashtags).toEqual(['旅行', '是']);
});

test.for(['<https://a.example/甲，乙>', '[a](https://a.example/甲，乙)'])('%j keeps its punctuation', (source) => {
  expect(decodeURI(compileMarkup(source).entities.links[0].url)).toBe('https://a.example/甲，乙');
});

test("a link in an app's plain text ends at the same place", () => {
  const plain = '请看 https://a.example/页，然后*继续*。';
  const { text, entities } = compileMarkup(convertToMarkdown({ plain }));
  expect([text, ...entities.links.map((link) => link.text)]).toEqual([plain, 'https://a.example/页']);
});
