import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { isBeyondDoubt } from './doubts.ts';
import { fastTreeOf } from './fast-parser.ts';
import { refuseOutsizeTree, refuseRunawayMarks } from './limits.ts';
import { refuseSlowReading } from './reference-limits.ts';
import { referenceParser } from './reference-parser.ts';

/**
 * Parses Markdown into a syntax tree, and throws if the text exceeds a limit. `pluginParser` is used if given, because
 * it knows the syntax that plugins add. Otherwise the tree of satteri, the fast native parser, is used where it is
 * known to be right, and the slower reference parser (remark-parse) handles the rest.
 */
export function parse(file: VFile, pluginParser?: Pick<Processor<Root>, 'parse'>): Root {
  const source = String(file);
  refuseRunawayMarks(source);
  // satteri runs even if its tree will not be used, because that tree lets the limits be checked cheaply.
  const fastTree = fastTreeOf(source);
  if (fastTree) refuseOutsizeTree(fastTree);
  if (fastTree && !pluginParser && isBeyondDoubt(fastTree, source)) return fastTree;

  refuseSlowReading(source, fastTree);
  const tree = (pluginParser ?? referenceParser()).parse(file);
  refuseOutsizeTree(tree);
  return tree;
}
