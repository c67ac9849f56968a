import { mf2 } from 'microformats-parser';
import { describe, expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { toProfileUrl } from '../../src/tfm/entities/mention-url.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const options = {
  people: { Ana: 'https://ana.example/', jo: 'https://other-jo.example/' },
  mentions: [{ entity: 'https://jo.example/', name: 'Jo' }, { entity: 'acct:cy@social.example' }],
};

function findTagsAndMentions(source) {
  const { entities } = compileMarkup(source, options);
  return [...entities.hashtags.map(({ name }) => `#${name}`), ...entities.mentions.map(({ id }) => id)];
}

describe('hashtags and mentions', () => {
  test.for([
    ['@ANA, (@ana)', ['https://ana.example/', 'https://ana.example/']],
    ['@jo', ['https://jo.example/']],
    ['@cy.', ['acct:cy@social.example']],
    ['你好@ana你好', ['https://ana.example/']],
    ['@a.b_c@Social.Example.', ['acct:a.b_c@social.example']],
    ['@ana@www.social.example:8443', ['acct:ana@www.social.example:8443']],
    ['@\\_a\\_@social.example', ['acct:_a_@social.example']],
    ['[ @bo@social.example #a', ['#a', 'acct:bo@social.example']],
    ['^[Jo](0)^[Cy](1)', ['https://jo.example/', 'acct:cy@social.example']],
    ['\\\\#a \\\\^[Jo](0)', ['#a', 'https://jo.example/']],
    ['#a-b #1a #a_b', ['#a', '#1a', '#a_b']],
    ['> - \\#a #b\n>   &#35;c #d &num;e\n>   \\@ana #f', ['#b', '#d', '#f']],
    ['## \\#a me\\@a.example #b ##', ['#b']],
    ['## #a www\\.a.example/#x \\#b', ['#a']],
    ['https://a.example/&num;x \\#a #b', ['#b']],
    ['| #a | \\#b \\| #c |\n|-|-|', ['#a', '#c']],
    ['\ufeff*a* \\#a #b', ['#b']],
    ['<code>#a</code> #b <!-- <a> --> #c', ['#b', '#c']],
    ['<script>"<a href>"</script>\n\n#a', ['#a']],
    ['<a name="old"/> #a', ['#a']],
    ['<details>\n\n#a\n\n</details>', ['#a']],
  ])('%j', ([source, expected]) => expect(findTagsAndMentions(source)).toEqual(expected));

  test.for([
    '\\@ana &commat;ana &#64;ana \\^[Jo](0) &Hat;[Jo](0) [Jo](0)',
    '\\@bo@social.example',
    'bo@ana @anatole @ana@localhost @constructor @__proto__ react@18.2.0 @scope@1.2.3',
    'a.example/@ana a.example/#top',
    '#\ufe0f\u20e3 &amp;#a #a#b',
    '`#a @ana` [#a @ana](/x) [*#a*][r] ![#a](p.png)\n\n[r]: /r',
    'x <a href="/x">#a *@ana*</a> <CODE>#b</CODE> <style>#c{}</style> <script>#d</script>',
    '<div><pre>\n\n#a @bo@social.example\n\n</pre></div>',
    '    #a',
  ])('none in %j', (source) => expect(findTagsAndMentions(source)).toEqual([]));

  test('an escaped address is no e-mail link, while an e-mail address is', () => {
    expect(renderTfm('\\@bo@social.example').html).toBe('<p>@bo@social.example</p>');
    expect(renderTfm('bo@mail.example').html).toContain('href="mailto:bo@mail.example"');
  });

  test('hashtags keep their spelling, once each', () => {
    expect(compileMarkup('#API #Café #API').hashtags).toEqual(['API', 'Café']);
  });

  test('a microformats parser finds the card and the tag', () => {
    const { items, rels } = mf2(renderTfm('@bo@social.example #旅行').html, { baseUrl: 'https://blog.example/' });
    expect(items).toEqual([
      { type: ['h-card'], properties: { name: ['@bo@social.example'], url: ['https://social.example/@bo'] } },
    ]);
    expect(rels.tag).toEqual(['https://blog.example/tags/%E6%97%85%E8%A1%8C/']);
  });

  test('pasted HTML of a mention or hashtag is an ordinary link', () => {
    const pasted = renderTfm('@bo@social.example #a').html;
    for (const source of [pasted, pasted.replace('#a</a>', '<div>#a</a></div>')]) {
      const { entities, hashtags, parts } = compileMarkup(source);
      expect([...entities.mentions, ...entities.hashtags, ...hashtags]).toEqual([]);
      expect(parts.filter(({ slot }) => slot === 'hashtag')).toEqual([]);
    }
  });

  test('a missing index is a warning on its line', () => {
    expect(compileMarkup('a\n\nHi ^[Sam](5)', options).warnings).toEqual([
      {
        line: 3,
        cause: '^[Sam](5) is shown as text, because `mentions` has no entry 5.',
        fix: 'Add the person to `mentions` in the front matter, or correct the number: the first entry is 0.',
      },
    ]);
  });

  test('profile URLs', () => {
    expect(toProfileUrl('acct:ana@social.example')).toBe('https://social.example/@ana');
    expect(toProfileUrl('https://a.example/@ana')).toBe('https://a.example/@ana');
  });
});

describe('links', () => {
  const listLinks = (source) => compileMarkup(source).entities.links.map(({ text, url }) => [text, url]);

  test('only web pages with a text are entities', () => {
    const source = '[a](b.md) [ c ](//c.example) [d](#d) [e](mailto:e@e.example) [](/f) [![g](g.png)](/g) [h]()[^1]';
    expect(listLinks(`${source}\n\n[^1]: note`)).toEqual([
      ['a', 'b.md'],
      ['c', '//c.example'],
    ]);
  });

  test('of nested links the outer one counts', () => {
    expect(listLinks('<div><a href="/a">a<table><tr><td><a href="/b">b</a></table></a>')).toEqual([['a\n\nb', '/a']]);
  });

  test('a URL that is the text of an HTML link stays its text', () => {
    expect(listLinks('See <a href="/a">https://b.example</a>')).toEqual([['https://b.example', '/a']]);
  });

  test.for([
    '[a](JavaScript:x)',
    '[a](java&#9;script:x)',
    '[a](vbscript:x)',
    '[a](data:text/html,x)',
    '[a][r]\n\n[r]: javascript:x',
    '![a](javascript:x)',
  ])('%j is text, with a warning', (source) => {
    for (const flavor of ['tfm', 'gfm']) {
      const { parts, warnings } = compileMarkup(source, { flavor });
      expect(parts).toEqual(['<p>a</p>']);
      expect(warnings).toMatchObject([{ line: 1, cause: expect.stringContaining('could run a script') }]);
    }
  });

  test("a data: image and the author's HTML pass", () => {
    expect(renderTfm('![a](data:image/png;base64,AA)').html).toContain('src="data:image/png;base64,AA"');
    expect(renderTfm('a <a href="javascript:x">b</a>').html).toContain('href="javascript:x"');
  });
});

describe('text', () => {
  test.for([
    ['# T\n\nwrapped\nline  \nbroken', 'T\n\nwrapped line\nbroken'],
    ['a\n\n- b\n  - c\n- d\n\n> e', 'a\n\nb\nc\nd\n\ne'],
    ['| a | b |\n|-|-|\n| c | d |', 'a\tb\nc\td'],
    ['```js\nif (a)\n\n  b;\n```\n\nc', 'if (a)\n\n  b;\n\nc'],
    ['<pre>a\n<b>b</b>\n\nc</pre>', 'a\nb\n\nc'],
    ['a<!-- b --> &amp; c\n\n<script>d</script>\n<style>e</style>\n<div hidden>f</div>', 'a & c'],
    ['a[^x] b\n\n[^x]: one\n\n    two', 'a[1] b\n\n[1] one\n\ntwo'],
    ['a<br>b<br><br>c', 'a\nb\n\nc'],
    ['\ud83d a', '\ufffd a'],
  ])('of %j', ([source, text]) => expect(compileMarkup(source, { form: 'essay' }).text).toBe(text));
});

describe('the opening', () => {
  const compileOpening = (source) => compileMarkup(source).opening;

  test('leaves out headings, code, lists and footnotes', () => {
    expect(compileOpening('# T\n\n- contents\n\nOne\n`two`[^1].\n\n```\ncode\n```\n\n> Three\n\n[^1]: note')).toBe(
      'One two. Three',
    );
  });

  test('is the list, when there is nothing else', () => {
    expect(compileOpening('# T\n\n- a\n- b')).toBe('a b');
  });

  test('ends after a word, or else after a whole character', () => {
    expect(compileOpening('words '.repeat(100))).toBe(`${'words '.repeat(46).trim()}…`);
    expect(compileOpening('👨‍👩‍👧'.repeat(100))).toBe(`${'👨‍👩‍👧'.repeat(55)}…`);
    expect(compileOpening('字'.repeat(280))).toBe('字'.repeat(280));
  });
});
