import { isMarkdown } from '../../content/files/roles.ts';
import { JEKYLL_CONFIG } from '../jekyll/site.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { createEleventyGenerator, ELEVENTY_CONFIG } from './eleventy.ts';
import type { GeneratorOptions, SiteGenerator } from './generator.ts';
import { createHugoGenerator } from './hugo.ts';
import { HUGO_CONFIG } from './hugo-config.ts';
import { createJekyllGenerator } from './jekyll.ts';
import { createZolaGenerator, ZOLA_CONFIG } from './zola.ts';

type GeneratorFactory = (options: GeneratorOptions) => SiteGenerator;

/** How many documents are looked at when the generator must be guessed from their content. */
const SAMPLE_SIZE = 50;
/** Matches a line of TOML front matter that is typical of Zola. */
const ZOLA_KEY = /^(path\s*=|\[extra\]|\[taxonomies\])/m;
/** Matches the `+++` that opens TOML front matter, perhaps after a byte order mark, or a Hugo shortcode's start. */
const HUGO_SYNTAX = /^\W?\+\+\+\s|\{\{[<%]/;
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
  if (files.find(JEKYLL_CONFIG)) return createJekyllGenerator;
  // Zola and Hugo both use `config.toml`, but Hugo spells this key `baseURL`.
  if (files.readFirstDataFile(ZOLA_CONFIG).base_url) return createZolaGenerator;
  if (files.find(HUGO_CONFIG)) return createHugoGenerator;
  if (files.find(/^_posts\//)) return createJekyllGenerator;
  return files.find(/(^|\/)_includes\//) ? createEleventyGenerator : undefined;
}

/**
 * Guesses from typical features: Zola's TOML keys, Hugo's TOML front matter, shortcodes and `_index.md`, and Jekyll's
 * dated file names. Eleventy is the fallback.
 */
function detectByContent(files: OldSiteFiles): GeneratorFactory {
  const posts = [...files.paths].filter((path) => isMarkdown(path) || path.endsWith('.html'));
  const texts = posts.slice(0, SAMPLE_SIZE).map((path) => files.readStart(path));
  const tomlTexts = texts.filter((text) => text.includes('+++'));
  if (tomlTexts.some((text) => ZOLA_KEY.test(text))) return createZolaGenerator;
  if (texts.some((text) => HUGO_SYNTAX.test(text)) || files.find(/(^|\/)_index\.md$/)) return createHugoGenerator;
  const dated = posts.filter((path) => DATED_FILE.test(path));
  return dated.length > posts.length / 2 ? createJekyllGenerator : createEleventyGenerator;
}
