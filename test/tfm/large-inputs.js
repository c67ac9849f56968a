// Each of these three helpers returns a function that builds a text of about `size` characters.
const repeatUnit =
  (unit, before = '', after = 'x') =>
  (size) =>
    before + unit.repeat(size / unit.length) + after;
const nestPairs = (open, close) => (size) => repeatUnit(open)(size / 2) + repeatUnit(close)(size / 2);
const numberLines = (line, bytesEach) => (size) => Array.from({ length: size / bytesEach }, (_, n) => line(n)).join('');
const UNITS = [
  '*',
  '*a ',

  '_',
  '_a ',
  '~a ',
  '[',
  ']',
  '[a](',
  '![',
  '#',

  '`',
  '`a``',
  '<',
  '<a ',
  '@',
  '@a ',
  'a@',
  'a.',
  '|',
  '&',
  '&amp;',
];

/** Builders, by name, of texts of about a given size that stay within every limit. */
export const LARGE = {
  ...Object.fromEntries(UNITS.map((unit) => [`a run of ${unit}`, repeatUnit(unit, 'x ')])),
  'nested brackets': nestPairs('[', ']'),
  'nested images': nestPairs('![', '](u)'),
  emphases: repeatUnit('some *words* and _more_\n\n'),
  'lines of a quote': repeatUnit('> some words\n'),
  'list items': repeatUnit('- some words\n'),
  paragraphs: repeatUnit('some words\n\n'),
  'headings with one name': repeatUnit('## The same name\n'),
  links: repeatUnit('[some words](a.md) '),
  'bare links': repeatUnit('https://a.example/ '),
  'defined links': numberLines((n) => `[a${n}]\n\n[a${n}]: a.md\n\n`, 30),
  footnotes: numberLines((n) => `a[^${n}]\n\n[^${n}]: ${'word '.repeat(45)}\n\n`, 250),
  'table cells': repeatUnit('| one cell | another |\n', '| a | b |\n|-|-|\n'),
  'HTML tags': repeatUnit('<b>some words</b> '),
  'one code block': repeatUnit('let a = 1;\n', '```js\n'),
  'hostile code blocks': repeatUnit(`\`\`\`cs\n${'a.'.repeat(500)}\n\`\`\`\n`),
};

/** Builders, by name, of texts that exceed a limit and are refused. */
export const OVER_LIMIT = {
  'a run of >': repeatUnit('>'),
  'nested lists': repeatUnit('- '),
  'nested emphasis': nestPairs('*', '*'),
  'stars and underscores': repeatUnit('*a_ '),
  'parentheses in a URL': repeatUnit(')', 'www.a.example/'),
  'hosts in a word': repeatUnit('www.a_'),
  hashtags: repeatUnit('#a '),
  'emphases in a paragraph': repeatUnit('*a* '),
  'nested HTML': repeatUnit('<div>'),
  'marks beside CJK': repeatUnit('*注'),
};
