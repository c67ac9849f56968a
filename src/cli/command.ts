import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.ts';
import { isPostgresUrl } from '../model/companion.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { QUEUE_FOLDER, SQLITE_FILES } from '../model/stored-data.ts';
import { guardDataDir } from './private-places.ts';

export interface Option {
  /** What its value is called in the help. Without one the option is a switch. */
  value?: string;
  help: string;
}

interface Invocation {
  /** Absolute. */
  root: string;
  operands: string[];
  /** The options that take a value. */
  values: Record<string, string | undefined>;
  switches: Set<string>;
  /** Printed when the command ends. An error among them makes the exit status 1. */
  problems: Problems;
}

export interface Command {
  /** What follows the command's name in the help. Without it the command takes no operands. */
  operands?: string;
  details?: string;
  options: Record<string, Option>;
  /** May give the lines to print after the problems. */
  run(invocation: Invocation): Promise<string | undefined>;
}

/** The command line is wrong, which makes the exit status 2. */
export class UsageError extends Error {}

export function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65536) return Number(text);
  throw new UsageError(`--port must be a number from 0 to 65535; it is "${text}".`);
}

export function originOf(host: string, port: number): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export const DATA_OPTION: Option = {
  value: 'DIR',
  help: "The companion's data (default: .tentpost-data in the site's folder)",
};

export function namedDataDir(root: string, given: string | undefined): string {
  return given ? resolve(given) : join(root, '.tentpost-data');
}

/** The data folder, made ready for keys. One from which they would reach the site or git is refused. */
export async function dataDirOf(
  root: string,
  given: string | undefined,
  config: Config,
  siteDir?: string,
): Promise<string> {
  const dataDir = namedDataDir(root, given);
  const isOnSqlite = storeOf(dataDir) === dataDir;
  const names = [...(isOnSqlite ? SQLITE_FILES : []), ...(config.companion?.apps ? [`${QUEUE_FOLDER}/upload`] : [])];
  // With nothing to keep there, the disk may well be read-only.
  if (names.length > 0) await guardDataDir(dataDir, names, { root, config, siteDir });
  return dataDir;
}

export function fileOperandOf(operands: string[]): string {
  const [file, ...more] = operands;
  if (!file || file === '-' || more.length > 0) throw new UsageError("Give one FILE: the backup's path.");
  return resolve(file);
}

/** Where the companion's database is, for `openDatabase`. */
export function storeOf(dataDir: string): string {
  const url = process.env.TENTPOST_DATABASE_URL?.trim();
  if (!url || isPostgresUrl(url)) return url || dataDir;
  const fix = 'Write it as postgres://USER:PASSWORD@HOST/DATABASE, or unset it to use SQLite.';
  throw new Fault('TENTPOST_DATABASE_URL is not a PostgreSQL URL.', fix);
}
