import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const RUNS = { seed: 2012, numRuns: 600 };
const people = { ana: 'https://ana.example/' };
const mentions = [{ entity: 'https://jo.example/', name: 'jo' }];

const MARKUP = [
  ...['*', '**', '_', '~', '`', '\\', '[', ']', '(', ')', '<', '>', '!', '^', '#', '@', '&', '|', ' ', '  ', '\t'],
  ...['\n', '\n\n', '\r\n', '\n> ', '\n- ', '\n1. ', '\n# ', '\n```js\n', '\n| a |\n|-|\n', '[^1]', '\n\n[^1]: '],
  ...[' #tag', ' #Café', ' ＃旅行', ' @ana', ' @jo', ' @bo@social.example', '^[Jo](0)', '^[x](7)', '&#35;', '\\#no'],
  ...[
    '[a 😀](https://a.example/)',
    '](b.md)',
    ' https://a.example/x#y ',
    'www.a.example',
    'me@a.example',
    '![p](p.png)',
  ],
  ...[
    '<a href="/x">',
    '</a>',
    '<b>',
    '</b>',
    '<pre>',
    '</pre>',
    '<div>',
    '<table><td>',
    '<svg>',
    '<br>',
    '<!--',
    '-->',
  ],
  ...['word', '😀', '👨‍👩‍👧', '\ud83d', '\ude00', 'e\u0301', '注意：', '\u00a0', '\0', '\ufeff'],
];
const piece = fc.oneof(
  { arbitrary: fc.constantFrom(...MARKUP), weight: 9 },
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const sources = fc.array(piece, { maxLength: 40, size: 'max' }).map((pieces) => pieces.join(''));
const forms = fc.constantFrom(undefined, 'status', 'essay');

test('spans slice the text exactly and never overlap', async () => {
  const seen = { mentions: 0, hashtags: 0, links: 0 };
  const property = fc.property(sources, forms, (source, form) => {
    const { text, entities } = compileMarkup(source, { form, people, mentions });
    const letters = [...text];
    const slice = ({ pos, len }) => letters.slice(pos, pos + len).join('');

    for (const link of entities.links) expect(slice(link)).toBe(link.text);
    for (const tag of entities.hashtags) expect(slice(tag).toLowerCase().replace('＃', '#')).toBe(`#${tag.name}`);
    for (const mention of entities.mentions) {
      const spelled = slice(mention).toLowerCase();
      expect([mention.name, `@${mention.name}`, mention.id.replace('acct:', '@')].map(lower)).toContain(spelled);
    }

    let end = 0;
    for (const { pos, len, indices } of Object.values(entities).flat().sort(byPosition)) {
      expect(pos).toBeGreaterThanOrEqual(end);
      expect(len).toBeGreaterThan(0);
      expect(indices).toEqual([pos, pos + len - 1]);
      end = pos + len;
    }
    expect(end).toBeLessThanOrEqual(letters.length);
    expect(text.isWellFormed()).toBe(true);
    for (const kind in seen) seen[kind] += entities[kind].length;
  });
  await fc.assert(property, RUNS);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
});

test('the result is plain JSON, and the same each time', async () => {
  const property = fc.property(sources, forms, (source, form) => {
    const markup = compileMarkup(source, { form, people, mentions });
    expect(JSON.parse(JSON.stringify(markup))).toStrictEqual(compileMarkup(source, { form, people, mentions }));
    // No random (version 4) UUID may be left in the output.
    expect(JSON.stringify(markup)).not.toMatch(/[\da-f]{8}-[\da-f]{4}-4/);
  });
  await fc.assert(property, { ...RUNS, numRuns: 100 });
});

test('a text with all its punctuation escaped has no hashtag and no mention', async () => {
  const property = fc.property(sources, forms, (source, form) => {
    // The character class is all ASCII punctuation.
    const escaped = source.replace(/[!-/:-@[-`{-~]/g, '\\$&').replaceAll('＃', '&#xff03;');
    const { entities } = compileMarkup(escaped, { form, people, mentions });
    expect([...entities.hashtags, ...entities.mentions]).toEqual([]);
  });
  await fc.assert(property, { ...RUNS, numRuns: 100 });
});

test('a text taken for a status renders as if it were declared one', async () => {
  const property = fc.property(sources, (source) => {
    fc.pre(compileMarkup(source).form === 'status');
    expect(renderTfm(source)).toEqual(renderTfm(source, { form: 'status' }));
  });
  await fc.assert(property, { ...RUNS, numRuns: 100 });
});

function lower(text) {
  return text.toLowerCase();
}

function byPosition(a, b) {
  return a.pos - b.pos;
}
