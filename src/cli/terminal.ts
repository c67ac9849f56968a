import { relative } from 'node:path';
import { styleText } from 'node:util';
import { describeProblem, type Problems } from '../model/problem.ts';

export function printProblems(problems: Problems): void {
  clearProgress();
  for (const problem of problems.list()) {
    const colour = problem.severity === 'error' ? 'red' : 'yellow';
    const label = styleText(colour, `${problem.severity}:`, { stream: process.stderr });
    console.error(describeProblem(problem).replace(`${problem.severity}:`, label));
  }
}

/** Formats a number with an English noun, in the singular or plural: "1 post", "1,200 posts". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Returns a path relative to the working directory, or the path unchanged if it lies outside that directory. */
export function shown(path: string): string {
  const way = relative('.', path) || '.';
  return way.startsWith('..') ? path : way;
}

/**
 * Returns a progress callback that stays silent for the first second, so that short work prints nothing. On a terminal
 * it then redraws one line, and in a log it adds a line every five seconds.
 */
export function progressPrinter(): (task: string, done: number, total: number) => void {
  const { isTTY } = process.stderr;
  let due = performance.now() + 1000;
  return (task, done, total) => {
    if (performance.now() < due) return;
    due = performance.now() + (isTTY ? 100 : 5000);
    clearProgress();
    process.stderr.write(`${task}: ${done} of ${total}${isTTY ? '' : '\n'}`);
  };
}

function clearProgress(): void {
  // The escape sequence returns to the start of the line and erases the line.
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

export function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve());
  });
}
