import { beforeAll, describe, expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { compileWithShortcodes } from '../../src/content/texts/shortcodes.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { fillSlots } from '../../src/tfm/slots/fill.ts';
import { createTestSite, formatPost } from '../support/sites.js';

const DEFINITIONS = {
  key: ({ args, html }) => html`<kbd>${args[0]}</kbd>`,
  say: ({ args }) => args[0],
  args: ({ args }) => JSON.stringify(args),
  param: ({ args, frontMatter }) => frontMatter[args[0]] ?? '',
  note: ({ args, inner, html }) => html`<aside title=${args.title}>${inner}</aside>`,
  small: ({ inner, html }) => html`<small>${inner}</small>`,
  verse: ({ rawInner, html }) => html`<pre>${rawInner}</pre>`,
  rule: ({ html }) => html`<hr>`,
  link: ({ args, html }) => html`<a ${args[0] && html`href='${args[0]}'`}>go</a>`,
  trusted: ({ rawInner, html }) => html.unsafe(rawInner),
  stub: () => {},
  script: ({ args, html }) => html`<script>go("${args[0]}")</script>`,
  handler: ({ args, html }) => html`<b onclick="go('${args[0]}')">x</b>`,
  tag: ({ args, html }) => html`<${args[0]}>x`,
  attribute: ({ args, html }) => html`<b ${args[0]}>x</b>`,
  joined: ({ inner }) => `<b>${inner}</b>`,
};

async function compile(body, form = 'essay') {
  const source = { body, text: formatPost({ Mood: 'calm', password: 'hush' }, body) };
  const byName = new Map(Object.entries(DEFINITIONS));
  const markup = await compileWithShortcodes(
    source,
    { form, typography: true, emoji: true },
    { byName },
    compileMarkup,
  );
  const html = fillSlots(markup.parts, (slot) => slot.url ?? slot.name ?? '');
  return { ...markup, html: html.replace(/(?<=>)\n+|\n+(?=<)/g, '').replaceAll('&lt;', '‹') };
}

test.each([
  ['Press {{< key Esc >}}.', '<p>Press <kbd>Esc</kbd>.</p>'],
  ['{{% key Esc /%}} *now*', '<p><kbd>Esc</kbd> <strong>now</strong></p>'],
  ['{{<key "*a* #b @c -- www.d.example <i>">}}', '<p><kbd>*a* #b @c -- www.d.example ‹i></kbd></p>'],
  ['{{< args a\n b="c \\" >}}" `d"`\n\n e=f/g >}}', '<p>{"0":"a","1":"d\\"","b":"c \\" >}}","e":"f/g"}</p>'],
  [`{{< say "it's -- :smile: ..." >}}`, "<p>it's -- :smile: ...</p>"],
  ['{{< param Mood >}}{{< param password >}}', '<p>calm</p>'],
  ['A\n{{< rule >}}\n_B_', '<p>A</p><hr><p><em>B</em></p>'],
  [
    'A {{< note title="x onclick=y" >}}_B_{{< /note >}} C',
    '<p>A </p><aside title="x onclick=y"><em>B</em></aside><p> C</p>',
  ],
  [
    '{{< note >}}\n    - a\n\n    {{< key b >}}\n{{< /note >}}',
    '<aside title=""><ul><li>a</li></ul><p><kbd>b</kbd></p></aside>',
  ],
  [
    '{{< note >}}\n{{< note >}}\na\n{{< /note >}}\n{{< /note >}}',
    '<aside title=""><aside title=""><p>a</p></aside></aside>',
  ],
  ['> {{< note >}}\n> a\n>\n> b\n> {{< /note >}}', '<blockquote><aside title=""><p>a</p><p>b</p></aside></blockquote>'],
  ['- {{< note >}}\n  a\n  {{< /note >}}\n- b', '<ul><li><aside title=""><p>a</p></aside></li><li><p>b</p></li></ul>'],
  [
    '{{< small >}}https://a.example{{< /small >}}',
    '<p><small><a href="https://a.example">https://a.example</a></small></p>',
  ],
  ['{{< verse >}}*a*\n\n  <b>{{< /verse >}}', '<pre>*a*\n\n  ‹b></pre>'],
  ['{{< trusted >}}<b>a</b>{{< /trusted >}}', '<p><b>a</b></p>'],
  ['[a]({{< say "/b c)" >}})', '<p><a href="/b%20c)">a</a></p>'],
  [`<div title='{{< say "' id='a" >}}'>{{< key b >}}</div>`, '<div title="&#x27; id=&#x27;a"><kbd>b</kbd></div>'],
  [
    '| a |\n|-|\n| {{< key "|" >}} |',
    '<table><thead><tr><th>a</th></tr></thead><tbody><tr><td><kbd>|</kbd></td></tr></tbody></table>',
  ],
  ['`{{< key a >}}`\n```\n{{< rule >}}\n```', '<p><code>{{‹ key a >}}</code></p><pre><code>{{‹ rule >}}</code></pre>'],
  ['{{< small >}}`{{< /small >}}`{{< /small >}}', '<p><small><code>{{‹ /small >}}</code></small></p>'],
  ['{{</* key *a* */>}} `{{%/* b */%}}`', '<p>{{‹ key *a* >}} <code>{{% b %}}</code></p>'],
  ['{{< nope "*a*" >}}_b_{{< /nope >}} {{< stub >}}', '<p>{{‹ nope "*a*" >}}<em>b</em>{{‹ /nope >}} {{‹ stub >}}</p>'],
  ['{{< constructor >}}', '<p>{{‹ constructor >}}</p>'],
  ['{{< link " Java\tScript:alert(1)" >}}', '<p><a>go</a></p>'],
  [`{{< link "https://a.example/'x=\\"" >}}`, '<p><a href="https://a.example/&#x27;x=&quot;">go</a></p>'],
])('%j', async (source, html) => {
  expect((await compile(source)).html.replace(/ tabindex="0"/, '')).toBe(html);
});

test.each(['script', 'handler', 'tag', 'attribute', 'joined'])(
  'the unsafe definition "%s" is refused',
  async (name) => {
    const failure = {
      message: expect.stringContaining(`The shortcode "${name}" failed: It put`),
      location: { line: 2 },
    };
    await expect(compile(`a\n{{< ${name} b >}}c{{< /${name} >}}`)).rejects.toMatchObject(failure);
  },
);

test('the text, entities and excerpt are those that a reader sees', async () => {
  const { text, entities, opening } = await compile('{{< key "😀 #no" >}} {{< small >}}#yes{{< /small >}}', 'status');
  expect([text, opening]).toEqual(['😀 #no #yes', '😀 #no #yes']);
  expect(entities.hashtags).toEqual([{ name: 'yes', pos: 6, len: 4, indices: [6, 9] }]);
});

test("an app's text runs no shortcode", async () => {
  const typed = '{{% key a %}} {{< key b >}}';
  for (const input of [{ plain: typed }, { html: typed.replace('<', '&lt;') }]) {
    expect((await compile(convertToMarkdown(input))).text).toBe(typed);
  }
});

describe('in a site', () => {
  const formatConfig = (word) => `export default {
    url: 'https://blog.example/',
    shortcodes: {
      word: () => '${word}',
      figure: ({ args, html }) => html\`<figure><a href="\${args.to}"><img src="\${args.src}" alt=""></a></figure>\`,
      broken() { throw new Error('No luck.'); },
    },
    plugins: [{ name: 'p', shortcodes: { word: () => 'unused', home: async (_, { href }) => href('/') } }],
  };`;
  let site;
  beforeAll(async () => {
    site = createTestSite({
      'tentpost.config.mjs': formatConfig('first'),
      'content/a.md': formatPost({}, '{{< word >}} {{< home >}} {{< nope >}}{{< nope >}}'),
      'content/b.md': formatPost(),
      'content/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
      'content/pages/c.md': '{{< figure\n src=../dot.svg\n to=../a.md >}}\n\n{{< figure src=no.png >}}\n{{< nope >}}',
    });
    await site.build();
  });

  test('pictures and links are resolved, and warnings name the line that was typed', () => {
    expect(site.read('c/index.html')).toMatch(/<a href="\/posts\/a\/"><picture><img src="\/media\//);
    expect(site.messages).toContain('content/pages/c.md:5: warning: The image no.png');
  });

  test('an undefined name has one warning, also from the cache, and an edited definition is used', async () => {
    const warnings = () => site.problems.filter(({ cause }) => cause.includes('"nope"'));
    const expected = [{ file: 'content/a.md', line: 4, cause: expect.stringContaining('3 times in 2 files') }];
    expect(warnings()).toMatchObject(expected);
    expect((await site.build()).content.parsed).toBe(0);
    expect(warnings()).toMatchObject(expected);

    site.write({ 'tentpost.config.mjs': formatConfig('second') });
    expect((await site.build()).content.parsed).toBe(2);
    expect(site.read('posts/a/index.html')).toContain('<p>second / {{');
    expect(site.read('feed.json')).toContain('<p>second / {{');
  });

  test('a definition that throws is named, with the file', async () => {
    site.write({ 'content/d.md': formatPost({}, '\n{{< broken >}}') });
    await site.tryBuild();
    site.write({ 'content/d.md': formatPost() });
    expect(site.messages).toContain('content/d.md:5: error: The shortcode "broken" failed: No luck.');
  });
});
