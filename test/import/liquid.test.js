import { expect, test } from 'vitest';
import { formatPost } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';

// All cases are posts of one site, which is imported once. A case is a body, the HTML that it must give, and perhaps
// front matter.
const CASES = [
  ['{{ site.Project.name | upcase }} by {{ page.coAuthor }}', '<p>TENT by Bo</p>', { coAuthor: 'Bo' }],
  ['{% assign n = 2 %}{% capture w %}peg{% endcapture %}{{ n | plus: 1 }} {{ w }}s', '<p>3 pegs</p>'],
  ['a{{ nothing }}{% if site.nothing %} never{% else %}b{% endif %}', '<p>ab</p>'],
  ['{% for hut in site.data.huts %}\n- {{ hut.name }}\n{%- endfor %}', /<li>Alp, high<\/li>\s*<li>Dom<\/li>/],
  ['{% for p in site.tags.secret %}{{ p.title }}{% endfor %}{{ site.tags.secret.size }}end', '<p>end</p>'],
  ['{% for n in site.notes %}{{ n.content }}{% endfor %}', /^<p>A <em>note<\/em><\/p>\s*$/],
  [
    '[a]({{ site.baseurl }}/x.pdf) [b]({{ "x.pdf" | absolute_url }})',
    /"\/blog\/x.pdf".*"https:\/\/old.example\/blog\/x.pdf"/,
  ],
  ['`{{ "{{ a " }}}}`', '<code>{{ a }}</code>'],
  ['{% gist ana/12 a.rb %}', 'src="https://gist.github.com/ana/12.js?file=a.rb"'],
  [
    '{% include photo.html file="a.png" caption="A & B" %}',
    /src="https:\/\/cdn.example\/a.png".*<figcaption>A &(amp|#x26); B/,
  ],
  ['{% include photo.html file=page.img caption="C" %}', /cdn.example\/b.png".*<figcaption>C</, { img: 'b.png' }],
  ['{% include photo.html file="a.png" caption="<b>D</b>" %}', '<figcaption><b>D</b></figcaption>'],
  ['{% include links.md %}\n\n[hut]', '<a href="https://hut.example/">hut</a>'],
  ['```\n{% include_relative run.txt %}\n```', 'echo 1'],
  ['{% include figure image_path="https://cdn.example/c.png" caption="*E*" %}', /c.png".*<figcaption><em>E/],
  [
    '<div>\n  {% include figure.html path="https://cdn.example/d.png" %}\n</div>',
    '<img src="https://cdn.example/d.png"',
  ],
  [
    '{% include gallery caption="F" %}',
    /e.png"[\s\S]*<p>F/,
    { gallery: [{ image_path: 'https://cdn.example/e.png' }] },
  ],
  ['{% endif %}kept', '<p>kept</p>'],
  ['{% include loop.html %}x', 'x'],
  ['{% aside Pegs %}More{% endaside %} {% include missing.html a="1" %}', 'More'],
  ['{% aside Poles %}Less{% endaside %}', 'Less'],
  ['{% img left https://cdn.example/f.png 300 "A fly" %}', '<img src="https://cdn.example/f.png" alt="A fly"'],
  ['{% codeblock a.rb %}\n*a*\n{% endcodeblock %}', /<code>a.rb.*language-r/s],
  // The rest is where kramdown differs from CommonMark.
  ['"It rained---all day" :smile: and so....', '“It rained—all day” 😄 and so….'],
  ['"Tent" und `"Zelt"`', '“Tent” und <code>"Zelt"</code>', { lang: 'de' }],
  ['a {::comment}private{:/comment}b{::options auto_ids="false" /}', '<p>a b</p>'],
  ['<div>\n\n    <b>deep</b>\n\n</div>\n## Next', /<b>deep<\/b>[\s\S]*<h2/],
  ['| a | b |\n| c | d |', /<td>a<\/td>[\s\S]*<td>d<\/td>/],
  ['[a](https://x.example/a b.pdf){: rel="me" width="5}', '<a href="https://x.example/a%20b.pdf" rel="me">a</a></p>'],
  ['An HTML page\n\n*[HTML]: Hypertext', '<p>An <abbr title="Hypertext">HTML</abbr> page</p>'],
  ['$$x$$ and \\\\(y\\\\) cost $a or b$', /<math.*<math.*cost \$a or b\$/s],
  ['[a] [hut]\n\n[hut]: https://hut.example/', '<p><a href="https://hut.example/">a</a></p>'],
  ['<div><svg>\n\n  <text>*a*</text>\n</svg></div>', '<text>*a*</text>'],
  ['{% include wide.html src="https://cdn.example/g.png" %}', /<img[^>]*g-2x.png/],
  ['> ~~~\n> a\n~~~\n\n*b*', '<em>b</em>'],
  ['a\n\n{: .wide}\n\nb', '<p class="wide">b</p>'],
  ['[file](../x.pdf)', 'href="/blog/x.pdf"'],
];

const site = await runImport({
  '_config.yml': `url: https://old.example
baseurl: /blog
permalink: /:title/
plugins: [jemoji]
collections: [notes]
Project: { name: Tent }`,
  '_data/huts.csv': 'name,height\n"Alp, high",3\nDom,4\n',
  '_notes/a.md': formatPost({}, 'A *note*'),
  '_notes/b.md': formatPost({ published: false }, 'Hidden'),
  '_includes/head.html': '<script src="/mathjax.js"></script>',
  '_includes/photo.html':
    '<figure><img src="https://cdn.example/{{ include.file }}" alt=""><figcaption>{{ include.caption }}</figcaption></figure>',
  '_includes/wide.html':
    '<img\n  {% if include.a %}a{% endif %}\n  src="{{ include.src | replace: ".png", "-2x.png" }}">',
  '_includes/links.md': '[hut]: https://hut.example/',
  '_includes/loop.html': '{% include loop.html %}',
  '_posts/run.txt': 'echo 1',
  '_drafts/plan.md': formatPost({ title: 'Plan', tags: ['secret'] }),
  'x.pdf': '%PDF',
  ...Object.fromEntries(
    CASES.map(([body, , fields], index) => [
      `_posts/2024-03-01-p${index}.md`,
      formatPost({ title: `P${index}`, ...fields }, body),
    ]),
  ),
});
const { posts } = await prepareImportedSite(site);

test.for(CASES.map(([body, expected], index) => [body, expected, index]))('%j is converted', ([, expected, index]) => {
  const { html } = posts.find(({ title }) => title === `P${index}`).body;
  expect(html).toMatch(expected);
  expect(html).not.toContain('{%');
});

test('an include that only fills in its arguments is defined once, and other tags get one stub and one message', () => {
  expect(site.files['content/posts/2024-03-01-p9.md']).toContain('{{< photo file="a.png" caption="A & B" >}}');
  expect(site.files['shortcodes.mjs'].match(/^ {2}\w+: \(.{2}/gm)).toEqual([
    '  aside: () ',
    '  missing: () ',
    '  photo: ({ ',
  ]);
  expect(site.messages.match(/`aside`, used 2 times/g)).toHaveLength(1);
  expect(site.messages).not.toContain('`photo`');
});

test('Liquid that cannot be followed is reported', () => {
  expect(site.messages).toMatch(/p17.md: warning: Its Liquid cannot be followed/);
  expect(site.messages).toMatch(/p18.md:.* warning: .*includes itself/);
});

test('Liquid reaches no file and no object of the importer', async () => {
  const body = '[{% include ../_config.yml %}{{ site.constructor.name }}{% liquid\nrender "/etc/hostname" %}]';
  const { files } = await runImport({ '_config.yml': 'token: hidden', '_posts/2024-03-01-a.md': formatPost({}, body) });
  expect(files['content/posts/2024-03-01-a.md']).toMatch(/\n\[\{\{< config-?\w* >\}\}\]/);
});

test("Nunjucks's tags are read as Liquid's", async () => {
  const body = '{% set pegs = 2 %}{% if pegs == 1 %}One{% elif pegs == 2 %}{{ title | replace("a", "o") }}{% endif %}';
  const { files } = await runImport({ '.eleventy.js': '', 'posts/a.md': formatPost({ title: 'Twa' }, body) });
  expect(files['content/posts/a.md']).toMatch(/\nTwo\s*$/);
});
