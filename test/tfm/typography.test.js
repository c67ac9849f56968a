import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const ON = { typography: true, emoji: true, form: 'essay' };

test.for([
  ['Go. --Ana', 'Go. –Ana'],
  [`"It's 'fine'," she said.`, '“It’s ‘fine’,” she said.'],
  [
    `The '90s, class of '99, 'tis rock 'n' roll, the boys' 1990's`,
    'The ’90s, class of ’99, ’tis rock ’n’ roll, the boys’ 1990’s',
  ],
  [`'42 is it' and press 'n' now`, '‘42 is it’ and press ‘n’ now'],
  [`He is 5'10" and has a 27" screen, "No. 5"`, `He is 5'10" and has a 27" screen, “No. 5”`],
  ['It rained---all day, 1--2 -- "wait--" so... "a"--b', 'It rained—all day, 1–2 – “wait–” so… “a”–b'],
  [`"*a*" *"b"* "[c](u)," \`d\`'s "\`e\`" ("f") _g_'s`, '“a” “b” “c,” d’s “e” (“f”) g’s'],
  [`"'a'" "...b" ""`, '“‘a’” “…b” “”'],
  ['"a\n\n"b"[^1] c\n\n[^1]: "d"', '“a\n\n“b”[1] c\n\n[1] “d”'],
  ['<div>"a"</div><p lang="de">"b"</p>', '“a”\n\n„b“'],
  ['"https://a.example/a--b" costs $5, "or" $6', '“https://a.example/a--b” costs $5, “or” $6'],
  ['\\"a\\" b\\--c \\:smile: "d"', '"a" b--c :smile: “d”'],
  [':smile: :+1::tada: (:white_check_mark:) 好:100:', '😄 👍🎉 (✅) 好💯'],
])('%j is shown as %j', ([source, text]) => expect(renderTfm(source, ON).text).toBe(text));

test.for([
  ['de', '„a ‚b‘ c’d“'],
  ['de-CH', '«a ‹b› c’d»'],
  ['fr', '«\u00a0a “b” c’d\u00a0»'],
  ['es', '«a “b” c’d»'],
  ['it', '«a “b” c’d»'],
  ['pt-BR', '“a ‘b’ c’d”'],
  ['pt-PT', '«a “b” c’d»'],
  ['nl', '“a ‘b’ c’d”'],
  ['ru', '«a „b“ c’d»'],
  ['pl', '„a «b» c’d”'],
  ['sv', '”a ’b’ c’d”'],
  ['zh-Hant', '「a 『b』 c’d」'],
  ['tlh', '“a ‘b’ c’d”'],
])('the quotes of %s', ([lang, text]) => expect(renderTfm(`"a 'b' c'd"`, { ...ON, lang }).text).toBe(text));

test.for([
  ['ja', `彼は"これは'本'だ"と言った`, '彼は「これは『本』だ」と言った'],
  ['zh', '他说："你好。"然后"走"了', '他说：“你好。”然后“走”了'],
  ['fr', `l'"été" et " oui "`, 'l’«\u00a0été\u00a0» et «\u00a0oui\u00a0»'],
  ['nl', "'s avonds is 't 'goed'", '’s avonds is ’t ‘goed’'],
  ['ru', 'Это -- дом, 1--2', 'Это — дом, 1–2'],
  ['he', 'צה"ל', 'צה"ל'],
])('in %s, %j', ([lang, source, text]) => expect(renderTfm(source, { ...ON, lang }).text).toBe(text));

test.for([
  ...['`"a" -- :smile:`', '```\n"a" -- :smile:\n```', '<kbd>"a"</kbd> <samp>--</samp>', '<pre>"a"...</pre>'],
  ...['<b title="it\'s -- :smile:">a</b>', '<script>a("b")</script>', "$f'(x) -- y$", '@a--b@c--d.example'],
  ...["https://a.example/it's--a...b/:smile:/c", 'a.example/b--c', 'a--b@c.example', 'go test ./...', 'i--; a --> b'],
  ...['git push --force (--dry-run) --a="b c"', '{{< a b="c" >}} {"a": "b"}', '----- a ....'],
  ...['10:30:00 10:100:00 a::b::c :nonesuch: :constructor:'],
])('%j stays as typed', (source) => expect(renderTfm(source, ON).html).toBe(renderTfm(source, { form: 'essay' }).html));

test('each option is off unless set', () => {
  expect(renderTfm('"a" :smile:').text).toBe('"a" :smile:');
  expect(renderTfm('"a" :smile:', { typography: true }).text).toBe('“a” :smile:');
  expect(renderTfm('"a" :smile:', { emoji: true }).text).toBe('"a" 😄');
});

test("a heading's id does not change, though its text does", () => {
  const source = `## "A" -- _b's_... :smile:\n## :tada:`;
  expect(compileMarkup(source, { ...ON, lang: 'fr' }).anchors).toEqual(compileMarkup(source).anchors);
  expect(renderTfm(source, ON).html).toContain('>“A” – <em>b’s</em>… 😄</h2>');
});

test('entities and the opening refer to the text as it is shown', () => {
  const { text, entities, opening } = compileMarkup('So... :smile: --- "#a" [it\'s](https://a.example/)', ON);
  const cut = ({ pos, len }) => [...text].slice(pos, pos + len).join('');
  expect([...entities.hashtags, ...entities.links].map(cut)).toEqual(['#a', 'it’s']);
  expect(opening).toBe('So… 😄 — “#a” it’s');
});
