import { describe, expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

describe.for(['tfm', 'gfm'])('in %s', (flavor) => {
  test.for([
    '3~5명이 10~20일',
    'a~b~',
    'H~2~O',
    '3~5 or 10~20',
    '월~금, 토~일',
    '1일(월)~(금), 8일(월)~(금)',
    '10%~20%, 30%~',
    '~5 km, or 10~20',
    '好的~谢谢~',
    '~/src and a~b',
  ])('%j is shown as typed', (source) => {
    expect(compileMarkup(source, { flavor })).toMatchObject({
      parts: [`<p>${source}</p>`],
      text: source,
      opening: source,
    });
  });

  test.for([
    ['~word~', '<del>word</del>'],
    ['a (~two words~), b', 'a (<del>two words</del>), b'],
    ['_~a~_', '<em><del>a</del></em>'],
    ['a~~b~~c', 'a<del>b</del>c'],
    ['~3~5 days~', '<del>3~5 days</del>'],
    ['~~3~5명~~ 10~20일', '<del>3~5명</del> 10~20일'],
    ['~취소~를', '<del>취소</del>를'],
    ['[a~b~](/u)', '<a href="/u">a~b~</a>'],
    ['![1~2, 3~4](/u)', '<img src="/u" alt="1~2, 3~4">'],
  ])('%j gives %j', ([source, html]) => expect(renderTfm(source, { flavor }).html).toBe(`<p>${html}</p>`));
});
