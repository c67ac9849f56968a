import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { startThread } from '../../threads.ts';
import { type Batch, compileBatch, type Outlines, type TextJob } from './batch.ts';

/** The size of a batch in characters: about as much as a thread compiles in the time that it takes to start one. */
const WORTH_A_THREAD = 400_000;
const MOST_THREADS = 8;
/**
 * How many batches may wait for each thread. Beyond that the main thread compiles the next batch itself, which bounds
 * the memory that waiting batches hold.
 */
const MOST_WAITING = 3;

/**
 * Compiles texts into pack files on worker threads. Threads start only once there is enough text to fill a batch, so a
 * small build uses none.
 */
export class Pool {
  readonly #folder: string;
  readonly #threads: Worker[] = [];
  readonly #answers: Promise<Outlines>[] = [];
  readonly #most = Math.min(availableParallelism() - 1, MOST_THREADS);
  readonly #done: Outlines = [];
  /** The batches that were sent to a thread, which may not have started on them yet. */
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

  /** Compiles the remaining texts, waits for the threads, and returns the outlines of all the texts that compiled. */
  async finish(): Promise<Outlines> {
    for (const thread of this.#threads) thread.postMessage('finish');
    if (this.#jobs.length > 0) this.#waiting.push(this.#cut());
    // The main thread helps from the end of the queue, while the workers continue from the start.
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
    // A worker's objects do not outlive the text that they are for, so a larger young generation in V8's heap would
    // only hold garbage.
    const thread = startThread('texts', { workerData: this.#folder, resourceLimits: { maxYoungGenerationSizeMb: 24 } });
    // A thread that fails gives no outlines. `TextCompiler.load` then compiles its texts again, and can report the
    // error.
    this.#answers.push(
      once(thread, 'message').then(
        ([outlines]) => outlines,
        () => [],
      ),
    );
    return thread;
  }
}
