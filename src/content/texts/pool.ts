import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { startThread } from '../../runtime/threads.ts';
import { compileBatch, type OutlineEntries, type TextBatch, type TextJob } from './batch.ts';

/** The size of a batch in characters: about as much as a thread compiles in the time that it takes to start one. */
const MIN_BATCH_LENGTH = 400_000;
const MAX_THREADS = 8;
/**
 * How many batches may wait for each thread. Beyond that the main thread compiles the next batch itself, which bounds
 * the memory that waiting batches hold.
 */
const MAX_QUEUED_BATCHES = 3;

/** Returns whether no thread has started on a batch. The first to do so sets its shared `claimed` flag to 1. */
function isUnclaimed({ claimed }: TextBatch): boolean {
  return Atomics.load(claimed, 0) === 0;
}

/**
 * Compiles texts into the cache's pack files on worker threads, and collects their outlines (the small part of each
 * that every build needs). Threads start only once there is enough text to fill a batch, so a small build uses none.
 */
export class CompilePool {
  readonly #folder: string;
  readonly #threads: Worker[] = [];
  readonly #threadResults: Promise<OutlineEntries>[] = [];
  /** One core is left for the main thread. */
  readonly #maxThreads = Math.min(availableParallelism() - 1, MAX_THREADS);
  readonly #localResults: OutlineEntries = [];
  /** The batches that were sent to a thread, which may not have started on them yet. */
  #queuedBatches: TextBatch[] = [];
  readonly #pendingJobs: TextJob[] = [];
  #pendingLength = 0;
  #sentCount = 0;

  constructor(folder: string) {
    this.#folder = folder;
  }

  add(job: TextJob): void {
    this.#pendingJobs.push(job);
    this.#pendingLength += job.source.length;
    if (this.#pendingLength < MIN_BATCH_LENGTH) return;
    this.#queuedBatches = this.#queuedBatches.filter(isUnclaimed);
    if (this.#queuedBatches.length < MAX_QUEUED_BATCHES * this.#maxThreads) this.#sendToThread(this.#takeBatch());
    else this.#compileLocally(this.#takeBatch());
  }

  /** Compiles the remaining texts, waits for the threads, and returns the outlines of all the texts that compiled. */
  async finish(): Promise<OutlineEntries> {
    for (const thread of this.#threads) thread.postMessage('finish');
    if (this.#pendingJobs.length > 0) this.#queuedBatches.push(this.#takeBatch());
    // The main thread helps from the end of the queue, while the workers continue from the start.
    for (const batch of this.#queuedBatches.splice(0).reverse()) this.#compileLocally(batch);
    return this.#localResults.splice(0).concat((await Promise.all(this.#threadResults)).flat());
  }

  #takeBatch(): TextBatch {
    this.#pendingLength = 0;
    return {
      jobs: this.#pendingJobs.splice(0),
      claimed: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)),
    };
  }

  #compileLocally(batch: TextBatch): void {
    for (const outline of compileBatch(this.#folder, batch)) this.#localResults.push(outline);
  }

  #sendToThread(batch: TextBatch): void {
    const threadIndex = this.#sentCount++ % this.#maxThreads;
    this.#threads[threadIndex] ??= this.#startWorker();
    this.#threads[threadIndex].postMessage(batch);
    this.#queuedBatches.push(batch);
  }

  #startWorker(): Worker {
    // A worker's objects do not outlive the text that they are for, so a larger young generation in V8's heap would
    // only hold garbage.
    const thread = startThread('texts', { workerData: this.#folder, resourceLimits: { maxYoungGenerationSizeMb: 24 } });
    // A thread that fails gives no outlines. `TextCompiler.load` then compiles its texts again, and can report the
    // error.
    this.#threadResults.push(
      once(thread, 'message').then(
        ([outlines]) => outlines,
        () => [],
      ),
    );
    return thread;
  }
}
