import { relative } from 'node:path';
import { styleText } from 'node:util';
import { formatProblem, type Problems } from '../model/problem.ts';

const PROGRESS_DELAY_MS = 1000;
const TERMINAL_PROGRESS_INTERVAL_MS = 100;
const LOG_PROGRESS_INTERVAL_MS = 5000;

export function printProblems(problems: Problems): void {
  clearProgress();
  for (const problem of problems.list()) {
    const colour = problem.severity === 'error' ? 'red' : 'yellow';
    const label = styleText(colour, `${problem.severity}:`, { stream: process.stderr });
    console.error(formatProblem(problem).replace(`${problem.severity}:`, label));
  }
}

/** Formats a number with an English noun, in the singular or plural: "1 post", "1,200 posts". */
export function formatCount(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Returns a path relative to the working directory, or the path unchanged if it lies outside that directory. */
export function toDisplayPath(path: string): string {
  const relativePath = relative('.', path) || '.';
  return relativePath.startsWith('..') ? path : relativePath;
}

/**
 * Returns a progress callback that stays silent for the first second, so that short work prints nothing. On a terminal
 * it then redraws one line, and in a log it adds a line every five seconds.
 */
export function createProgressPrinter(): (task: string, done: number, total: number, slowFile?: string) => void {
  const { isTTY } = process.stderr;
  let nextPrintAt = performance.now() + PROGRESS_DELAY_MS;
  return (task, done, total, slowFile) => {
    if (performance.now() < nextPrintAt) return;
    nextPrintAt = performance.now() + (isTTY ? TERMINAL_PROGRESS_INTERVAL_MS : LOG_PROGRESS_INTERVAL_MS);
    clearProgress();
    const line = `${task}: ${done} of ${total}${slowFile ? `, still working on ${slowFile}` : ''}`;
    // A line that wrapped on a terminal could not be erased.
    process.stderr.write(isTTY ? line.slice(0, process.stderr.columns || undefined) : `${line}\n`);
  };
}

function clearProgress(): void {
  // The escape sequence returns to the start of the line and erases the line.
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

export function waitForStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve());
  });
}
