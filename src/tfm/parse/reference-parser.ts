import type { Root } from 'mdast';
import { type Plugin, type Processor, unified } from 'unified';
import { lazyRequire } from '../lazy-require.ts';
import { remarkAttributeSyntax } from './attribute-syntax.ts';
import { remarkDefinitionSyntax } from './definition-syntax.ts';
import { remarkGfmAmendments } from './gfm-amendments.ts';

const loadRemarkParse = lazyRequire<typeof import('remark-parse')>('remark-parse');
const GFM_PLUGIN_LOADERS = [
  'remark-gfm',
  'remark-cjk-friendly/parseOnly',
  'remark-cjk-friendly-gfm-strikethrough/parseOnly',
].map((name) => lazyRequire<{ default: Plugin }>(name));

let cachedParser: Processor<Root> | undefined;

/**
 * Returns the remark plugins for the syntax that Tent Flavored Markdown builds on: GitHub Flavored Markdown, with
 * emphasis that also works beside Chinese, Japanese and Korean punctuation, narrower rules for bare URLs and
 * single tildes, definition lists and attribute lists.
 */
export function loadGfmPlugins(): Plugin[] {
  return [
    ...GFM_PLUGIN_LOADERS.map((load) => load().default),
    remarkGfmAmendments,
    remarkDefinitionSyntax,
    remarkAttributeSyntax,
  ];
}

export function createCommonMarkParser(): Processor<Root> {
  return unified().use(loadRemarkParse().default);
}

/**
 * Returns the shared remark parser, whose output is by definition the correct parse of a Markdown text. The faster
 * parser from the `satteri` package is used only for texts on which it agrees with this one.
 */
export function getReferenceParser(): Processor<Root> {
  cachedParser ??= createCommonMarkParser().use(loadGfmPlugins()).freeze();
  return cachedParser;
}
