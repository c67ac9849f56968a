import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const TIMEOUT_MS = 7 * 60_000;
const POLL_MS = 50;

/** One run of one fault scenario. It holds the scenario's results, its deadline and the cleanups to run after it. */
export class Trial {
  rows = [];
  scratch = mkdtempSync(join(tmpdir(), 'tentpost-faults-'));
  #started = performance.now();
  #cleanups = [() => rmSync(this.scratch, { recursive: true, force: true })];
  #controller = new AbortController();
  /** This signal is aborted at the deadline, on Ctrl-C, and when the scenario has ended. */
  signal = this.#controller.signal;

  get elapsedSeconds() {
    return (performance.now() - this.#started) / 1000;
  }

  get passed() {
    return this.rows.every(({ passed }) => passed !== false);
  }

  /** Runs the scenario and then its cleanups, last added first. An error in the scenario counts as a failed check. */
  async run(scenario) {
    const { promise: aborted, reject } = Promise.withResolvers();
    const deadline = setTimeout(() => reject(new Error('It ran out of time.')), TIMEOUT_MS);
    const interruption = new Error('It was interrupted.');
    const interrupt = () => reject(interruption);
    process.once('SIGINT', interrupt);
    try {
      await Promise.race([scenario(this), aborted]);
    } catch (error) {
      if (error === interruption) throw error;
      console.error(error);
      this.check('The scenario ran to its end', error.message.split('\n')[0], false);
    } finally {
      clearTimeout(deadline);
      this.#controller.abort();
      for (const cleanup of this.#cleanups.reverse()) await Promise.try(cleanup).catch(console.error);
      process.off('SIGINT', interrupt);
    }
  }

  addCleanup(cleanup) {
    this.#cleanups.push(cleanup);
  }

  /** Records a measurement that neither passes nor fails. */
  note(label, measured) {
    this.rows.push({ label, measured });
  }

  /** Records a measurement, and whether it passes. A failed check does not stop the scenario. */
  check(label, measured, passed) {
    this.rows.push({ label, measured, passed: Boolean(passed) });
  }

  /** Polls until the condition is true. Returns false if the time runs out first. */
  async pollUntil(condition, timeoutSeconds = 60) {
    const end = this.elapsedSeconds + timeoutSeconds;
    while (!(await condition())) {
      if (this.elapsedSeconds > end) return false;
      await delay(POLL_MS);
      this.signal.throwIfAborted();
    }
    return true;
  }

  /** Polls until the condition is true. Throws if the time runs out first, which ends the scenario. */
  async waitFor(label, condition, timeoutSeconds) {
    if (!(await this.pollUntil(condition, timeoutSeconds))) throw new Error(`It waited in vain for ${label}.`);
  }
}

export function formatNumber(number) {
  return Math.round(number).toLocaleString('en');
}

export function formatOutOf(part, whole) {
  return `${formatNumber(part)} of ${formatNumber(whole)}`;
}
