import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { MarkupOptions } from '../../tfm/markup.ts';
import type { Outline } from './outline.ts';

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

/** In characters: about as much as a thread compiles in the time that it takes to start one. */
const WORTH_A_THREAD = 400_000;
const MOST_THREADS = 8;

/** Compiles and stores texts on other threads as they come in, once there are enough of them. */
export class Pool {
  readonly #folder: string;
  readonly #threads: Worker[] = [];
  readonly #most = Math.min(availableParallelism() - 1, MOST_THREADS);
  readonly #sent: Batch[] = [];
  #jobs: TextJob[] = [];
  #length = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  add(job: TextJob): void {
    this.#jobs.push(job);
    this.#length += job.source.length;
    if (this.#length >= WORTH_A_THREAD && this.#most > 0) this.#send();
  }

  /** Joins in from the other end. Gives the outlines of all texts but the last few, which are no batch yet. */
  async finish(): Promise<Outlines> {
    const answers = this.#threads.map((thread) => once(thread, 'message'));
    for (const thread of this.#threads) thread.postMessage('finish');
    const own = this.#sent.length > 0 ? await import('./batch.ts') : undefined;
    const outlines = this.#sent
      .splice(0)
      .reverse()
      .flatMap((batch) => own?.compileBatch(this.#folder, batch) ?? []);
    return outlines.concat((await Promise.all(answers)).flatMap(([theirs]) => theirs));
  }

  #send(): void {
    const batch = { jobs: this.#jobs, taken: new Int32Array(new SharedArrayBuffer(4)) };
    const turn = (this.#sent.push(batch) - 1) % this.#most;
    // This file is TypeScript in a checkout and JavaScript in the package, and so is the worker.
    this.#threads[turn] ??= new Worker(new URL(`worker${extname(import.meta.url)}`, import.meta.url), {
      workerData: this.#folder,
      // Nothing outlives its text, so a large nursery would only hold garbage.
      resourceLimits: { maxYoungGenerationSizeMb: 24 },
    });
    this.#threads[turn].postMessage(batch);
    [this.#jobs, this.#length] = [[], 0];
  }
}
