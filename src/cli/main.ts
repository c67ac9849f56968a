import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Problems } from '../model/problem.ts';
import { VERSION } from '../package.ts';
import { type Command, type Option, UsageError } from './command.ts';
import { printProblems } from './terminal.ts';

/** The commands, by name. Each is imported on demand, so that one command does not load the libraries of the others. */
const COMMANDS = new Map<string, { summary: string; load(): Promise<{ command: Command }> }>([
  ['init', { summary: 'Start a site that builds at once', load: () => import('./init.ts') }],
  ['import', { summary: 'Take over a Jekyll, Hugo, Eleventy or Zola blog', load: () => import('./import.ts') }],
  ['new', { summary: 'Write a post file with its id and date', load: () => import('./new.ts') }],
  ['dev', { summary: 'Preview with live reload, drafts included', load: () => import('./dev.ts') }],
  ['build', { summary: 'Write the site', load: () => import('./build.ts') }],
  ['check', { summary: 'Report every fault and broken internal link', load: () => import('./check.ts') }],
  ['publish', { summary: 'Build, deploy, then tell the companion', load: () => import('./publish.ts') }],
  ['remote', { summary: 'Make a git remote that publishes each push', load: () => import('./remote.ts') }],
  ['serve', { summary: 'Run the companion, and serve the built site', load: () => import('./serve.ts') }],
  ['backup', { summary: "Write the companion's data to one file", load: () => import('./backup.ts') }],
  ['restore', { summary: 'Fill an empty store from a backup', load: () => import('./restore.ts') }],
  ['doctor', { summary: 'Check the live site and its companion', load: () => import('./doctor.ts') }],
]);

const SHARED_OPTIONS: Record<string, Option> = {
  root: { value: 'DIR', help: "The site's folder (default: .)" },
  help: { help: 'Show this help' },
};

/**
 * Runs the `tentpost` command line and returns the exit status: 0 for success, 1 for an error in the content, the
 * config or a service, and 2 for wrong usage.
 */
export async function main([name = '', ...args]: string[]): Promise<number> {
  const problems = new Problems();
  try {
    const closing = await dispatch(name, args, problems).catch((caught) => void problems.record(caught));
    printProblems(problems);
    if (closing) console.log(closing);
    return problems.hasErrors ? 1 : 0;
  } catch (caught) {
    // For an uncaught JSON syntax error, Node would print the whole JSON text, and a damaged database row may hold a
    // private key. Rethrowing only the stack avoids that.
    if (caught instanceof SyntaxError) throw new Error(caught.stack);
    if (!(caught instanceof UsageError)) throw caught;
    console.error(`tentpost: ${caught.message}\nSee \`tentpost ${COMMANDS.has(name) ? `${name} ` : ''}--help\`.`);
    return 2;
  }
}

/** Parses the arguments and runs the named command. Returns the text to print at the end, if there is any. */
async function dispatch(name: string, args: string[], problems: Problems): Promise<string | undefined> {
  if (['--help', '-h', 'help'].includes(name)) return overview();
  if (name === '--version') return VERSION;
  const listed = COMMANDS.get(name);
  if (!listed) {
    const cause = name ? `"${name}" is not a command` : 'No command was given';
    throw new UsageError(`${cause}. The commands are ${[...COMMANDS.keys()].join(', ')}.`);
  }

  const { command } = await listed.load();
  const { values, positionals } = parse(args, command);
  if (values.help) return helpOf(name, listed.summary, command);
  const given = Object.entries(values);
  return command.run({
    root: resolve(String(values.root ?? '.')),
    operands: positionals,
    values: Object.fromEntries(given.filter((entry): entry is [string, string] => typeof entry[1] === 'string')),
    switches: new Set(given.filter(([, value]) => value === true).map(([key]) => key)),
    problems,
  });
}

function parse(args: string[], command: Command): ReturnType<typeof parseArgs> {
  const options = Object.entries({ ...command.options, ...SHARED_OPTIONS }).map(([key, { value }]) => [
    key,
    { type: value ? 'string' : 'boolean', ...(key === 'help' && { short: 'h' }) },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: command.operands !== undefined });
  } catch (caught) {
    throw new UsageError((caught as Error).message);
  }
}

function overview(): string {
  const rows = table([...COMMANDS].map(([name, { summary }]) => [name, summary]));
  return `Usage: tentpost COMMAND [options]\n\n${rows}\n\nEvery command has --help, and takes --root DIR.`;
}

function helpOf(name: string, summary: string, { operands, details, options }: Command): string {
  const rows = Object.entries({ ...options, ...SHARED_OPTIONS }).map(([key, { value, help }]): [string, string] => [
    value ? `--${key} ${value}` : `--${key}`,
    help,
  ]);
  const usage = ['Usage: tentpost', name, operands, '[options]'].filter(Boolean).join(' ');
  return [usage, `${summary}.`, details, table(rows)].filter(Boolean).join('\n\n');
}

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}
