import { compileMarkup } from '../../tfm/compile.ts';
import type { MarkupOptions } from '../../tfm/markup.ts';
import { type Outline, outlineOf } from './outline.ts';
import { Pack } from './packs.ts';

/** A Markdown text to compile, with its cache key. */
export interface TextJob {
  key: string;
  source: string;
  options: MarkupOptions;
}

/** Texts that are compiled together, by a worker thread or by the main thread. */
export interface Batch {
  jobs: TextJob[];
  /** A flag in shared memory. The first thread to set it compiles the batch, so no batch is compiled twice. */
  taken: Int32Array;
}

export type Outlines = [key: string, Outline][];

/**
 * Compiles a batch into one pack file in `folder`, and returns the outlines. Does nothing if another thread has claimed
 * the batch.
 */
export function compileBatch(folder: string, { jobs, taken }: Batch): Outlines {
  const outlines: Outlines = [];
  if (Atomics.exchange(taken, 0, 1) === 1) return outlines;
  const pack = new Pack(jobs.map(({ key }) => key));
  for (const { key, source, options } of jobs) {
    try {
      const markup = compileMarkup(source, options);
      outlines.push([key, outlineOf(markup, pack.add(key, markup))]);
    } catch {
      // The error is ignored here. `TextCompiler.load` compiles a text that has no outline again, and can report the
      // error with its file and line.
    }
  }
  pack.writeInto(folder);
  // The outlines are copied because V8 keeps a whole string in memory for as long as any slice of it.
  return structuredClone(outlines);
}
