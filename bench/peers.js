import { execFileSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { removePaths, requireFiles, runTimed } from './measure.js';
import { writeFiles } from './workload.js';

// Sets up the other tools that Tentpost is compared with. Each site generator gets minimal templates: a page for each
// post, and a list of the posts. `writeContent` writes the posts into the folder that it is given. Each `setUp`
// function returns a function that times a build from scratch.

const PEERS_DIR = fileURLToPath(new URL('peers', import.meta.url));
const MODULES = join(PEERS_DIR, 'node_modules');

export function installPeers() {
  if (!existsSync(MODULES)) execFileSync('npm', ['ci'], { cwd: PEERS_DIR, stdio: 'inherit' });
}

/** Returns a function that deletes the output and caches, times the command, and checks that it wrote enough pages. */
function createBuildTimer(root, command, cacheDirs, minPages) {
  return async () => {
    removePaths(root, 'out', ...cacheDirs);
    const run = await runTimed(root, command);
    requireFiles(join(root, 'out'), /\.html$/, minPages);
    return run;
  };
}

export function setUpHugo(root, writeContent, minPages) {
  writeFiles(root, {
    'hugo.toml': 'baseURL = "https://blog.example/"\npublishDir = "out"\n',
    'layouts/_default/single.html': '<!doctype html><title>{{ .Title }}</title><h1>{{ .Title }}</h1>{{ .Content }}',
    'layouts/_default/list.html':
      '<!doctype html>{{ range .Pages }}<a href="{{ .RelPermalink }}">{{ .Title }}</a>{{ end }}',
  });
  writeContent(join(root, 'content/posts'));
  return createBuildTimer(root, ['hugo', '--quiet'], ['resources'], minPages);
}

export function setUpEleventy(root, writeContent, minPages) {
  writeFiles(root, {
    'eleventy.config.mjs': "export default () => ({ dir: { output: 'out' }, markdownTemplateEngine: false });",
    '_includes/post.njk': '<!doctype html><title>{{ title }}</title><h1>{{ title }}</h1>{{ content | safe }}',
    'index.njk':
      '<!doctype html>{% for post in collections.all %}<a href="{{ post.url }}">{{ post.data.title }}</a>{% endfor %}',
    'posts/posts.json': '{ "layout": "post.njk" }',
  });
  writeContent(join(root, 'posts'));
  return createBuildTimer(root, [process.execPath, join(MODULES, '@11ty/eleventy/cmd.cjs'), '--quiet'], [], minPages);
}

export function setUpAstro(root, writeContent, minPages) {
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
  writeContent(join(root, 'posts'));
  symlinkSync(MODULES, join(root, 'node_modules'));
  return createBuildTimer(
    root,
    [process.execPath, join(MODULES, 'astro/bin/astro.mjs'), 'build', '--silent'],
    ['cache', '.astro'],
    minPages,
  );
}

/** Sets up eleventy-img with its default encoder settings, and without the rest of Eleventy. It writes no pages. */
export function setUpEleventyImg(root, photos, widths) {
  writeFiles(root, {
    'images.mjs': `import Image from '@11ty/eleventy-img';
      const options = { widths: ${JSON.stringify(widths)}, formats: ['webp', 'jpeg'], outputDir: 'out' };
      await Promise.all(${JSON.stringify(photos)}.map((photo) => Image(photo, options)));`,
  });
  symlinkSync(MODULES, join(root, 'node_modules'));
  return createBuildTimer(root, [process.execPath, 'images.mjs'], ['.cache'], 0);
}
