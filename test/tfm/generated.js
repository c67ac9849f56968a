import * as fc from 'fast-check';

// fast-check generators of random markup and compiler options, for the fuzz and differential tests.

const MARKS = '* ** *** _ __ ~ ~~ ` `` \\ [ ] ( ) < > ! ![ ^ # @ & | : . , - = " \' / ; +'.split(' ');
const SPACES = [
  ' ',
  ' ',
  ' ',
  '  ',
  '    ',
  '\t',
  '\n',
  '\n',
  '\n\n',
  '\n\n',
  '  \n',
  '\r\n',
  '\u00a0',
  '\u2028',
  '\f',
];
const BLOCKS = [
  '> ',
  '- ',
  '* ',
  '1. ',
  '2) ',
  '# ',
  '## ',
  '```',
  '```js\n',
  '~~~',
  '---',
  '===',
  '- [ ] ',
  '- [x] ',
  ': ',
];
const DEFINED = [
  '[^1]',
  '[^1]: ',
  '[^N]',
  '\n\n[^n]: ',
  '[a]',
  '[A][]',
  '[a]: u',
  '\n\n[a]: u "t"\n\n',
  '\n|-|\n',
  '| a | b |\n|:-|-:|\n',
];
const LINKS = [
  '](b.md)',
  '](<c d> "t")',
  '![p](p.png)',
  '[x](javascript:y)',
  '<https://a.example>',
  '{#id}',
  '{: .a t="_b"}',
];
const BARE = ['https://a.example/x_y', 'http://', 'www.', 'www.a.example', 'me@a.example', 'mailto:'];
const TFM = [
  '#tag',
  ' #Café',
  '＃旅行',
  '@ana',
  ' @bo@social.example',
  '^[Jo](0)',
  '^[x](7)',
  '&#35;',
  '&amp;',
  '&#0;',
];
const HTML =
  '<a href="/x">,</a>,<b>,</b>,<pre>,</pre>,<div>,<table><td>,<svg>,<template>,<script>,<!--,-->,<?,<img src=i>';
const WORDS = [
  'a',
  'word',
  'two words',
  '1',
  'é',
  'e\u0301',
  '“',
  '—',
  '€',
  '→',
  '😀',
  '\ud83d',
  '注意：',
  '，',
  '\0',
  '\ufeff',
];

const pieces = fc.oneof(
  ...[MARKS, MARKS, SPACES, SPACES, BLOCKS, DEFINED, LINKS, BARE, TFM, HTML.split(','), WORDS].map((kind) =>
    fc.constantFrom(...kind),
  ),
  fc.constantFrom(...BLOCKS.map((block) => `\n${block}`)),
);

export const sources = fc.array(pieces, { maxLength: 30, size: 'max' }).map((chosen) => chosen.join(''));

/** Generates a short text that is repeated many times, between two other texts. */
export const repetitions = fc
  .tuple(sources, fc.array(pieces, { minLength: 1, maxLength: 3 }), fc.integer({ min: 2, max: 120 }), sources)
  .map(([before, unit, times, after]) => before + unit.join('').repeat(times) + after);

export const options = fc.record({
  flavor: fc.constantFrom('tfm', 'gfm'),
  form: fc.constantFrom(undefined, 'essay', 'status'),
  people: fc.constant({ ana: 'https://ana.example/' }),
  mentions: fc.constant([{ entity: 'https://jo.example/', name: 'jo' }]),
});

export const RUNS = { seed: 2012, numRuns: Number(process.env.TENTPOST_FUZZ_RUNS ?? 300) };
