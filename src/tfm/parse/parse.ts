import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { parseWithSatteri } from './fast-parser.ts';
import { checkSourceLimits, checkTreeLimits } from './limits.ts';
import { isFastTreeReliable } from './parser-fallback.ts';
import { checkReferenceParserLimits } from './reference-limits.ts';
import { getReferenceParser } from './reference-parser.ts';

/**
 * Parses Markdown into a syntax tree, and throws if the text exceeds a limit. `pluginParser` is used if given, because
 * it knows the syntax that plugins add. Otherwise the tree of satteri, the fast native parser, is used where it is
 * known to be right, and the slower reference parser (remark-parse) handles the rest.
 */
export function parseMarkdown(file: VFile, pluginParser?: Pick<Processor<Root>, 'parse'>): Root {
  const source = String(file);
  checkSourceLimits(source);
  // satteri runs even if its tree will not be used, because that tree lets the limits be checked cheaply.
  const fastTree = parseWithSatteri(source);
  if (fastTree) checkTreeLimits(fastTree);
  if (fastTree && !pluginParser && isFastTreeReliable(fastTree, source)) return fastTree;

  checkReferenceParserLimits(source, fastTree);
  const tree = (pluginParser ?? getReferenceParser()).parse(file);
  checkTreeLimits(tree);
  return tree;
}
