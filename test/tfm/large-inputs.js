// Each of these three helpers returns a function that builds a text of about `size` characters.
const run =
  (unit, before = '', after = 'x') =>
  (size) =>
    before + unit.repeat(size / unit.length) + after;
const around = (open, close) => (size) => run(open)(size / 2) + run(close)(size / 2);
const numbered = (line, bytesEach) => (size) => Array.from({ length: size / bytesEach }, (_, n) => line(n)).join('');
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
  ...Object.fromEntries(UNITS.map((unit) => [`a run of ${unit}`, run(unit, 'x ')])),
  'nested brackets': around('[', ']'),
  'nested images': around('![', '](u)'),
  emphases: run('some *words* and _more_\n\n'),
  'lines of a quote': run('> some words\n'),
  'list items': run('- some words\n'),
  paragraphs: run('some words\n\n'),
  'headings with one name': run('## The same name\n'),
  links: run('[some words](a.md) '),
  'bare links': run('https://a.example/ '),
  'defined links': numbered((n) => `[a${n}]\n\n[a${n}]: a.md\n\n`, 30),
  footnotes: numbered((n) => `a[^${n}]\n\n[^${n}]: ${'word '.repeat(45)}\n\n`, 250),
  'table cells': run('| one cell | another |\n', '| a | b |\n|-|-|\n'),
  'HTML tags': run('<b>some words</b> '),
  'one code block': run('let a = 1;\n', '```js\n'),
  'hostile code blocks': run(`\`\`\`cs\n${'a.'.repeat(500)}\n\`\`\`\n`),
};

/** Builders, by name, of texts that exceed a limit and are refused. */
export const OUTSIZE = {
  'a run of >': run('>'),
  'nested lists': run('- '),
  'nested emphasis': around('*', '*'),
  'stars and underscores': run('*a_ '),
  'parentheses in a URL': run(')', 'www.a.example/'),
  'hosts in a word': run('www.a_'),
  hashtags: run('#a '),
  'emphases in a paragraph': run('*a* '),
  'nested HTML': run('<div>'),
  'marks beside CJK': run('*注'),
};
