import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { isBeyondDoubt } from './doubts.ts';
import { fastTreeOf } from './fast-parser.ts';
import { refuseOutsizeTree, refuseRunawayMarks } from './limits.ts';
import { refuseSlowReading } from './reference-limits.ts';
import { referenceParser } from './reference-parser.ts';

/** Reads a text within the limits: with `pluginParser` if there is one, and else with the quickest that is right. */
export function parse(file: VFile, pluginParser?: Pick<Processor<Root>, 'parse'>): Root {
  const source = String(file);
  refuseRunawayMarks(source);
  const fastTree = fastTreeOf(source);
  if (fastTree) refuseOutsizeTree(fastTree);
  if (fastTree && !pluginParser && isBeyondDoubt(fastTree, source)) return fastTree;

  refuseSlowReading(source, fastTree);
  const tree = (pluginParser ?? referenceParser()).parse(file);
  refuseOutsizeTree(tree);
  return tree;
}
