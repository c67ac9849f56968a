import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { startThread } from '../../threads.ts';
import { type Batch, compileBatch, type Outlines, type TextJob } from './batch.ts';

/** In characters: about as much as a thread compiles in the time that it takes to start one. */
const WORTH_A_THREAD = 400_000;
const MOST_THREADS = 8;
/** For each thread. With more batches waiting, this thread does the next itself, which bounds the memory that they hold. */
const MOST_WAITING = 3;

/** Compiles and stores texts on other threads as they come in, once there are enough of them. */
export class Pool {
  readonly #folder: string;
  readonly #threads: Worker[] = [];
  readonly #answers: Promise<Outlines>[] = [];
  readonly #most = Math.min(availableParallelism() - 1, MOST_THREADS);
  readonly #done: Outlines = [];
  #waiting: Batch[] = [];
  readonly #jobs: TextJob[] = [];
  #length = 0;
  #turn = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  add(job: TextJob): void {
    this.#jobs.push(job);
    this.#length += job.source.length;
    if (this.#length < WORTH_A_THREAD) return;
    this.#waiting = this.#waiting.filter(({ taken }) => Atomics.load(taken, 0) === 0);
    if (this.#waiting.length < MOST_WAITING * this.#most) this.#send(this.#cut());
    else this.#compileHere(this.#cut());
  }

  /** Gives the outlines of all the texts that could be compiled. */
  async finish(): Promise<Outlines> {
    for (const thread of this.#threads) thread.postMessage('finish');
    if (this.#jobs.length > 0) this.#waiting.push(this.#cut());
    for (const batch of this.#waiting.splice(0).reverse()) this.#compileHere(batch);
    return this.#done.splice(0).concat((await Promise.all(this.#answers)).flat());
  }

  #cut(): Batch {
    this.#length = 0;
    return { jobs: this.#jobs.splice(0), taken: new Int32Array(new SharedArrayBuffer(4)) };
  }

  #compileHere(batch: Batch): void {
    for (const outline of compileBatch(this.#folder, batch)) this.#done.push(outline);
  }

  #send(batch: Batch): void {
    const turn = this.#turn++ % this.#most;
    this.#threads[turn] ??= this.#start();
    this.#threads[turn].postMessage(batch);
    this.#waiting.push(batch);
  }

  #start(): Worker {
    // Nothing outlives its text, so a large nursery would only hold garbage.
    const thread = startThread('texts', { workerData: this.#folder, resourceLimits: { maxYoungGenerationSizeMb: 24 } });
    // The texts of a thread that fails are compiled again, by a caller who can report the fault.
    this.#answers.push(
      once(thread, 'message').then(
        ([outlines]) => outlines,
        () => [],
      ),
    );
    return thread;
  }
}
