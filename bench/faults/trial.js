import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const LONGEST_MS = 420_000;

/** One run of one scenario: what it counted, its deadline, and what must be cleared away after it. */
export class Trial {
  rows = [];
  scratch = mkdtempSync(join(tmpdir(), 'tentpost-faults-'));
  #started = performance.now();
  #cleanups = [() => rmSync(this.scratch, { recursive: true, force: true })];
  #ending = new AbortController();
  /** Aborted at the deadline, on Ctrl-C, and once the scenario has ended. */
  signal = this.#ending.signal;

  get seconds() {
    return (performance.now() - this.#started) / 1000;
  }

  get isKept() {
    return this.rows.every(({ isKept }) => isKept !== false);
  }

  async run(scenario) {
    const { promise: cutShort, reject } = Promise.withResolvers();
    const deadline = setTimeout(() => reject(new Error('It ran out of time.')), LONGEST_MS);
    const interruption = new Error('It was interrupted.');
    const interrupt = () => reject(interruption);
    process.once('SIGINT', interrupt);
    try {
      await Promise.race([scenario(this), cutShort]);
    } catch (error) {
      if (error === interruption) throw error;
      console.error(error);
      this.check('The scenario ran to its end', error.message.split('\n')[0], false);
    } finally {
      clearTimeout(deadline);
      this.#ending.abort();
      for (const cleanup of this.#cleanups.reverse()) await Promise.try(cleanup).catch(console.error);
      process.off('SIGINT', interrupt);
    }
  }

  afterwards(cleanup) {
    this.#cleanups.push(cleanup);
  }

  /** A figure that no promise hangs on. */
  note(what, counted) {
    this.rows.push({ what, counted });
  }

  check(what, counted, isKept) {
    this.rows.push({ what, counted, isKept: Boolean(isKept) });
  }

  /** False if it never came true. */
  async eventually(condition, mostSeconds = 60) {
    const end = this.seconds + mostSeconds;
    while (!(await condition())) {
      if (this.seconds > end) return false;
      await delay(50);
      this.signal.throwIfAborted();
    }
    return true;
  }

  /** For what the scenario cannot go on without. */
  async until(what, condition, mostSeconds) {
    if (!(await this.eventually(condition, mostSeconds))) throw new Error(`It waited in vain for ${what}.`);
  }
}

export function spelled(number) {
  return Math.round(number).toLocaleString('en');
}

export function outOf(part, whole) {
  return `${spelled(part)} of ${spelled(whole)}`;
}
