import { isMarkdown } from '../../content/files/roles.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { createEleventyGenerator, ELEVENTY_CONFIG } from './eleventy.ts';
import type { GeneratorOptions, SiteGenerator } from './generator.ts';
import { createHugoGenerator, HUGO_CONFIG } from './hugo.ts';
import { createJekyllGenerator, JEKYLL_CONFIG } from './jekyll.ts';
import { createZolaGenerator, ZOLA_CONFIG } from './zola.ts';

type GeneratorFactory = (options: GeneratorOptions) => SiteGenerator;

/** How many documents are looked at when the generator must be guessed from their content. */
const SAMPLE_SIZE = 50;

/**
 * Detects which generator built the old site: by its config file or folder layout, or else, for a bare folder of posts,
 * by the conventions that the posts follow.
 */
export function detectGenerator(options: Omit<GeneratorOptions, 'isBareFolder'>): SiteGenerator {
  const configured = detectByConfig(options.files);
  return (configured ?? detectByContent(options.files))({ ...options, isBareFolder: !configured });
}

function detectByConfig(files: OldSiteFiles): GeneratorFactory | undefined {
  if (files.find(ELEVENTY_CONFIG)) return createEleventyGenerator;
  if (files.find(JEKYLL_CONFIG)) return createJekyllGenerator;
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
  if (tomlTexts.some((text) => /^(path\s*=|\[extra\]|\[taxonomies\])/m.test(text))) return createZolaGenerator;
  if (texts.some((text) => /^\W?\+\+\+\s|\{\{[<%]/.test(text)) || files.find(/(^|\/)_index\.md$/))
    return createHugoGenerator;
  const dated = posts.filter((path) => /(^|\/)\d{4}-\d\d?-\d\d?-[^/]+$/.test(path));
  return dated.length > posts.length / 2 ? createJekyllGenerator : createEleventyGenerator;
}
