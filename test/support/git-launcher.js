import childProcess from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';

// Node starts a program by forking itself, and to fork a test process of several hundred megabytes costs more than most
// git commands do. The tests run about ten thousand of those, so they have a small shell start the real git instead.

const { spawn, execFileSync } = childProcess;

/** Matches the names of the environment variables that a shell can set. */
const SHELL_NAME = /^[a-z_]\w*$/i;

function quoteForShell(text) {
  return `'${String(text).replaceAll("'", "'\\''")}'`;
}

/** A shell that runs one git command at a time. The command's input and output pass through files. */
class GitLauncher {
  #folder = mkdtempSync(join(tmpdir(), 'tentpost-git-'));
  #shell = spawn('/bin/sh', [], { env: {}, stdio: ['pipe', 'pipe', 'inherit'] });
  /** A named pipe from which the exit status can be read without returning to the event loop. */
  #statusPipe;

  constructor() {
    // The shell ends when this process does, since its input is then closed.
    this.#shell.stdin.write(`folder=${quoteForShell(this.#folder)}; trap 'rm -rf "$folder"' EXIT\n`);
    for (const handle of [this.#shell, this.#shell.stdin, this.#shell.stdout]) handle.unref();
  }

  async run(args, options, input) {
    this.#start(args, options, input, '');
    this.#shell.stdout.ref();
    const [status] = await once(this.#shell.stdout, 'data');
    this.#shell.stdout.unref();
    return this.#readResult(status);
  }

  runSync(args, options) {
    if (!this.#statusPipe) {
      execFileSync('mkfifo', [join(this.#folder, 'status')]);
      this.#statusPipe = openSync(join(this.#folder, 'status'), 'r+');
    }
    this.#start(args, options, '', '> "$folder/status"');
    const status = Buffer.alloc(8);
    return this.#readResult(status.subarray(0, readSync(this.#statusPipe, status)));
  }

  #start(args, { cwd = process.cwd(), env = process.env }, input, statusRedirection) {
    writeFileSync(join(this.#folder, 'stdin'), input);
    const variables = Object.entries(env).filter(([name, value]) => value !== undefined && SHELL_NAME.test(name));
    const assignments = variables.map(([name, value]) => `${name}=${quoteForShell(value)}`);
    const command = [...assignments, 'git', ...['-C', cwd, ...args].map(quoteForShell)].join(' ');
    const redirections = '< "$folder/stdin" > "$folder/stdout" 2> "$folder/stderr"';
    this.#shell.stdin.write(`${command} ${redirections}; echo $? ${statusRedirection}\n`);
  }

  #readResult(status) {
    const [stdout, stderr] = ['stdout', 'stderr'].map((name) => readFileSync(join(this.#folder, name)));
    return { status: Number(status), stdout, stderr };
  }
}

const idleLaunchers = [];
let syncLauncher;

/** Runs git and returns its output, or throws, as `execFileSync` does. */
export function runGitSync(args, options) {
  syncLauncher ??= new GitLauncher();
  const { status, stdout, stderr } = syncLauncher.runSync(args, options);
  if (status === 0) return String(stdout);
  throw Object.assign(new Error(`git ${args.join(' ')} failed: ${stderr}`), { status, stderr: String(stderr) });
}

/** Returns as much of a `ChildProcess` as src/git/run.ts uses. Git starts once its input has ended. */
function spawnGit(args, options) {
  const child = Object.assign(new EventEmitter(), {
    stdin: new PassThrough(),
    stdout: new EventEmitter(),
    stderr: new EventEmitter(),
  });
  buffer(child.stdin).then(async (input) => {
    const launcher = idleLaunchers.pop() ?? new GitLauncher();
    const { status, stdout, stderr } = await launcher.run(args, options, input);
    idleLaunchers.push(launcher);
    child.stdout.emit('data', stdout);
    child.stderr.emit('data', stderr);
    child.emit('close', status);
  });
  return child;
}

// Only the calls of src/git/run.ts are redirected, which are the ones that set a timeout. Any other caller may need a
// real child process. The commands that tests start are not affected, and run git as they do for a user.
childProcess.spawn = (program, args, options) =>
  program === 'git' && options?.timeout ? spawnGit(args, options) : spawn(program, args, options);
syncBuiltinESMExports();
