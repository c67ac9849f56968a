import { posix } from 'node:path';
import { isWebUrl } from '../../config/values.ts';
import { parseBoolean } from '../../content/front-matter/plain-values.ts';
import { isImageFile } from '../../media/formats.ts';
import type { ImportEntry } from '../plan/entry.ts';
import type { OldDocument } from '../source/document.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { OldSiteSettings } from './generator.ts';

// Hugo and Zola leave covers, formulas, tables of contents and search to the theme. This module tells from the switches that
// themes usually have, and from the templates, which of Tentpost's plugins an imported site needs.

/** The next four patterns match a key in lower case without `_` and `-`, such as `enable_math` or `showToc`. */
const MATH_KEY = /^(enable|use|has)?(math|katex|mathjax|latex)(enabled?|support)?$/;
const TOC_KEY = /^(show|enable)?(toc|tableofcontents)(enabled?)?$/;
const SEARCH_KEY = /^(show|enable)?search(enabled?)?$/;
const COVER_KEY = /^(featured?|cover|header|hero|banner|thumbnail|image)(image|img)?$/;
const COVER_NAMES = ['feature', 'featured', 'featured-image'];
/** The groups in which themes keep their switches for posts. */
const SWITCH_GROUPS = ['page', 'article', 'post', 'extra', 'params'];
/** Matches a fenced block or a span of code. */
const CODE = /^ *(```|~~~)[\s\S]*?^ *\1|`[^`\n]*`/gm;
/**
 * Matches the start of a formula: `$$`, `\(`, or a pair of dollars around something that only TeX would have. A
 * shortcode or template tag named `katex` or `math` counts too.
 */
const FORMULA = /\$\$|\\\(|\$[^\s$][^$\n]*[\\^_=][^$\n]*\$|\{(?:\{[<%]|[{%])\s*(?:katex|math)\b/;
/** Matches a template's use of a switch for the table of contents. */
const TOC_CONDITION = /(params?|extra)\W{1,2}[\w.]*(toc|contents)/i;
const MATH_LIBRARY = /katex|mathjax/i;

/** Returns whether a switch whose name matches is on or off, or undefined if there is none. */
function readSwitch(settings: LooseRecord, name: RegExp): boolean | undefined {
  return [settings, ...SWITCH_GROUPS.map((group) => toRecord(settings[group]))]
    .flatMap(Object.entries)
    .filter(([key]) => name.test(key.replace(/[_-]/g, '')))
    .map(([, value]) => parseBoolean(value) ?? parseBoolean(toRecord(value).enable ?? toRecord(value).enabled))
    .find((isOn) => isOn !== undefined);
}

/** Returns the `toc` to write into a document, which the plugin needs as a boolean. Null removes the key. */
export function findTocChange(data: LooseRecord): boolean | null | undefined {
  if (typeof data.toc === 'boolean') return undefined;
  return readSwitch(data, TOC_KEY) ?? (data.toc === undefined ? undefined : null);
}

/** Returns the `cover` to write into a document that names its picture as a theme does, and Tentpost does not. */
export function findCoverChange({ data, path, isBundle }: OldDocument, files: OldSiteFiles): string | undefined {
  if (data.cover || data.image) return undefined;
  const keys = [data, toRecord(data.params), toRecord(data.extra)].flatMap(Object.entries);
  const written = keys.filter(([key]) => COVER_KEY.test(key.replace(/[_-]/g, ''))).map(([, value]) => toText(value));
  // Blowfish, Congo and LoveIt find the picture in a bundle by its name.
  const names = isBundle
    ? COVER_NAMES.flatMap((name) => ['jpg', 'jpeg', 'png', 'webp'].map((type) => `${name}.${type}`))
    : [];
  return (
    written.find((name) => name && (isImageFile(name) || isWebUrl(name))) ??
    names.find((name) => files.paths.has(posix.join(path, '..', name)))
  );
}

/** `parameters` are the site's settings for its theme, and `templatePaths` the templates of the site and the theme. */
export function detectPlugins(
  entries: ImportEntry[],
  parameters: LooseRecord,
  { files, templatePaths }: { files: OldSiteFiles; templatePaths: string[] },
): NonNullable<OldSiteSettings['plugins']> {
  const documents = entries.map(({ document }) => document);
  const hasMathSwitch = [parameters, ...documents.map(({ data }) => data)].some((keys) => readSwitch(keys, MATH_KEY));
  const loadsMathLibrary = (): boolean =>
    documents.some(({ body }) => /<script[^>]*(katex|mathjax)/i.test(body)) ||
    templatePaths.some((path) => MATH_LIBRARY.test(path) || MATH_LIBRARY.test(files.readStart(path)));
  // A theme often has the library without using it, so the templates count only if a post has a formula.
  const hasMath =
    hasMathSwitch || (documents.some(({ body }) => FORMULA.test(body.replace(CODE, ''))) && loadsMathLibrary());

  // This finds a post template that prints a table of contents without checking any switch.
  const showsTocUnasked = (path: string): boolean => {
    const template = files.readStart(path);
    const isPostTemplate = /\/(single|page|post)\.html$/.test(path);
    return isPostTemplate && /\.TableOfContents\b|\bpage\.toc\b/.test(template) && !TOC_CONDITION.test(template);
  };
  const hasPostSwitch = documents.some(({ data }) => readSwitch(data, TOC_KEY));
  const hasTocEverywhere = readSwitch(parameters, TOC_KEY) ?? (!hasPostSwitch && templatePaths.some(showsTocUnasked));
  const plugins: NonNullable<OldSiteSettings['plugins']> = [];
  if (readSwitch(parameters, SEARCH_KEY)) plugins.push('search');
  if (hasMath) plugins.push('math');
  if (hasTocEverywhere) plugins.push('toc');
  // With `from: false`, only a post with `toc: true` has a table of contents.
  else if (hasPostSwitch) plugins.push(['toc', { from: false }]);
  return plugins;
}
