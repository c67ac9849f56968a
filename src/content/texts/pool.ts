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

export type Outlines = [key: string, Outline][];

/** In characters: about as much as a thread compiles in the time that it takes to start one. */
const WORTH_A_THREAD = 400_000;
const MOST_THREADS = 8;

/** Compiles and stores texts on other threads as they come in, once there are enough of them. */
export class Pool {
  readonly #folder: string;
  readonly #threads: Worker[] = [];
  readonly #most = Math.min(availableParallelism(), MOST_THREADS);
  #batch: TextJob[] = [];
  #length = 0;
  #sent = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  add(job: TextJob): void {
    this.#batch.push(job);
    this.#length += job.source.length;
    if (this.#length >= WORTH_A_THREAD) this.#send();
  }

  /** Gives the outlines of the texts that the threads did. */
  async finish(): Promise<Outlines> {
    if (this.#sent > 0) this.#send();
    const answers = this.#threads.map((thread) => once(thread, 'message'));
    for (const thread of this.#threads) thread.postMessage('finish');
    return (await Promise.all(answers)).flatMap(([outlines]) => outlines);
  }

  #send(): void {
    const turn = this.#sent++ % this.#most;
    // This file is TypeScript in a checkout and JavaScript in the package, and so is the worker.
    this.#threads[turn] ??= new Worker(new URL(`worker${extname(import.meta.url)}`, import.meta.url), {
      workerData: this.#folder,
      // Nothing outlives its text, so a large nursery would only hold garbage.
      resourceLimits: { maxYoungGenerationSizeMb: 24 },
    });
    this.#threads[turn].postMessage(this.#batch);
    [this.#batch, this.#length] = [[], 0];
  }
}
