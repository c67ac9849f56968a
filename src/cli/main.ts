import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Problems } from '../model/problem.ts';
import { VERSION } from '../runtime/package.ts';
import { type CliCommand, type CliOption, UsageError } from './command.ts';
import { printProblems } from './terminal.ts';

/** The commands, by name. Each is imported on demand, so that one command does not load the libraries of the others. */
const COMMANDS = new Map<string, { summary: string; load(): Promise<{ command: CliCommand }> }>([
  ['init', { summary: 'Start a site that builds at once', load: () => import('./init.ts') }],
  ['import', { summary: 'Take over a blog from another tool or platform', load: () => import('./import.ts') }],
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

const SHARED_OPTIONS: Record<string, CliOption> = {
  root: { value: 'DIR', help: "The site's folder (default: .)" },
  help: { help: 'Show this help' },
};

const EXIT_SUCCESS = 0;
/** The exit status for an error in the content, the config or a service. */
const EXIT_ERROR = 1;
const EXIT_WRONG_USAGE = 2;

/** Runs the `tentpost` command line and returns the exit status. */
export async function main([name = '', ...args]: string[]): Promise<number> {
  const problems = new Problems();
  try {
    // `problems.record` keeps an error that the user can fix, and rethrows any other.
    const finalMessage = await dispatch(name, args, problems).catch((error) => void problems.record(error));
    printProblems(problems);
    if (finalMessage) console.log(finalMessage);
    return problems.hasErrors ? EXIT_ERROR : EXIT_SUCCESS;
  } catch (error) {
    // For an uncaught JSON syntax error, Node would print the whole JSON text, and a damaged database row may hold a
    // private key. Rethrowing only the stack avoids that.
    if (error instanceof SyntaxError) throw new Error(error.stack);
    if (!(error instanceof UsageError)) throw error;
    const helpCommand = COMMANDS.has(name) ? `tentpost ${name} --help` : 'tentpost --help';
    console.error(`tentpost: ${error.message}\nSee \`${helpCommand}\`.`);
    return EXIT_WRONG_USAGE;
  }
}

/** Parses the arguments and runs the named command. Returns the text to print at the end, if there is any. */
async function dispatch(name: string, args: string[], problems: Problems): Promise<string | undefined> {
  if (['--help', '-h', 'help'].includes(name)) return formatOverview();
  if (name === '--version') return VERSION;
  const entry = COMMANDS.get(name);
  if (!entry) {
    const cause = name ? `"${name}" is not a command` : 'No command was given';
    throw new UsageError(`${cause}. The commands are ${[...COMMANDS.keys()].join(', ')}.`);
  }

  const { command } = await entry.load();
  const { values, positionals } = parseCommandArgs(args, command);
  if (values.help) return formatCommandHelp(name, entry.summary, command);
  const givenOptions = Object.entries(values);
  const stringOptions = givenOptions.filter((option): option is [string, string] => typeof option[1] === 'string');
  const switchNames = givenOptions.filter(([, value]) => value === true).map(([key]) => key);
  return command.run({
    root: resolve(String(values.root ?? '.')),
    operands: positionals,
    values: Object.fromEntries(stringOptions),
    switches: new Set(switchNames),
    problems,
  });
}

function parseCommandArgs(args: string[], command: CliCommand): ReturnType<typeof parseArgs> {
  const options = Object.entries({ ...command.options, ...SHARED_OPTIONS }).map(([key, { value }]) => [
    key,
    { type: value ? 'string' : 'boolean', ...(key === 'help' && { short: 'h' }) },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: command.operands !== undefined });
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

function formatOverview(): string {
  const rows = formatTable([...COMMANDS].map(([name, { summary }]) => [name, summary]));
  return `Usage: tentpost COMMAND [options]\n\n${rows}\n\nEvery command has --help, and takes --root DIR.`;
}

function formatCommandHelp(name: string, summary: string, { operands, details, options }: CliCommand): string {
  const rows = Object.entries({ ...options, ...SHARED_OPTIONS }).map(([key, { value, help }]): [string, string] => [
    value ? `--${key} ${value}` : `--${key}`,
    help,
  ]);
  const usage = ['Usage: tentpost', name, operands, '[options]'].filter(Boolean).join(' ');
  return [usage, `${summary}.`, details, formatTable(rows)].filter(Boolean).join('\n\n');
}

function formatTable(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}
