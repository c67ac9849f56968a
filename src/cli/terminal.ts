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

/** `count(1, 'post')` is "1 post". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** A path as the user would type it from here. */
export function shown(path: string): string {
  const way = relative('.', path) || '.';
  return way.startsWith('..') ? path : way;
}

/** Says nothing of short work. On a terminal it redraws one line; in a log it adds one now and then. */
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
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

export function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve());
  });
}
