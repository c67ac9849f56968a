import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { reasonOf, restAskedFor, retryDelay } from './failure.ts';
import { type FaultLog, faultLog } from './fault-log.ts';
import { type Job, type Jobs, LEASE_MS } from './jobs.ts';

/** A job may run twice, as when its worker dies at the very end, so doing it again must do no harm. */
export interface JobHandler<Payload = never> {
  run(payload: Payload): Promise<void>;
  /** Called once the job has failed for good, with its last error. */
  gaveUp?(payload: Payload, error: unknown): Promise<void>;
}

const MOST_AT_ONCE = 200;
const MOST_IN_A_LANE = 4;
const POLL_MS = 1000;

export class Worker {
  readonly #jobs: Jobs;
  readonly #handlers: Map<string, JobHandler>;
  readonly #logFault: FaultLog;
  readonly #running = new Map<Job, Promise<void>>();
  /** One for each loop that is waiting for something to change. */
  readonly #sleepers = new Set<() => void>();
  #isStopping = false;
  /** It works until `stop`, and so can wait for a store that is away. */
  #isResident = false;

  constructor(jobs: Jobs, handlers: Map<string, JobHandler>, log: (line: string) => void) {
    this.#jobs = jobs;
    this.#handlers = handlers;
    this.#logFault = faultLog(log);
    jobs.onAdded = () => this.#wake();
  }

  /** Works until `stop`, or with `untilIdle` until nothing is running or due. Jobs that have begun are finished. */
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
      // Jobs that end together are replaced together, with one read and one write.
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

  async #startReadyJobs(): Promise<boolean> {
    const room = MOST_AT_ONCE - this.#running.size;
    if (room <= 0) return false;
    const busy = new Map<string, number>();
    const occupy = (lane: string): void => void busy.set(lane, (busy.get(lane) ?? 0) + 1);
    const isFull = (lane: string): boolean => (busy.get(lane) ?? 0) >= MOST_IN_A_LANE;
    for (const { lane } of this.#running.keys()) occupy(lane);

    // After a long outage of the store, the leases of our own jobs have run out too.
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

  /** An outcome that was dropped while the store is away would have the job done twice, or retried too soon. */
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

  /** The store is at fault. Whatever was not recorded comes due again. */
  #report(error: unknown): false {
    this.#logFault(error, `The queue cannot use its store: ${reasonOf(error)}`);
    return false;
  }
}
