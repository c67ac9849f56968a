import type { Root } from 'mdast';
import { VFile } from 'vfile';
import { Recent } from '../cache/recent.ts';
import { Fault } from '../model/problem.ts';
import { parse } from '../tfm/parse.ts';
import type { OldDocument } from './document.ts';

/** Caches the latest tree, because several steps parse the same body and most leave it unchanged. */
const last = new Recent<string, Root>(1);

/**
 * Parses a document's Markdown as the build does. A body that exceeds the build's limits therefore throws here too,
 * with the line number in the old file.
 */
export function treeOf({ body, bodyOffset }: Pick<OldDocument, 'body' | 'bodyOffset'>): Root {
  try {
    return last.of(body, () => parse(new VFile(body)));
  } catch (caught) {
    if (!(caught instanceof Fault)) throw caught;
    throw new Fault(caught.message, caught.fix, { line: bodyOffset + (caught.place.line ?? 1) });
  }
}
