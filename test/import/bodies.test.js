import { expect, test } from 'vitest';
import { post } from '../support/sites.js';
import { imported, rendered } from './imported.js';

const it = (body) => post({ title: 'It' }, body);
// Each of the next five functions imports a post with this body from one kind of site, and renders it.
const jekyll = (body, ending = 'md') =>
  rendered({
    '_config.yml': 'url: https://old.example\npermalink: /:title/',
    [`_posts/2024-03-01-it.${ending}`]: it(body),
    '_posts/2024-03-01-other.md': post(),
  });
const jekyllBelow = (body) =>
  rendered({ '_config.yml': 'url: https://old.example\nbaseurl: /blog', '_posts/2024-03-01-it.md': it(body) });
const hugo = (body) =>
  rendered({
    'hugo.toml': 'baseURL = "https://old.example/"',
    'content/posts/it.md': it(body),
    'content/notes/other/index.md': post(),
  });
const eleventy = (body) =>
  rendered({ '.eleventy.js': '', '_data/site.json': '{ "url": "https://old.example" }', 'posts/it.md': it(body) });
const zola = (body) => rendered({ 'config.toml': 'base_url = "https://old.example"', 'content/it.md': it(body) });

test.for([
  ['*x*', jekyll, '<em>x</em>'],
  ['[a]({% post_url 2024-03-01-other %})', jekyll, 'href="/other/"'],
  ['[a]({{ site.baseurl }}{% link _posts/2024-03-01-other.md %})', jekyll, 'href="/other/"'],
  ['[a]({{ site.url }}/other/)', jekyll, 'href="https://old.example/other/"'],
  ['[a]({{ "other/" | relative_url }})', jekyll, 'href="/other/"'],
  ['[a]({{ site.url }}/other/)', jekyllBelow, 'href="https://old.example/other/"'],
  ['[a]({{ "/other/" | prepend: site.url }})', jekyllBelow, 'href="https://old.example/other/"'],
  ['[a]({{ site.url }}{{ site.baseurl }}/other/)', jekyllBelow, 'href="https://old.example/blog/other/"'],
  ['`{:a}`', jekyll, '<code>{:a}</code>'],
  ['🦀 é `{{ site.url }}` {{ site.url }}', jekyll, /<code>\{\{ site.url \}\}<\/code> <a/],
  ['{% raw %}{{ site.url }} {% x %}{% endraw %}', jekyll, '<p>{{ site.url }} {% x %}</p>'],
  ['`{{ site.url }}`', jekyll, '<code>{{ site.url }}</code>'],
  ['```\n{% raw %}{{ a }}{% endraw %} {% youtube abcdefghijk %}\n```', jekyll, '{{ a }} {% youtube abcdefghijk %}'],
  ['{% highlight text linenos %}\n```\n\n{{ site.url }}\n{% endhighlight %}', jekyll, '```\n\n{{ site.url }}\n</code>'],
  ['{% youtube abcdefghijk %}\n*x*', jekyll, /embed\/abcdefghijk[\s\S]*<em>x/],
  [
    '{% include image.html src="https://x.example/a.png" alt="A" %}',
    jekyll,
    /<img src="https:\/\/x.example\/a.png" alt="A"/,
  ],
  [
    '{{< figure src="https://x.example/a" title="*T*" caption="*A* `<b>`" attr="Me" attrlink="https://me.example/" >}}',
    hugo,
    /<figure><img.*<figcaption>\*T\* <em>A<\/em> <code>&lt;b.*<a href="https:\/\/me.example\/"[^>]*>Me</,
  ],
  ['{{< lightbox\n src="https://x.example/a.jpg" />}}', hugo, '<img src="https://x.example/a.jpg"'],
  [
    '[a]({{< ref "other#part" >}}) [b]({{% relref "/notes/other/index.md" %}})',
    hugo,
    /"\/notes\/other\/#part".*"\/notes\/other\/"/,
  ],
  ['{{< highlight text "linenos=table" >}}\n*a*\n{{< /highlight >}}', hugo, '*a*\n</code>'],
  ['{{< youtube id="abcdefghijk" >}}', hugo, 'embed/abcdefghijk'],
  ['`{{%/* ref "other" */%}}` `{{% ref "other" %}}`', hugo, /(<code>\{\{% ref "other" %\}\}<\/code>.*){2}/],
  ['{{ youtube(id="abcdefghijk") }}', zola, 'embed/abcdefghijk'],
  ['{{ image(src="https://x.example/a.png", alt="A") }}', zola, 'alt="A"'],
  ["## What's `next`?\n\n## Plain", zola, /id="what-s-next"[\s\S]*id="plain"/],
  ['[a](/other//) `](/a//b)`', jekyll, /href="\/other\/".*\/a\/\/b/],
  ['<a href="https://old.example/a//b?c//d">a</a>', jekyll, 'href="https://old.example/a/b?c//d"'],
  ['[a](/web/https://x.example/) [b](//x.example//a)', jekyll, /web\/https:\/\/x.*"\/\/x.example\/\/a/],
  ['[a](#async%2Fawait)\n\n## `async`/`await`', eleventy, 'id="async/await"'],
  ['[a](#a-b) [b](#a.b)\n\n## A b', eleventy, 'id="a-b"'],
  ['[a](#a.b)\n\n## A b\n\n## A b', eleventy, /id="a.b"[\s\S]*id="a-b"/],
  ['[a](#rust-crab)\n\n## Rust (🦀)', zola, 'id="rust-crab"'],
])('%j is converted', async ([body, tool, expected]) => {
  const { html, messages } = await tool(body);
  expect(html).toMatch(expected);
  expect(messages).toBe('');
});

test.for([
  ['{% gist 1 %}', jekyll, '_posts/2024-03-01-it.md'],
  ['{% post_url 2020-01-01-gone %}', jekyll, '_posts/2024-03-01-it.md'],
  ['{:target="_blank"}', jekyll, '_posts/2024-03-01-it.md'],
  ['{% include figure.html src=page.img %}', jekyll, '_posts/2024-03-01-it.md'],
  ['{% image "a.png", title %}', eleventy, 'posts/it.md'],
  ['{{% audio src="a.mp3" %}}', hugo, 'content/posts/it.md'],
  ['{% quote(by="me") %}', zola, 'content/it.md'],
])('%s stays, and is reported by file and line', async ([tag, tool, file]) => {
  const { html, messages } = await tool(`One.\n\n${tag}`);
  expect(html).toContain(tag);
  expect(messages).toContain(`${file}:7: warning: ${tag} is not converted`);
});

test.for([
  ['quotes', `{{ site.url }}\n\n${'>'.repeat(60_000)}`],
  ['emphasis', `{{ site.url }}\n\n${'*a '.repeat(20_000)}x${' a*'.repeat(20_000)}`],
  ['quotes below a heading', `# A\n\n${'>'.repeat(10_000)}`],
])('a post past the limit on %s is reported, and the others are imported', async ([, body]) => {
  const { counts, messages } = await imported({ '.eleventy.js': '', 'a.md': it(body), 'b.md': post() });
  expect(messages).toContain('a.md:7: error: The text passes the limit');
  expect(counts.post).toBe(1);
});

test('a post with a great many unclosed tags is refused', async () => {
  const { messages } = await imported({ 'a.md': it('{% raw %}\n'.repeat(1001)) });
  expect(messages).toContain('a.md: error: The text passes the limit of 1,000 `raw`');
});

test("an HTML post's script keeps its blank lines", async () => {
  const script = '<script>\nconst a = `\n\n    *b*`;\n</script>';
  const { html, messages } = await jekyll(`<ul><li>*a* ${script} *c*\n\n</li></ul>${script}`, 'html');
  expect(html.split(script).map((part) => part.trim())).toEqual(['<ul><li>*a*', '*c*\n</li></ul>', '']);
  expect(messages).toBe('');
  expect((await jekyll('<script>\n\n"</pre>"</script>', 'html')).messages).toContain('loses its blank lines');
});

test('an HTML post is not read as Markdown', async () => {
  const body = 'Some *stars*\n\n    <p>\n\n      # _Indented_\n    </p>\n<pre>a\n\n \n    b</pre>\n\n1. [c](d)';
  const { html } = await jekyll(body, 'html');
  expect(html).toMatch(/Some \*stars\*\s+<p>\s+# _Indented_\s+<\/p>\s+<pre[^>]*>a\n\n \n {4}b<\/pre>\s+1\. \[c\]\(d\)/);
});
