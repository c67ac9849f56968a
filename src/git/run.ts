import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { Fault } from '../model/problem.ts';

/** Inside a hook these point at the repository that was pushed to, whatever folder git is then run in. */
const REPOSITORY_VARIABLES =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|NAMESPACE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH)$/;

/** A push may wait for the server's build. */
const PATIENCE_MS = 30 * 60_000;

export class GitFault extends Fault {
  /** What git printed, in English. */
  readonly output: string;

  constructor(command: string, output: string) {
    super(`git ${command} failed: ${output.trim()}`, 'Mend what git reports, then try again.');
    this.output = output;
  }
}

/** Runs git in a folder and gives its output. Throws a `GitFault` if it fails or is not installed. */
export function git(
  cwd: string,
  args: string[],
  input: string | Readable = '',
  env: Record<string, string> = {},
): Promise<Buffer> {
  const inherited = Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name));
  const child = spawn('git', args, {
    cwd,
    env: { ...Object.fromEntries(inherited), LC_ALL: 'C', ...env },
    timeout: PATIENCE_MS,
  });
  const output: Buffer[] = [];
  const complaints: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => output.push(chunk));
  child.stderr.on('data', (chunk: Buffer) => complaints.push(chunk));
  // Git may end without reading its input. Its exit status tells whether that matters.
  child.stdin.on('error', () => {});
  if (typeof input === 'string') child.stdin.end(input);
  else input.pipe(child.stdin);

  const command = args.find((arg) => /^[a-z-]+$/.test(arg) && !arg.startsWith('-')) ?? '';
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new GitFault(command, `git cannot be started (${error.message})`)));
    child.on('close', (status) => {
      if (status === 0) resolve(Buffer.concat(output));
      else reject(new GitFault(command, Buffer.concat(complaints).toString()));
    });
  });
}
