import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { isPostgresUrl } from '../model/companion.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { QUEUE_FOLDER, SQLITE_FILES } from '../model/stored-data.ts';
import { guardDataDir } from './private-paths.ts';

// The interface that every command implements, and the options and arguments that several commands share.

export interface CliOption {
  /** The placeholder for the option's value in the help, such as `DIR`. An option without one is a boolean switch. */
  value?: string;
  help: string;
}

/** The parsed command line that a command receives. */
interface Invocation {
  /** The absolute path of the site's folder. */
  root: string;
  /** The positional arguments after the command's name. */
  operands: string[];
  /** The values of the options that take a value, by option name. */
  values: Record<string, string | undefined>;
  /** The names of the boolean options that were given. */
  switches: Set<string>;
  /** Collects the errors and warnings that are printed when the command ends. Any error makes the exit status 1. */
  problems: Problems;
}

export interface CliCommand {
  /** The positional arguments as the help shows them, such as `FILE`. A command without this field accepts none. */
  operands?: string;
  /** An extra paragraph for the command's help. */
  details?: string;
  options: Record<string, CliOption>;
  /** Runs the command. The text that it returns, if any, is printed after the problems. */
  run(invocation: Invocation): Promise<string | undefined>;
}

/** An error in the command line, which makes the exit status 2. */
export class UsageError extends Error {}

const MAX_PORT = 65535;

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new UsageError(`--port must be a number from 0 to ${MAX_PORT}; it is "${text}".`);
}

/** Returns `http://HOST:PORT`. An IPv6 address is put in brackets (RFC 3986, section 3.2.2). */
export function formatHttpOrigin(host: string, port: number): string {
  const isIpv6 = host.includes(':');
  return isIpv6 ? `http://[${host}]:${port}` : `http://${host}:${port}`;
}

export const DATA_OPTION: CliOption = {
  value: 'DIR',
  help: "The companion's data (default: .tentpost-data in the site's folder)",
};

/** Returns the absolute path of the companion server's data folder: the value of `--data`, or else the default. */
export function resolveDataDir(root: string, dataOption: string | undefined): string {
  return dataOption ? resolve(dataOption) : join(root, '.tentpost-data');
}

/**
 * Returns the companion's data folder, after preparing it to hold private keys and uploads. Throws if those files would
 * be published with the site or committed to git. `siteDir` is the built site that the companion serves, if any.
 */
export async function prepareDataDir(
  root: string,
  dataOption: string | undefined,
  config: Config,
  siteDir?: string,
): Promise<string> {
  const dataDir = resolveDataDir(root, dataOption);
  const isOnSqlite = resolveStoreLocation(dataDir) === dataDir;
  // `upload` is a sample name that stands for every file in the folder where apps' uploads wait.
  const privateFiles = [
    ...(isOnSqlite ? SQLITE_FILES : []),
    ...(config.companion?.apps ? [`${QUEUE_FOLDER}/upload`] : []),
  ];
  // If nothing will be stored in the folder, it is left alone, because the disk may be read-only.
  if (privateFiles.length > 0) await guardDataDir(dataDir, privateFiles, { root, config, siteDir });
  return dataDir;
}

/** Returns the absolute path of the single FILE operand that `backup` and `restore` take. */
export function parseFileOperand(operands: string[]): string {
  const [file, ...more] = operands;
  // By convention `-` means standard input or output, which these commands do not support.
  if (!file || file === '-' || more.length > 0) throw new UsageError("Give one FILE: the backup's path.");
  return resolve(file);
}

/**
 * Returns the location to pass to `openDatabase`: the PostgreSQL URL in TENTPOST_DATABASE_URL if that is set, or else
 * the data folder, for SQLite.
 */
export function resolveStoreLocation(dataDir: string): string {
  const url = process.env.TENTPOST_DATABASE_URL?.trim();
  if (!url) return dataDir;
  if (isPostgresUrl(url)) return url;
  const fix = 'Write it as postgres://USER:PASSWORD@HOST/DATABASE, or unset it to use SQLite.';
  throw new UserError('TENTPOST_DATABASE_URL is not a PostgreSQL URL.', fix);
}
