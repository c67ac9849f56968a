import { expect, test } from 'vitest';
import { formatPost } from '../support/sites.js';
import { importAndRender, runImport } from './helpers.js';

const formatTitledPost = (body) => formatPost({ title: 'It' }, body);
// Each of the next five functions imports a post with this body from one kind of site, and renders it.
const importJekyll = (body, extension = 'md') =>
  importAndRender({
    '_config.yml': 'url: https://old.example\npermalink: /:title/',
    [`_posts/2024-03-01-it.${extension}`]: formatTitledPost(body),
    '_posts/2024-03-01-other.md': formatPost(),
  });
const importJekyllWithBaseUrl = (body) =>
  importAndRender({
    '_config.yml': 'url: https://old.example\nbaseurl: /blog',
    '_posts/2024-03-01-it.md': formatTitledPost(body),
  });
const importHugo = (body) =>
  importAndRender({
    'hugo.toml': 'baseURL = "https://old.example/"',
    'content/posts/it.md': formatTitledPost(body),
    'content/notes/other/index.md': formatPost(),
  });
const importEleventy = (body) =>
  importAndRender({
    '.eleventy.js': '',
    '_data/site.json': '{ "url": "https://old.example" }',
    'posts/it.md': formatTitledPost(body),
  });
const importZola = (body) =>
  importAndRender({ 'config.toml': 'base_url = "https://old.example"', 'content/it.md': formatTitledPost(body) });

test.for([
  ['*x*', importJekyll, '<em>x</em>'],
  ['[a]({% post_url 2024-03-01-other %})', importJekyll, 'href="/other/"'],
  ['[a]({{ site.baseurl }}{% link _posts/2024-03-01-other.md %})', importJekyll, 'href="/other/"'],
  ['[a]({{ site.url }}/other/)', importJekyll, 'href="https://old.example/other/"'],
  ['[a]({{ "other/" | relative_url }})', importJekyll, 'href="/other/"'],
  ['[a]({{ site.url }}/other/)', importJekyllWithBaseUrl, 'href="https://old.example/other/"'],
  ['[a]({{ "/other/" | prepend: site.url }})', importJekyllWithBaseUrl, 'href="https://old.example/other/"'],
  ['[a]({{ site.url }}{{ site.baseurl }}/other/)', importJekyllWithBaseUrl, 'href="https://old.example/blog/other/"'],
  ['[a](https://a.example/){:target="_blank"}', importJekyll, '<a href="https://a.example/" target="_blank">a</a>'],
  ['`{:a}`', importJekyll, '<code>{:a}</code>'],
  ['🦀 é `{{ site.url }}` {{ site.url }}', importJekyll, /<code>\{\{ site.url \}\}<\/code> <a/],
  ['{% raw %}{{ site.url }} {% x %}{% endraw %}', importJekyll, '<p>{{ site.url }} {% x %}</p>'],
  ['`{{ site.url }}`', importJekyll, '<code>{{ site.url }}</code>'],
  [
    '```\n{% raw %}{{ a }}{% endraw %} {% youtube abcdefghijk %}\n```',
    importJekyll,
    '{{ a }} {% youtube abcdefghijk %}',
  ],
  [
    '{% highlight text linenos %}\n```\n\n{{ site.url }}\n{% endhighlight %}',
    importJekyll,
    '```\n\n{{ site.url }}\n</code>',
  ],
  ['{% youtube abcdefghijk %}\n*x*', importJekyll, /embed\/abcdefghijk[\s\S]*<em>x/],
  [
    '{% include image.html src="https://x.example/a.png" alt="A" %}',
    importJekyll,
    /<img src="https:\/\/x.example\/a.png" alt="A"/,
  ],
  [
    '{{< figure src="https://x.example/a" title="*T*" caption="*A* `<b>`" attr="Me" attrlink="https://me.example/" >}}',
    importHugo,
    /<figure><img.*<figcaption>\*T\* <em>A<\/em> <code>&lt;b.*<a href="https:\/\/me.example\/"[^>]*>Me</,
  ],
  ['{{< lightbox\n src="https://x.example/a.jpg" />}}', importHugo, '<img src="https://x.example/a.jpg"'],
  [
    '[a]({{< ref "other#part" >}}) [b]({{% relref "/notes/other/index.md" %}})',
    importHugo,
    /"\/notes\/other\/#part".*"\/notes\/other\/"/,
  ],
  ['{{< highlight text "linenos=table" >}}\n*a*\n{{< /highlight >}}', importHugo, '*a*\n</code>'],
  ['{{< youtube id="abcdefghijk" >}}', importHugo, 'embed/abcdefghijk'],
  ['`{{%/* ref "other" */%}}` `{{% ref "other" %}}`', importHugo, /(<code>\{\{% ref "other" %\}\}<\/code>.*){2}/],
  ['{{ youtube(id="abcdefghijk") }}', importZola, 'embed/abcdefghijk'],
  ['{{ image(src="https://x.example/a.png", alt="A") }}', importZola, 'alt="A"'],
  ["## What's `next`?\n\n## Plain", importZola, /id="what-s-next"[\s\S]*id="plain"/],
  ['[a](/other//) `](/a//b)`', importJekyll, /href="\/other\/".*\/a\/\/b/],
  ['<a href="https://old.example/a//b?c//d">a</a>', importJekyll, 'href="https://old.example/a/b?c//d"'],
  ['[a](/web/https://x.example/) [b](//x.example//a)', importJekyll, /web\/https:\/\/x.*"\/\/x.example\/\/a/],
  ['[a](#async%2Fawait)\n\n## `async`/`await`', importEleventy, 'id="async/await"'],
  ['[a](#a-b) [b](#a.b)\n\n## A b', importEleventy, 'id="a-b"'],
  ['[a](#a.b)\n\n## A b\n\n## A b', importEleventy, /id="a.b"[\s\S]*id="a-b"/],
  ['[a](#rust-crab)\n\n## Rust (🦀)', importZola, 'id="rust-crab"'],
])('%j is converted', async ([body, importPost, expected]) => {
  const { html, messages } = await importPost(body);
  expect(html).toMatch(expected);
  expect(messages).toBe('');
});

test.for([
  ['{% post_url 2020-01-01-gone %}', importJekyll, '_posts/2024-03-01-it.md'],
  ['{% end %}', importZola, 'content/it.md'],
])('%s stays, and is reported by file and line', async ([tag, importPost, file]) => {
  const { html, messages } = await importPost(`One.\n\n${tag}`);
  expect(html).toContain(tag);
  expect(messages).toContain(`${file}:7: warning: ${tag} is not converted`);
});

test.for([
  ['quotes', `{{ site.url }}\n\n${'>'.repeat(60_000)}`],
  ['emphasis', `{{ site.url }}\n\n${'*a '.repeat(20_000)}x${' a*'.repeat(20_000)}`],
  ['quotes below a heading', `# A\n\n${'>'.repeat(10_000)}`],
])('a post past the limit on %s is reported, and the others are imported', async ([, body]) => {
  const { counts, messages } = await runImport({
    '.eleventy.js': '',
    'a.md': formatTitledPost(body),
    'b.md': formatPost(),
  });
  expect(messages).toContain('a.md:7: error: The text passes the limit');
  expect(counts.post).toBe(1);
});

test('a post with a great many unclosed tags is refused', async () => {
  const { messages } = await runImport({ 'a.md': formatTitledPost('{% raw %}\n'.repeat(1001)) });
  expect(messages).toContain('a.md: error: The text passes the limit of 1,000 `raw`');
});

test("an HTML post's script keeps its blank lines", async () => {
  const script = '<script>\nconst a = `\n\n    *b*`;\n</script>';
  const { html, messages } = await importJekyll(`<ul><li>*a* ${script} *c*\n\n</li></ul>${script}`, 'html');
  expect(html.split(script).map((part) => part.trim())).toEqual(['<ul><li>*a*', '*c*\n</li></ul>', '']);
  expect(messages).toBe('');
  expect((await importJekyll('<script>\n\n"</pre>"</script>', 'html')).messages).toContain('loses its blank lines');
});

test('an HTML post is not read as Markdown', async () => {
  const body = 'Some *stars*\n\n    <p>\n\n      # _Indented_\n    </p>\n<pre>a\n\n \n    b</pre>\n\n1. [c](d)';
  const { html } = await importJekyll(body, 'html');
  expect(html).toMatch(/Some \*stars\*\s+<p>\s+# _Indented_\s+<\/p>\s+<pre[^>]*>a\n\n \n {4}b<\/pre>\s+1\. \[c\]\(d\)/);
});
