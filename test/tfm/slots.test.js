import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { fillSlots } from '../../src/tfm/slots/fill.ts';

const listSlots = (source) => compileMarkup(source).parts.filter((part) => typeof part !== 'string');
const describeUrlSlots = (source) => listSlots(source).map(({ url, use, line }) => `${line} ${use} ${url}`);
const renderWithBracketedUrls = (source) => fillSlots(compileMarkup(source).parts, ({ url }) => `[${url}]`);

test('each URL without a scheme is a slot, with its use and line', () => {
  const source = `[a](a.md) [b](https://b.example) [c](#c)
[d](//d.example/?a&b) [e](mailto:e@e.example)

> <div>
> <video src="v.mp4"
>   poster="p.png"><track src=" t.vtt "></video>
> <object data="o.pdf"></object><q cite="/q">q</q>
> <form action="f"><button formaction="g">b</button></form>
> <template><a href="t.md">t</a></template>
> <svg><use href="#own"/><use xlink:href="s.svg#i"/></svg>`;
  expect(describeUrlSlots(source)).toEqual([
    '1 link a.md',
    '1 link #c',
    '2 link //d.example/?a&b',
    '5 resource v.mp4',
    '6 resource p.png',
    '6 resource t.vtt',
    '7 resource o.pdf',
    '7 link /q',
    '8 link f',
    '8 link g',
    '9 link t.md',
    '10 resource s.svg#i',
  ]);
});

test('each candidate of a srcset is a slot', () => {
  expect(
    renderWithBracketedUrls('<img src="a.png" srcset="a,b.png 1x,c.png, data:image/png;base64,AA 3x , /d.png 400w">'),
  ).toBe('<p><img src="[a.png]" srcset="[a,b.png] 1x,[c.png], data:image/png;base64,AA 3x , [/d.png] 400w"></p>');
});

test("the author's own picture keeps its image", () => {
  expect(renderWithBracketedUrls('<picture><source srcset="a.webp"><img src="a.png"></picture>')).toContain(
    '<picture><source srcset="[a.webp]"><img src="[a.png]"></picture>',
  );
});

test('any other image is one slot, with its attributes', () => {
  const html = '<img src="b c.png" class="x y" width=10 data-my-key="&lt;" ismap alt>';
  expect(listSlots(`![a "b" & c](https://a.example/a.png "T")\r\n\r\n<div>\r\n${html}</div>`)).toEqual([
    { slot: 'image', src: 'https://a.example/a.png', attributes: { alt: 'a "b" & c', title: 'T' }, line: 1 },
    {
      slot: 'image',
      src: 'b c.png',
      attributes: { class: 'x y', width: '10', 'data-my-key': '<', ismap: '', alt: '' },
      line: 4,
    },
  ]);
});

test('what only looks like a slot or a URL stays text', () => {
  const lookalikes = `${JSON.stringify(listSlots('![a](a.png)'))} \0 0 \0 \ue000 \`<a href="a.md">\``;
  expect(listSlots(`${lookalikes}\n\n<!-- <img src="a.png"> -->\n<script>'<img src="a.png">'</script>`)).toEqual([]);
});
