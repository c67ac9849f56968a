import { format, stripVTControlCharacters } from 'node:util';
import { vi } from 'vitest';
import { main } from '../../src/cli/main.ts';

/**
 * Runs a `tentpost` command in the test's own process, which is several times faster than `runTentpost`, and returns
 * `{ status, stdout, stderr }`. Only one call may run at a time, since it takes over the console and the working
 * directory. Use `runTentpost` to test what belongs to a process: its environment, signals, exit and loaded modules.
 */
export async function runCommand(args, { cwd = process.cwd() } = {}) {
  const output = { stdout: '', stderr: '' };
  const capture = (method, stream) =>
    vi.spyOn(console, method).mockImplementation((...values) => {
      output[stream] += `${stripVTControlCharacters(format(...values))}\n`;
    });
  const spies = [capture('log', 'stdout'), capture('error', 'stderr')];
  const previousCwd = process.cwd();
  process.chdir(cwd);
  try {
    const status = await main(args);
    return { status, ...output };
  } finally {
    process.chdir(previousCwd);
    for (const spy of spies) spy.mockRestore();
  }
}
