import { execFileSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { remove, requireFiles, timed } from './measure.js';
import { writeFiles } from './workload.js';

// Each gets plain templates: a page for each post, and a list of them. `fill` writes the posts into the folder it is given.
// Each gives a function that runs a build from nothing.

const HOME = fileURLToPath(new URL('peers', import.meta.url));
const MODULES = join(HOME, 'node_modules');

export function installPeers() {
  if (!existsSync(MODULES)) execFileSync('npm', ['ci'], { cwd: HOME, stdio: 'inherit' });
}

function builder(root, command, leftovers, count) {
  return async () => {
    remove(root, 'out', ...leftovers);
    const run = await timed(root, command);
    requireFiles(join(root, 'out'), /\.html$/, count);
    return run;
  };
}

export function hugo(root, fill, count) {
  writeFiles(root, {
    'hugo.toml': 'baseURL = "https://blog.example/"\npublishDir = "out"\n',
    'layouts/_default/single.html': '<!doctype html><title>{{ .Title }}</title><h1>{{ .Title }}</h1>{{ .Content }}',
    'layouts/_default/list.html':
      '<!doctype html>{{ range .Pages }}<a href="{{ .RelPermalink }}">{{ .Title }}</a>{{ end }}',
  });
  fill(join(root, 'content/posts'));
  return builder(root, ['hugo', '--quiet'], ['resources'], count);
}

export function eleventy(root, fill, count) {
  writeFiles(root, {
    'eleventy.config.mjs': "export default () => ({ dir: { output: 'out' }, markdownTemplateEngine: false });",
    '_includes/post.njk': '<!doctype html><title>{{ title }}</title><h1>{{ title }}</h1>{{ content | safe }}',
    'index.njk':
      '<!doctype html>{% for post in collections.all %}<a href="{{ post.url }}">{{ post.data.title }}</a>{% endfor %}',
    'posts/posts.json': '{ "layout": "post.njk" }',
  });
  fill(join(root, 'posts'));
  return builder(root, [process.execPath, join(MODULES, '@11ty/eleventy/cmd.cjs'), '--quiet'], [], count);
}

export function astro(root, fill, count) {
  writeFiles(root, {
    'package.json': '{ "type": "module" }',
    'astro.config.mjs': "export default { outDir: 'out', cacheDir: 'cache', vite: { cacheDir: 'cache/vite' } };",
    'src/content.config.js': `import { defineCollection } from 'astro:content';
      import { glob } from 'astro/loaders';
      const loader = glob({ pattern: '**/*.md', base: 'posts', generateId: ({ entry }) => entry.replace(/\\W+/g, '-') });
      export const collections = { posts: defineCollection({ loader }) };`,
    'src/pages/[id].astro': `---
      import { getCollection, render } from 'astro:content';
      export async function getStaticPaths() {
        return (await getCollection('posts')).map((post) => ({ params: { id: post.id }, props: { post } }));
      }
      const { post } = Astro.props;
      const { Content } = await render(post);\n---\n<title>{post.data.title}</title><h1>{post.data.title}</h1><Content />`,
    'src/pages/index.astro': `---
      import { getCollection } from 'astro:content';
      const posts = await getCollection('posts');\n---\n{posts.map((post) => <a href={\`/\${post.id}/\`}>{post.data.title}</a>)}`,
  });
  fill(join(root, 'posts'));
  symlinkSync(MODULES, join(root, 'node_modules'));
  return builder(
    root,
    [process.execPath, join(MODULES, 'astro/bin/astro.mjs'), 'build', '--silent'],
    ['cache', '.astro'],
    count,
  );
}

/** eleventy-img alone, with its own encoder settings, and without the rest of Eleventy. */
export function eleventyImg(root, photos, widths) {
  writeFiles(root, {
    'images.mjs': `import Image from '@11ty/eleventy-img';
      const options = { widths: ${JSON.stringify(widths)}, formats: ['webp', 'jpeg'], outputDir: 'out' };
      await Promise.all(${JSON.stringify(photos)}.map((photo) => Image(photo, options)));`,
  });
  symlinkSync(MODULES, join(root, 'node_modules'));
  return builder(root, [process.execPath, 'images.mjs'], ['.cache'], 0);
}
