import type { Root } from 'mdast';
import { VFile } from 'vfile';
import { Recent } from '../cache/recent.ts';
import { Fault } from '../model/problem.ts';
import { parse } from '../tfm/parse.ts';
import type { OldDocument } from './document.ts';

/** Several steps ask for a body's tree, and most leave the body as it was. */
const last = new Recent<string, Root>(1);

/** Reads a body as the build does, and so refuses what passes the build's limits. */
export function treeOf({ body, bodyOffset }: Pick<OldDocument, 'body' | 'bodyOffset'>): Root {
  try {
    return last.of(body, () => parse(new VFile(body)));
  } catch (caught) {
    if (!(caught instanceof Fault)) throw caught;
    throw new Fault(caught.message, caught.fix, { line: bodyOffset + (caught.place.line ?? 1) });
  }
}
