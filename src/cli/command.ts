import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { isPostgresUrl } from '../model/companion.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { QUEUE_FOLDER, SQLITE_FILES } from '../model/stored-data.ts';
import { guardDataDir } from './private-places.ts';

// The interface that every command implements, and the options and arguments that several commands share.

export interface Option {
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

export interface Command {
  /** The positional arguments as the help shows them, such as `FILE`. A command without this field accepts none. */
  operands?: string;
  /** An extra paragraph for the command's help. */
  details?: string;
  options: Record<string, Option>;
  /** Runs the command. The text that it returns, if any, is printed after the problems. */
  run(invocation: Invocation): Promise<string | undefined>;
}

/** An error in the command line, which makes the exit status 2. */
export class UsageError extends Error {}

export function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65536) return Number(text);
  throw new UsageError(`--port must be a number from 0 to 65535; it is "${text}".`);
}

/** Returns `http://HOST:PORT`. An IPv6 address is put in brackets (RFC 3986, section 3.2.2). */
export function originOf(host: string, port: number): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export const DATA_OPTION: Option = {
  value: 'DIR',
  help: "The companion's data (default: .tentpost-data in the site's folder)",
};

/** Returns the absolute path of the companion's data folder: the value of `--data`, or else the default. */
export function namedDataDir(root: string, given: string | undefined): string {
  return given ? resolve(given) : join(root, '.tentpost-data');
}

/**
 * Returns the companion's data folder, after preparing it to hold private keys and uploads. Throws if those files would
 * be published with the site or committed to git.
 */
export async function dataDirOf(
  root: string,
  given: string | undefined,
  config: Config,
  siteDir?: string,
): Promise<string> {
  const dataDir = namedDataDir(root, given);
  const isOnSqlite = storeOf(dataDir) === dataDir;
  const names = [...(isOnSqlite ? SQLITE_FILES : []), ...(config.companion?.apps ? [`${QUEUE_FOLDER}/upload`] : [])];
  // If nothing will be stored in the folder, it is left alone, because the disk may be read-only.
  if (names.length > 0) await guardDataDir(dataDir, names, { root, config, siteDir });
  return dataDir;
}

/** Returns the absolute path of the single FILE operand that `backup` and `restore` take. */
export function fileOperandOf(operands: string[]): string {
  const [file, ...more] = operands;
  if (!file || file === '-' || more.length > 0) throw new UsageError("Give one FILE: the backup's path.");
  return resolve(file);
}

/**
 * Returns the location to pass to `openDatabase`: the PostgreSQL URL in TENTPOST_DATABASE_URL if that is set, or else
 * the data folder, for SQLite.
 */
export function storeOf(dataDir: string): string {
  const url = process.env.TENTPOST_DATABASE_URL?.trim();
  if (!url || isPostgresUrl(url)) return url || dataDir;
  const fix = 'Write it as postgres://USER:PASSWORD@HOST/DATABASE, or unset it to use SQLite.';
  throw new Fault('TENTPOST_DATABASE_URL is not a PostgreSQL URL.', fix);
}
