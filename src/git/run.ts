import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { Fault } from '../model/problem.ts';

/**
 * The environment variables that are not passed on to git. Inside a git hook they point at the repository that was
 * pushed to, whatever folder git is then run in.
 */
const REPOSITORY_VARIABLES =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|NAMESPACE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH)$/;

/** The timeout is long because a push may wait for the server to build the site. */
const PATIENCE_MS = 30 * 60_000;

/** The error for a git command that failed or could not be started. */
export class GitFault extends Fault {
  /** What git printed to standard error. It is always in English, so callers can match it. */
  readonly output: string;

  constructor(command: string, output: string) {
    super(`git ${command} failed: ${output.trim()}`, 'Mend what git reports, then try again.');
    this.output = output;
  }
}

/** Runs git in a folder and returns its standard output. Rejects with a `GitError` if git fails or is not installed. */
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
  // Git may exit without reading its input, which breaks the pipe. The exit status shows whether git failed.
  child.stdin.on('error', () => {});
  if (typeof input === 'string') child.stdin.end(input);
  else input.pipe(child.stdin);

  // The subcommand, such as "push", names the command in error messages.
  const command = args.find((arg) => /^[a-z-]+$/.test(arg) && !arg.startsWith('-')) ?? '';
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new GitFault(command, `git cannot be started (${error.message})`)));
    child.on('close', (status) => {
      if (status === 0) resolve(Buffer.concat(output));
      else reject(new GitFault(command, Buffer.concat(complaints).toString()));
    });
  });
}
