import type { z } from 'zod';
import { Fault } from '../../model/problem.ts';
import { postFields } from '../fields.ts';
import { splitFrontMatter } from '../front-matter.ts';
import { withoutBlanks } from '../source.ts';
import { decodeText } from '../text.ts';

const snapshotFields = postFields.pick({
  id: true,
  draft: true,
  unlisted: true,
  date: true,
  permalink: true,
  path: true,
});

/** The front matter that says which post a past version of a file was, and whether anyone could see it. */
export type Snapshot = z.output<typeof snapshotFields>;

/** Null for a version that could not be built, and so changed nothing that readers saw. */
export function snapshotOf(bytes: Buffer): Snapshot | null {
  try {
    return snapshotFields.safeParse(withoutBlanks(splitFrontMatter(decodeText(bytes)).data)).data ?? null;
  } catch (caught) {
    if (caught instanceof Fault) return null;
    throw caught;
  }
}
