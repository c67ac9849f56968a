import { compileMarkup } from '../../tfm/compile.ts';
import type { MarkupOptions } from '../../tfm/markup.ts';
import { type TextOutline, toTextOutline } from './outline.ts';
import { TextPack } from './packs.ts';

/** A Markdown text to compile, with its cache key. */
export interface TextJob {
  key: string;
  source: string;
  options: MarkupOptions;
}

/** Texts that are compiled together, by a worker thread or by the main thread. */
export interface TextBatch {
  jobs: TextJob[];
  /** A flag in shared memory. The first thread to set it compiles the batch, so no batch is compiled twice. */
  claimed: Int32Array;
}

/** The outline of each compiled text (the small part that every build needs), by its cache key. */
export type OutlineEntries = [key: string, TextOutline][];

/**
 * Compiles a batch into one pack file (a cache file of several texts) in `folder`, and returns the outlines. Does
 * nothing if another thread has claimed the batch.
 */
export function compileBatch(folder: string, { jobs, claimed }: TextBatch): OutlineEntries {
  const outlines: OutlineEntries = [];
  // Sets the flag, the array's only element, to 1 and reads its previous value in one step.
  const wasClaimed = Atomics.exchange(claimed, 0, 1) === 1;
  if (wasClaimed) return outlines;
  const pack = new TextPack(jobs.map(({ key }) => key));
  for (const { key, source, options } of jobs) {
    try {
      const markup = compileMarkup(source, options);
      outlines.push([key, toTextOutline(markup, pack.add(key, markup))]);
    } catch {
      // The error is ignored here. `TextCompiler.load` compiles a text that has no outline again, and can report the
      // error with its file and line.
    }
  }
  pack.writeInto(folder);
  // The outlines are copied because V8 keeps a whole string in memory for as long as any slice of it.
  return structuredClone(outlines);
}
