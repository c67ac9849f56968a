import type { Root } from 'mdast';
import { VFile } from 'vfile';
import { Fault } from '../model/problem.ts';
import { parse } from '../tfm/parse.ts';
import type { OldDocument } from './document.ts';

/** Reads a body as the build does, and so refuses what passes the build's limits. */
export function treeOf({ body, bodyOffset }: Pick<OldDocument, 'body' | 'bodyOffset'>): Root {
  try {
    return parse(new VFile(body));
  } catch (caught) {
    if (!(caught instanceof Fault)) throw caught;
    throw new Fault(caught.message, caught.fix, { line: bodyOffset + (caught.place.line ?? 1) });
  }
}
