import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { createThrottledErrorLog, type ThrottledErrorLog } from './error-log.ts';
import { computeRetryDelay, describeError, getRateLimitDelay } from './job-failure.ts';
import { type JobQueue, type JobRecord, LEASE_MS } from './job-queue.ts';

/**
 * Runs the jobs of one kind. Handlers must be idempotent, because a job runs twice if its worker dies before recording
 * the outcome.
 */
export interface JobHandler<Payload = never> {
  run(payload: Payload): Promise<void>;
  /** Called with the last error when the job has failed permanently. */
  onGiveUp?(payload: Payload, error: unknown): Promise<void>;
}

const MAX_CONCURRENT_JOBS = 200;
/** A lane is a group of jobs that share a concurrency limit, usually because they contact the same host. */
const MAX_CONCURRENT_JOBS_PER_LANE = 4;
const POLL_MS = 1000;
/**
 * A lease is a worker's temporary claim on a job. It is extended well before it ends, so a late extension is harmless.
 */
const HEARTBEAT_MS = LEASE_MS / 3;

/** Leases due jobs from the queue, runs their handlers concurrently, and records each success, retry or failure. */
export class JobWorker {
  readonly #jobs: JobQueue;
  readonly #handlers: Map<string, JobHandler>;
  readonly #logError: ThrottledErrorLog;
  readonly #running = new Map<JobRecord, Promise<void>>();
  /** Holds one callback for each `work` loop that is waiting for a job to be added or to finish. */
  readonly #wakeCallbacks = new Set<() => void>();
  #isStopping = false;
  /** True if the worker runs until `stop`, and so can wait out a database outage. */
  #isLongRunning = false;

  constructor(jobs: JobQueue, handlers: Map<string, JobHandler>, log: (line: string) => void) {
    this.#jobs = jobs;
    this.#handlers = handlers;
    this.#logError = createThrottledErrorLog(log);
    jobs.onAdded = () => this.#wake();
  }

  /**
   * Runs jobs until `stop` is called or, with `untilIdle`, until no job is running or due. In both cases it waits for
   * the jobs that have started.
   */
  async work({ untilIdle = false } = {}): Promise<void> {
    this.#isLongRunning ||= !untilIdle;
    const heartbeat = setInterval(() => this.#extendLeases(), HEARTBEAT_MS);
    while (!this.#isStopping) {
      const { promise: woken, resolve } = Promise.withResolvers<void>();
      this.#wakeCallbacks.add(resolve);
      const wasIdle = this.#running.size === 0;
      const hasStartedJobs = await this.#startReadyJobs().catch((error) => {
        this.#logStoreError(error);
        return false;
      });
      const isDone = untilIdle && wasIdle && !hasStartedJobs;
      // If there was nothing to start, the loop sleeps until it is woken or the next poll is due.
      const timer = setTimeout(resolve, hasStartedJobs || isDone ? 0 : POLL_MS);
      await woken;
      clearTimeout(timer);
      this.#wakeCallbacks.delete(resolve);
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
    for (const wake of this.#wakeCallbacks) wake();
  }

  /** Leases and starts as many due jobs as the concurrency limits allow. Returns whether it found any to start. */
  async #startReadyJobs(): Promise<boolean> {
    const freeSlots = MAX_CONCURRENT_JOBS - this.#running.size;
    if (freeSlots <= 0) return false;
    const runningByLane = new Map<string, number>();
    const occupy = (lane: string): void => void runningByLane.set(lane, (runningByLane.get(lane) ?? 0) + 1);
    const isFull = (lane: string): boolean => (runningByLane.get(lane) ?? 0) >= MAX_CONCURRENT_JOBS_PER_LANE;
    for (const { lane } of this.#running.keys()) occupy(lane);

    // After a long database outage the leases of this worker's running jobs have expired, so they look ready too.
    const runningIds = new Set(this.#listRunningIds());
    const chosen: string[] = [];
    for (const { id, lane } of await this.#jobs.listReady([...runningByLane.keys()].filter(isFull), freeSlots)) {
      if (isFull(lane) || runningIds.has(id)) continue;
      occupy(lane);
      chosen.push(id);
    }
    if (chosen.length === 0) return false;

    for (const job of await this.#jobs.lease(chosen, LEASE_MS)) {
      const ended = this.#attempt(job).catch((error) => this.#logStoreError(error));
      this.#running.set(
        job,
        ended.then(() => this.#release(job)),
      );
    }
    return true;
  }

  async #attempt(job: JobRecord): Promise<void> {
    const handler = this.#handlers.get(job.kind);
    // Each handler has its own payload type, and `never` is the one type that all of them accept.
    const payload = JSON.parse(job.payload) as never;
    try {
      if (!handler) throw new Error(`Nothing here can do a job of the kind ${job.kind}.`);
      await handler.run(payload);
    } catch (error) {
      const delay = computeRetryDelay(error, job.attempts, Date.now() - job.created);
      if (delay !== undefined) return this.#saveOutcome(() => this.#postpone(job, delay, error));
      await handler?.onGiveUp?.(payload, error);
      return this.#saveOutcome(() => this.#jobs.finish(job, describeError(error)));
    }
    await this.#saveOutcome(() => this.#jobs.finish(job));
  }

  /** Schedules the job's retry. If the host asked for a pause, its other jobs of this kind are delayed too. */
  #postpone(job: JobRecord, delayMs: number, error: unknown): Promise<unknown> {
    const pauseMs = getRateLimitDelay(error);
    const postponed = this.#jobs.postpone(job, delayMs, describeError(error));
    return Promise.all([postponed, pauseMs > 0 && this.#jobs.pauseLane(job, pauseMs)]);
  }

  /**
   * Writes a job's outcome, retrying through a database outage if the worker is long-running. A lost outcome would make
   * the job run twice, or be retried too soon.
   */
  async #saveOutcome(write: () => Promise<unknown>): Promise<void> {
    for (;;) {
      try {
        await write();
        return;
      } catch (error) {
        this.#logStoreError(error);
        if (this.#isStopping || !this.#isLongRunning) return;
        await sleep(POLL_MS);
      }
    }
  }

  #release(job: JobRecord): void {
    this.#running.delete(job);
    this.#wake();
  }

  #listRunningIds(): string[] {
    return [...this.#running.keys()].map(({ id }) => id);
  }

  #extendLeases(): void {
    const ids = this.#listRunningIds();
    if (ids.length > 0) this.#jobs.extendLeases(ids, LEASE_MS).catch((error) => this.#logStoreError(error));
  }

  /** Logs a database error. No recovery is needed, because a job whose outcome was not recorded comes due again. */
  #logStoreError(error: unknown): void {
    this.#logError(error, `The queue cannot use its store: ${describeError(error)}`);
  }
}
