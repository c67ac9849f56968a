import { compileMarkup } from '../../tfm/compile.ts';
import type { MarkupOptions } from '../../tfm/markup.ts';
import { type Outline, outlineOf } from './outline.ts';
import { Pack } from './packs.ts';

export interface TextJob {
  key: string;
  source: string;
  options: MarkupOptions;
}

export interface Batch {
  jobs: TextJob[];
  /** Shared. Whichever thread sets it does the jobs. */
  taken: Int32Array;
}

export type Outlines = [key: string, Outline][];

/** Compiles and stores the texts, unless another thread has taken them. */
export function compileBatch(folder: string, { jobs, taken }: Batch): Outlines {
  const outlines: Outlines = [];
  if (Atomics.exchange(taken, 0, 1) === 1) return outlines;
  const pack = new Pack(jobs.map(({ key }) => key));
  for (const { key, source, options } of jobs) {
    try {
      const markup = compileMarkup(source, options);
      outlines.push([key, outlineOf(markup, pack.add(key, markup))]);
    } catch {
      // A text without an outline is compiled again, by a caller who can report the fault with its place.
    }
  }
  pack.writeInto(folder);
  // A copy, since a piece of a string would keep its whole text alive.
  return structuredClone(outlines);
}
