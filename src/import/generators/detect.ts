import { isMarkdown } from '../../content/files/roles.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { createAstroGenerator } from './astro/astro.ts';
import { ASTRO_CONFIG } from './astro/config.ts';
import { ELEVENTY_CONFIG } from './eleventy/config.ts';
import { createEleventyGenerator } from './eleventy/eleventy.ts';
import type { GeneratorOptions, SiteGenerator } from './generator.ts';
import { HUGO_CONFIG } from './hugo/config.ts';
import { createHugoGenerator } from './hugo/hugo.ts';
import { createJekyllGenerator } from './jekyll/jekyll.ts';
import { JEKYLL_CONFIG } from './jekyll/site.ts';
import { readPackageFile } from './site-data.ts';
import { createUnknownToolGenerator, detectOtherTool } from './unknown-tool.ts';
import { createZolaGenerator, ZOLA_CONFIG } from './zola/zola.ts';

type GeneratorFactory = (options: GeneratorOptions) => SiteGenerator;

/** How many documents are looked at when the generator must be guessed from their content. */
const SAMPLE_SIZE = 50;
/** Matches a line of TOML front matter that is typical of Zola. */
const ZOLA_KEY = /^(path\s*=|\[extra\]|\[taxonomies\])/m;
/** Matches the `+++` that opens TOML front matter, perhaps after a byte order mark, or a Hugo shortcode's start. */
const HUGO_SYNTAX = /^\W?\+\+\+\s|\{\{[<%]/;
/** Matches the files of an Eleventy site that has no config. */
const ELEVENTY_FILE = /(^|\/)_includes\/.*\.(njk|liquid|webc)$|\.11ty(data)?\.\w+$/;
/** Matches a file that marks the root of a project, as opposed to a folder of posts. */
const PROJECT_FILE =
  /^(package\.json|deno\.jsonc?|Gemfile|Makefile|pyproject\.toml|requirements\.txt|Cargo\.toml|go\.mod|composer\.json|mix\.exs|([\w-]+\.)?config\.\w+)$/;
/** Matches a line of front matter that only Astro's themes or Pelican have. */
const OTHER_TOOL_KEY = /^(pubDate(time)?|publishDate|heroImage):|^Title:.*\n(\w+:.*\n)*Date:/m;
/** Matches the path of a file such as `2024-03-01-hello.md`. */
const DATED_FILE = /(^|\/)\d{4}-\d\d?-\d\d?-[^/]+$/;

/**
 * Detects which generator built the site that is being imported: by its config file or folder layout, or else, for a
 * bare folder of posts, by the conventions that the posts follow.
 */
export function detectGenerator(options: Omit<GeneratorOptions, 'isBareFolder'>): SiteGenerator {
  const configured = detectByConfig(options.files);
  const createGenerator = configured ?? detectByContent(options.files);
  return createGenerator({ ...options, isBareFolder: !configured });
}

function detectByConfig(files: OldSiteFiles): GeneratorFactory | undefined {
  if (files.find(ELEVENTY_CONFIG)) return createEleventyGenerator;
  if (files.find(ASTRO_CONFIG)) return createAstroGenerator;
  const { dependencies } = readPackageFile(files);
  if (dependencies.includes('@11ty/eleventy')) return createEleventyGenerator;
  if (dependencies.includes('astro')) return createAstroGenerator;
  // Other tools have Jekyll's names too: Hexo has `_config.yml`, and Next.js's starter has `_posts/`.
  const isOtherTool = detectOtherTool(files) !== undefined;
  if (files.find(JEKYLL_CONFIG) && (!isOtherTool || files.find(/^_posts\//))) {
    // Posts in `source/_posts/` are Hexo's layout, unless the config moves Jekyll's `source` folder.
    return files.find(/^source\/_posts\//) && !files.readFirstDataFile(JEKYLL_CONFIG).source
      ? createUnknownToolGenerator
      : createJekyllGenerator;
  }
  // Zola and Hugo both use `config.toml`, but Hugo spells this key `baseURL`.
  if (files.readFirstDataFile(ZOLA_CONFIG).base_url) return createZolaGenerator;
  if (files.find(HUGO_CONFIG)) return createHugoGenerator;
  if (isOtherTool) return createUnknownToolGenerator;
  if (files.find(/^_posts\//)) return createJekyllGenerator;
  if (files.find(ELEVENTY_FILE)) return createEleventyGenerator;
  return files.find(PROJECT_FILE) ? createUnknownToolGenerator : undefined;
}

/**
 * Guesses from typical features: Zola's TOML keys, Hugo's TOML front matter, shortcodes and `_index.md`, and Jekyll's
 * dated file names. Without any, Eleventy's rules apply, by which a file is served at its own path.
 */
function detectByContent(files: OldSiteFiles): GeneratorFactory {
  const posts = [...files.paths].filter((path) => isMarkdown(path) || path.endsWith('.html'));
  const texts = posts.slice(0, SAMPLE_SIZE).map((path) => files.readStart(path));
  const tomlTexts = texts.filter((text) => text.includes('+++'));
  if (tomlTexts.some((text) => ZOLA_KEY.test(text))) return createZolaGenerator;
  if (texts.some((text) => HUGO_SYNTAX.test(text)) || files.find(/(^|\/)_index\.md$/)) return createHugoGenerator;
  if (texts.some((text) => OTHER_TOOL_KEY.test(text) && !/^date:/m.test(text)) || files.find(/\.mdx$/))
    return createUnknownToolGenerator;
  const dated = posts.filter((path) => DATED_FILE.test(path));
  return dated.length > posts.length / 2 ? createJekyllGenerator : createEleventyGenerator;
}
