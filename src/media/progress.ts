// Counts the pictures that a build works on, and names the one that takes long.

/** Receives the counts, and the file that has been worked on the longest if that has taken over two seconds. */
export type MediaProgressCallback = (done: number, total: number, slowFile?: string) => void;

const SLOW_AFTER_MS = 2000;
const REPORT_INTERVAL_MS = 1000;

export class MediaProgress {
  readonly #onProgress: MediaProgressCallback | undefined;
  /** The files that are being worked on, in the order in which they were started. */
  readonly #running = new Set<{ file: string; startedAt: number }>();
  #done = 0;
  #total = 0;

  constructor(onProgress: MediaProgressCallback | undefined) {
    this.#onProgress = onProgress;
  }

  /** Counts a picture that waits for its turn. */
  enqueue(): void {
    this.#total += 1;
  }

  /** Runs the work on a picture. Progress is reported when it ends, and every second until then. */
  async track<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
    const job = { file, startedAt: Date.now() };
    this.#running.add(job);
    const timer = setInterval(() => this.#report(), REPORT_INTERVAL_MS);
    try {
      return await work();
    } finally {
      clearInterval(timer);
      this.#running.delete(job);
      this.#done += 1;
      this.#report();
    }
  }

  #report(): void {
    const [oldest] = this.#running;
    const isSlow = oldest !== undefined && Date.now() - oldest.startedAt >= SLOW_AFTER_MS;
    this.#onProgress?.(this.#done, this.#total, isSlow ? oldest.file : undefined);
  }
}
