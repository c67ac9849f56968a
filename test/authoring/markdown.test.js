import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { editPostText } from '../../src/authoring/edit-post-text.ts';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { splitFrontMatter } from '../../src/content/front-matter/split.ts';
import { renderTfm } from '../../src/tfm/index.ts';

describe('plain text', () => {
  test('stays readable in its file, and keeps its URLs, hashtags and addresses live', () => {
    const plain = "It's 5 - 3 = 2, snake_case & more: https://a.example/x_y?z=1 #tents @ana@social.example.";
    expect(convertToMarkdown({ plain })).toBe(plain);
    expect(renderTfm(plain).entities).toMatchObject({ links: [{}], hashtags: [{}], mentions: [{}] });
  });

  test('is shown as it was typed, whatever Markdown syntax it contains', async () => {
    const marks = String.raw`* ** _ __ ~ \ \\ [a](b) ![ ] ^[a](0) <b> </b> <!-- &amp; &#42; # ## > - + = --- === 1. 2) | |-| : [^1] [a]:`;
    const piece = fc.constantFrom(
      ...marks.split(' '),
      '`',
      '```',
      'word',
      'é',
      ' ',
      ' ',
      '\n',
      '\n\n',
      ' https://a.example/*_x_',
      ' www.a.example ',
      'www.a.example/x',
      'https://a.example/x',
      'HTTP://',
    );
    const property = fc.property(
      fc.array(piece, { maxLength: 12 }),
      fc.constantFrom('tfm', 'gfm'),
      fc.constantFrom('essay', undefined),
      (pieces, flavor, form) => {
        const plain = pieces.join('');
        const { text, html } = renderTfm(convertToMarkdown({ plain }), { flavor, form });
        expect(text.split(/\s+/).join(' ')).toBe(plain.trim().split(/\s+/).join(' '));
        expect(html.replace(/<\/?(p|br|a|span)\b[^>]*>/g, '')).not.toContain('<');
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 1500 });
  });
});

test.each([
  ['<p>An <em>odd</em> <b>day</b>, 2 * 3</p><ul><li>one</li></ul>', 'An _odd_ **day**, 2 \\* 3\n\n- one'],
  ['<script>alert(1)</script><p onclick="x()">Hi<iframe src="https://a.example"></iframe></p>', 'Hi'],
  [
    '<a href="javascript:x()">a</a> <a href="../draft/secret.pdf">b</a> <a href="https://a.example/">c</a>',
    'a b [c](https://a.example/)',
  ],
  ['<img src="../draft/secret.png"><img src="upload" alt="Mine">', '![Mine](mine.jpg)'],
  ['<dl><dt>a</dt><dd>b</dd></dl><section>c</section><section>d</section>', '- a\n\n  b\n\nc\n\nd'],
  ['&lt;script&gt;', '\\<script>'],
])('the HTML %s becomes %j', (html, markdown) => {
  expect(convertToMarkdown({ html }, new Map([['upload', 'mine.jpg']]))).toBe(markdown);
});

test.each([
  [{ plain: '\0# One' }, '# One'],
  [{ plain: 'https://a.example/x<b>' }, 'https://a.example/x<b>'],
  [{ html: '<h2>One {#two}</h2>' }, 'One {#two}'],
  [{ html: '<table><tr><td><pre>x\n&lt;b&gt;</pre></td></tr></table>' }, 'x <b>'],
])('%j reads as %j', (sent, shown) => {
  expect(renderTfm(convertToMarkdown(sent), { form: 'essay' }).text.trim()).toBe(shown);
});

test("adding front matter keeps the indent of the body's first line", () => {
  expect(editPostText('\n    one\n    two\n', { title: 'Code' })).toBe('---\ntitle: Code\n---\n\n    one\n    two\n');
});

test('HTML whose text would come out as HTML is refused', () => {
  const html = '<h3><pre>x\n\n&lt;b&gt;</pre></h3>';
  expect(() => convertToMarkdown({ html })).toThrow('cannot be written as Markdown');
});

describe('editPostText', () => {
  test('changes only the lines of its keys in YAML', () => {
    const head = [
      '# Kept',
      "title:   'Old'  # remark",
      'tags:',
      '  - a',
      '  - b',
      '',
      '# Also kept',
      'rank: 1.10',
      'summary: |',
      '  Long',
    ];
    const text = `---\n${head.join('\n')}\n---\nBody\n`;
    expect(editPostText(text, { title: 'New: one', tags: null, rank: undefined, summary: 'Short', lang: 'de' })).toBe(
      '---\n# Kept\ntitle: "New: one"  # remark\n\n# Also kept\nrank: 1.10\nsummary: Short\nlang: de\n---\nBody\n',
    );
    expect(editPostText(text, { title: 'Old', gone: null })).toBe(text);
  });

  test('changes only the lines of its keys in TOML', () => {
    const text =
      '+++\n# Kept\ntitle = "Old #1" # remark\ntags = [\n  "a",\n]\n\n[location]\nlat = 1\nlon = 2\n\n[extra]\ntitle = "Other"\n+++\nBody\n';
    expect(editPostText(text, { title: 'New', tags: null, location: { lat: 3, lon: 4 }, lang: 'de' }, 'Fresh')).toBe(
      '+++\n# Kept\ntitle = "New" # remark\n\nlocation = { lat = 3, lon = 4 }\n\nlang = "de"\n[extra]\ntitle = "Other"\n+++\n\nFresh\n',
    );
  });

  test('does not let a value or the body inject a key', async () => {
    const hostile = fc.array(
      fc.constantFrom('\n', '---', '+++', 'draft: true', 'draft = true', '"', "'", ' #', ': ', 'x', '\r', '\\'),
      { minLength: 1 },
    );
    const files = fc.constantFrom(
      'Body',
      '---\nid: a\n---\n',
      '---\n id: a\n---\n',
      '---\n{ "id": "a" }\n---\n',
      '+++\nid = "a"\n+++\n',
    );
    const property = fc.property(files, hostile, (file, pieces) => {
      const title = pieces.join('');
      const { id: _, ...data } = splitFrontMatter(editPostText(file, { title }, title).replace(/\r\n?/g, '\n')).data;
      expect(data).toEqual({ title });
    });
    await fc.assert(property, { seed: 6, numRuns: 600 });
  });
});
