import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { reasonOf, restAskedFor, retryDelay } from './failure.ts';
import { type FaultLog, faultLog } from './fault-log.ts';
import { type Job, type Jobs, LEASE_MS } from './jobs.ts';

/**
 * Runs the jobs of one kind. Handlers must be idempotent, because a job runs twice if its worker dies before recording
 * the outcome.
 */
export interface JobHandler<Payload = never> {
  run(payload: Payload): Promise<void>;
  /** Called with the last error when the job has failed permanently. */
  gaveUp?(payload: Payload, error: unknown): Promise<void>;
}

const MOST_AT_ONCE = 200;
const MOST_IN_A_LANE = 4;
const POLL_MS = 1000;

/** Leases due jobs from the queue, runs their handlers concurrently, and records each success, retry or failure. */
export class Worker {
  readonly #jobs: Jobs;
  readonly #handlers: Map<string, JobHandler>;
  readonly #logFault: FaultLog;
  readonly #running = new Map<Job, Promise<void>>();
  /** Holds one callback for each `work` loop that is waiting for a job to be added or to finish. */
  readonly #sleepers = new Set<() => void>();
  #isStopping = false;
  /** True if the worker runs until `stop`, and so can wait out a database outage. */
  #isResident = false;

  constructor(jobs: Jobs, handlers: Map<string, JobHandler>, log: (line: string) => void) {
    this.#jobs = jobs;
    this.#handlers = handlers;
    this.#logFault = faultLog(log);
    jobs.onAdded = () => this.#wake();
  }

  /**
   * Runs jobs until `stop` is called or, with `untilIdle`, until no job is running or due. In both cases it waits for
   * the jobs that have started.
   */
  async work({ untilIdle = false } = {}): Promise<void> {
    this.#isResident ||= !untilIdle;
    const heartbeat = setInterval(() => this.#extendLeases(), LEASE_MS / 3);
    while (!this.#isStopping) {
      const { promise: woken, resolve } = Promise.withResolvers<void>();
      this.#sleepers.add(resolve);
      const wasIdle = this.#running.size === 0;
      const started = await this.#startReadyJobs().catch((error) => this.#report(error));
      const isDone = untilIdle && wasIdle && !started;
      const timer = setTimeout(resolve, started || isDone ? 0 : POLL_MS);
      await woken;
      clearTimeout(timer);
      this.#sleepers.delete(resolve);
      if (isDone) break;
      // Yielding lets jobs that finish together be replaced together, with one read and one write.
      await nextTurn();
    }
    await Promise.all(this.#running.values());
    clearInterval(heartbeat);
  }

  stop(): void {
    this.#isStopping = true;
    this.#wake();
  }

  #wake(): void {
    for (const wake of this.#sleepers) wake();
  }

  /** Leases and starts as many due jobs as the concurrency limits allow. Returns whether it found any to start. */
  async #startReadyJobs(): Promise<boolean> {
    const room = MOST_AT_ONCE - this.#running.size;
    if (room <= 0) return false;
    const busy = new Map<string, number>();
    const occupy = (lane: string): void => void busy.set(lane, (busy.get(lane) ?? 0) + 1);
    const isFull = (lane: string): boolean => (busy.get(lane) ?? 0) >= MOST_IN_A_LANE;
    for (const { lane } of this.#running.keys()) occupy(lane);

    // After a long database outage the leases of this worker's running jobs have expired, so they look ready too.
    const ours = new Set(this.#runningIds());
    const chosen: string[] = [];
    for (const { id, lane } of await this.#jobs.ready([...busy.keys()].filter(isFull), room)) {
      if (isFull(lane) || ours.has(id)) continue;
      occupy(lane);
      chosen.push(id);
    }
    if (chosen.length === 0) return false;

    for (const job of await this.#jobs.take(chosen, LEASE_MS)) {
      const ended = this.#attempt(job).catch((error) => void this.#report(error));
      this.#running.set(
        job,
        ended.then(() => this.#release(job)),
      );
    }
    return true;
  }

  async #attempt(job: Job): Promise<void> {
    const handler = this.#handlers.get(job.kind);
    const payload = JSON.parse(job.payload) as never;
    try {
      if (!handler) throw new Error(`Nothing here can do a job of the kind ${job.kind}.`);
      await handler.run(payload);
    } catch (error) {
      const delay = retryDelay(error, job.attempts, Date.now() - job.created);
      if (delay !== undefined) return this.#record(() => this.#postpone(job, delay, error));
      await handler?.gaveUp?.(payload, error);
      return this.#record(() => this.#jobs.end(job, reasonOf(error)));
    }
    await this.#record(() => this.#jobs.end(job));
  }

  #postpone(job: Job, delayMs: number, error: unknown): Promise<unknown> {
    const restMs = restAskedFor(error);
    const postponed = this.#jobs.postpone(job, delayMs, reasonOf(error));
    return Promise.all([postponed, restMs > 0 && this.#jobs.restLane(job, restMs)]);
  }

  /**
   * Writes a job's outcome, retrying through a database outage if the worker is long-running. A lost outcome would make
   * the job run twice, or be retried too soon.
   */
  async #record(write: () => Promise<unknown>): Promise<void> {
    for (;;) {
      try {
        await write();
        return;
      } catch (error) {
        this.#report(error);
        if (this.#isStopping || !this.#isResident) return;
        await sleep(POLL_MS);
      }
    }
  }

  #release(job: Job): void {
    this.#running.delete(job);
    this.#wake();
  }

  #runningIds(): string[] {
    return [...this.#running.keys()].map(({ id }) => id);
  }

  #extendLeases(): void {
    const ids = this.#runningIds();
    if (ids.length > 0) this.#jobs.extend(ids, LEASE_MS).catch((error) => this.#report(error));
  }

  /** Logs a database error. No recovery is needed, because a job whose outcome was not recorded comes due again. */
  #report(error: unknown): false {
    this.#logFault(error, `The queue cannot use its store: ${reasonOf(error)}`);
    return false;
  }
}
