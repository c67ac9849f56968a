import { isMarkdown } from '../content/roles.ts';
import type { OldFiles } from './old-files.ts';
import type { Reading, Tool } from './tool.ts';
import { ELEVENTY_CONFIG, eleventy } from './tools/eleventy.ts';
import { HUGO_CONFIG, hugo } from './tools/hugo.ts';
import { JEKYLL_CONFIG, jekyll } from './tools/jekyll.ts';
import { ZOLA_CONFIG, zola } from './tools/zola.ts';

type Rules = (reading: Reading) => Tool;

/** How many documents are looked at when the generator must be guessed from their content. */
const SAMPLE_SIZE = 50;

/**
 * Detects which generator built the old site: by its config file or folder layout, or else, for a bare folder of posts,
 * by the conventions that the posts follow.
 */
export function detect(reading: Omit<Reading, 'bare'>): Tool {
  const configured = byConfig(reading.files);
  return (configured ?? byHabits(reading.files))({ ...reading, bare: !configured });
}

function byConfig(files: OldFiles): Rules | undefined {
  if (files.find(ELEVENTY_CONFIG)) return eleventy;
  if (files.find(JEKYLL_CONFIG)) return jekyll;
  if (files.data(ZOLA_CONFIG).base_url) return zola;
  if (files.find(HUGO_CONFIG)) return hugo;
  if (files.find(/^_posts\//)) return jekyll;
  return files.find(/(^|\/)_includes\//) ? eleventy : undefined;
}

/**
 * Guesses from typical features: Zola's TOML keys, Hugo's TOML front matter, shortcodes and `_index.md`, and Jekyll's
 * dated file names. Eleventy is the fallback.
 */
function byHabits(files: OldFiles): Rules {
  const posts = [...files.paths].filter((path) => isMarkdown(path) || path.endsWith('.html'));
  const texts = posts.slice(0, SAMPLE_SIZE).map((path) => files.start(path));
  const toml = texts.filter((text) => text.includes('+++'));
  if (toml.some((text) => /^(path\s*=|\[extra\]|\[taxonomies\])/m.test(text))) return zola;
  if (texts.some((text) => /^\W?\+\+\+\s|\{\{[<%]/.test(text)) || files.find(/(^|\/)_index\.md$/)) return hugo;
  const dated = posts.filter((path) => /(^|\/)\d{4}-\d\d?-\d\d?-[^/]+$/.test(path));
  return dated.length > posts.length / 2 ? jekyll : eleventy;
}
