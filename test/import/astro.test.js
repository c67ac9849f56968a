import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { prepareImportedSite, runImport } from './helpers.js';

const post = (keys, body = 'Text') => `---\n${keys}\n---\n${body}\n`;
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>';
const route = (params, collection = "getCollection('blog')") => `---
import { getCollection } from 'astro:content';
import { slug } from 'github-slugger';
export async function getStaticPaths() {
  const posts = await ${collection};
  return posts.map((post) => ({ params: ${params}, props: { post } }));
}
---
<Content />`;

const MDX = `import Note from '@/components/Note.astro';
import { Image } from 'astro:assets';
import lake from '@/assets/lake.svg';
export const depth = 12;

It is {depth} m deep -- or so.{/* unsaid */}

<Image src={lake} alt="A lake" />

<Note kind="tip" level={2} client:load>
    Take *two* pegs.

    And a rope.
</Note>

\`\`\`jsx
import A from 'a';
<A>{b}</A>
\`\`\``;

const SITE = {
  'package.json': '{ "dependencies": { "astro": "^5.1.0", "remark-math": "6" } }',
  'astro.config.mjs': `import { defineConfig } from 'astro/config';
    import { SITE } from './src/consts';
    export default defineConfig({ site: SITE.website, base: '/b', integrations: [mdx()], redirects: { '/old/[...slug]': '/b/blog/[...slug]' } });`,
  'NOTES.md': 'Private notes',
  'src/consts.ts': `export const SITE: Site = { website: 'https://walks.example/', title: 'Walks', author: 'Ana Silva' };`,
  'src/content.config.ts': `import { defineCollection } from 'astro:content';
    import { glob } from 'astro/loaders';
    const blog = defineCollection({ loader: glob({ base: './src/data/blog', pattern: '**/[^_]*.{md,mdx}' }) });
    export const collections = { blog };`,
  'src/data/blog/First Walk.md': post(
    "title: First\npubDate: 'Jul 08 2022'\nheroImage: ../../assets/lake.svg\ntags: [Hill walks]",
  ),
  'src/data/blog/lake.mdx': post('title: Lake\npubDate: 2023-01-02\nupdatedDate: 2023-02-03', MDX),
  'src/data/blog/soon.md': post('title: Soon\npubDate: 2023-01-03\nready: false'),
  'src/data/blog/_idea.md': post('title: Idea\npubDate: 2023-01-04'),
  'src/content/people/bo.md': post('name: Bo'),
  'src/assets/lake.svg': SVG,
  'src/pages/research.astro': '<h1>Research</h1><p>On tents, with {0} results.</p>',
  'src/assets/unused.svg': SVG,
  'src/components/Note.astro': '<aside><slot /></aside>',
  'src/components/Header.astro':
    '<nav><Link href="/">Home</Link><Link href="/blog">Blog</Link><Link href="/about">About</Link></nav>',
  'src/pages/blog/[...slug].astro': route(
    '{ slug: post.id }',
    "getCollection('blog', ({ data }) => data.ready !== false)",
  ),
  'src/pages/blog/index.astro':
    "---\nimport { getCollection } from 'astro:content';\nconst posts = await getCollection('blog');\n---\n{posts.map((post) => <a>{post.id}</a>)}",
  'src/pages/topic/[tag].astro': `---\nexport const getStaticPaths = () => [{ params: { tag: 'hill-walks' } }];\n---\n`,
  'src/pages/about.astro': `---\nimport { SITE } from '../consts';\n---\n<Layout title="About me">\n\t<p class="big">I am {SITE.author}.</p>\n</Layout>\n<style>p { color: red }</style>`,
  'src/pages/_wip.md': post('title: Wip'),
  'src/pages/rss.xml.js': `import rss from '@astrojs/rss';
    import { getCollection } from 'astro:content';
    export async function GET(context) {
      const posts = await getCollection('blog');
      return rss({ site: context.site, trailingSlash: false, items: posts.map((post) => ({ ...post.data, link: '/b/blog/' + post.id + '/' })) });
    }`,
  'public/cv.txt': 'CV',
};

let site;
let built;
beforeAll(async () => {
  site = await runImport(SITE);
  built = await prepareImportedSite(site);
});

test('an Astro site keeps its settings, addresses, feed and feed ids', () => {
  expect(site.tool).toBe('Astro');
  expect(built.config).toMatchObject({
    url: 'https://walks.example/b/',
    title: 'Walks',
    typography: true,
    plugins: ['math'],
  });
  expect(built.config.menu.map(({ href }) => href)).toEqual(['/blog/', '/about/']);
  expect(built.guids).toEqual({
    '/blog/first-walk/': 'https://walks.example/b/blog/first-walk',
    '/blog/lake/': 'https://walks.example/b/blog/lake',
  });
  expect(site.files['content/profile.md']).toContain('name: Ana Silva');
  expect(site.files['public/old/lake/index.html']).toContain('url=../../blog/lake/');
  expect(site.files['public/topic/hill-walks/index.html']).toContain('url=../../tags/hill-walks/');
});

test("a theme's keys give the date and the cover", () => {
  expect(site.files['content/blog/First Walk.md']).toMatch(/date: 2022-07-08\ncover: \.\.\/assets\/lake\.svg/);
  expect(site.files['content/blog/lake.md']).toContain('updated: 2023-02-03');
});

test('MDX becomes Markdown with shortcodes', () => {
  const text = readFileSync(join(site.root, 'content/blog/lake.md'), 'utf8');
  expect(text).toContain('It is 12 m deep — or so.\n\n![A lake](../assets/lake.svg)');
  expect(text).toContain('{{< Note kind="tip" level="2" >}}\nTake *two* pegs.\n\nAnd a rope.\n{{< /Note >}}');
  expect(text).toContain("```jsx\nimport A from 'a';\n<A>{b}</A>\n```");
  expect(text).not.toContain('astro:assets');
  expect(site.files['shortcodes.mjs']).toContain('// From src/components/Note.astro');
});

test('a page that is a component keeps its words', () => {
  expect(built.pages.map(({ path, title, body }) => [path, title, body.html.trim()])).toEqual([
    ['/about/', 'About me', '<p>I am Ana Silva.</p>'],
    ['/research/', 'Research', '<p>On tents, with 0 results.</p>'],
  ]);
});

test('what no route showed is not published', () => {
  expect(site.files['content/blog/soon.md']).toContain('draft: true');
  expect(Object.keys(site.files).filter((path) => /NOTES|idea|wip|people|public\/.*svg/.test(path))).toEqual([]);
  expect(built.paths.filter((path) => path.includes('unused'))).toEqual([]);
  expect(site.messages).toMatch(/soon\.md: warning: The old site's route seems to have filtered this out/);
  expect(site.messages).toContain('the collection `people`');
});

test.each([
  ['{ slug: post.slug }', '/posts/a-b/'],
  ['{ slug: slug(post.data.title) }', '/posts/my-title/'],
  ['{ slug: post.data.pubDate.getFullYear() + "/" + post.slug }', '/posts/2023/a-b/'],
  ['{ slug: ["", "x", post.slug.split("-").slice(-1)].join("/") }', '/posts/x/b/'],
  ['{ slug: lookUp(post) }', '/posts/a-b/'],
])('the route %s gives %s', async (params, address) => {
  const imported = await runImport({
    'astro.config.ts': "export default { site: 'https://a.example' };",
    'src/content/blog/A B.md': post('title: My title\npubDate: 2023-01-02'),
    'src/pages/posts/[...slug].astro': route(params),
  });
  expect(imported.files['content/blog/A B.md']).toContain(`guid: https://a.example${address}\n`);
  expect(imported.messages.includes('cannot be read without running it')).toBe(params.includes('lookUp'));
});

test('a collection without a readable route still comes along, and notes at the root do not', async () => {
  const { tool, files } = await runImport({
    'astro.config.mjs': 'export default {};',
    'src/content/blog/a.md': post('title: A\npubDate: 2021-02-03'),
    'NOTES.md': 'Private notes',
  });
  expect(tool).toBe('Astro');
  expect(Object.keys(files).filter((path) => path.endsWith('.md'))).toEqual(['content/blog/a.md']);
  expect(files['content/blog/a.md']).toContain('date: 2021-02-03');
  expect(files['content/blog/a.md']).not.toContain('draft');
});

test.each([
  [
    'Hexo',
    {
      '_config.yml': 'title: A',
      'package.json': '{"dependencies":{"hexo":"7"}}',
      'source/_posts/a.md': 'title: A\ndate: 2021-02-03\n---\nText',
    },
  ],
  ['Gatsby', { 'gatsby-config.js': '', 'content/blog/a/index.md': post('title: A\ndate: 2021-02-03') }],
  ['Pelican', { 'pelicanconf.py': '', 'content/a.md': 'Title: A\nDate: 2021-02-03\n\nText' }],
  ['Next.js', { 'package.json': '{"dependencies":{"next":"15"}}', '_posts/a.mdx': post('title: A\ndate: 2021-02-03') }],
  [
    'an unknown generator',
    { Makefile: '', 'posts/a.md': post('title: A\ndate: 2021-02-03'), 'posts/idea.md': 'Undated' },
  ],
])('of a site of %s only the dated posts are published', async (tool, files) => {
  const imported = await runImport({ ...files, 'NOTES.md': 'Private', 'scan.svg': SVG });
  const { posts, pages, paths } = await prepareImportedSite(imported);
  expect(imported.tool).toBe(tool);
  expect([...posts, ...pages].map(({ title, path }) => [title, path])).toEqual([['A', '/posts/a/']]);
  expect(paths.filter((path) => path.includes('scan'))).toEqual([]);
  expect(imported.messages).toMatch(/NOTES\.md: warning: Whether this was published cannot be told/);
});

test('a project of an unknown tool without a folder of posts is refused', async () => {
  await expect(runImport({ 'mkdocs.yml': '', 'docs/a.md': 'Text' })).rejects.toThrow('This is a site of MkDocs');
});
