import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fault, type Problems } from '../model/problem.ts';
import { validate } from './explain.ts';
import { type Imported, importConfig } from './modules.ts';
import { type Config, configSchema } from './schema.ts';

export const CONFIG_FILE = 'tentpost.config.mjs';

/**
 * The config with `codeDigest`, which changes whenever the config's code or any code that it imports may have changed.
 */
export type LoadedConfig = Config & { codeDigest?: string };

/**
 * Loads and validates the site's config. An invalid top-level key is reported and takes its default, so that the same
 * run can also report the errors in the content.
 */
export async function loadConfig(root: string, problems: Problems): Promise<LoadedConfig> {
  const file = join(root, CONFIG_FILE);
  if (!existsSync(file)) return configSchema.parse({});
  const source = readFileSync(file, 'utf8');

  let written: Record<string, unknown> = {};
  let codeDigest: string | undefined;
  try {
    [written, codeDigest] = await exportedBy(file);
  } catch (caught) {
    problems.record(caught, { file: CONFIG_FILE });
  }

  const result = validate(configSchema, written);
  if ('value' in result) return { ...result.value, codeDigest };
  for (const { path, cause, unknownKey } of result.complaints) {
    const fix = unknownKey ? `Correct its spelling or remove it.${knownKeys(path)}` : 'Correct the value.';
    problems.error({ file: CONFIG_FILE, line: lineOf(path, source) }, cause, fix);
  }
  const faulty = new Set(result.complaints.map(({ path }) => path[0]));
  return configSchema.parse(Object.fromEntries(Object.entries(written).filter(([key]) => !faulty.has(key))));
}

/** Imports the config file, and returns its default export and the digest of its code. */
async function exportedBy(file: string): Promise<[Record<string, unknown>, string]> {
  let imported: Imported;
  try {
    imported = await importConfig(file);
  } catch (caught) {
    const error = caught instanceof Error ? caught : new Error(String(caught));
    const missingPackage = 'code' in error && error.code === 'ERR_MODULE_NOT_FOUND';
    const fix = missingPackage ? 'Run `npm install` in the site, or remove the import.' : 'Correct the JavaScript.';
    throw new Fault(`The config cannot be loaded: ${error.message}`, fix, { line: lineOfError(error, file) });
  }
  const exported = imported.exports.default;
  if (typeof exported !== 'object' || exported === null || Array.isArray(exported)) {
    throw new Fault('The config has no object as its default export.', "Write `export default { title: '…' };`.");
  }
  return [{ ...exported }, imported.digest];
}

function lineOfError(error: Error, file: string): number | undefined {
  let trace = error.stack ?? '';
  if (error instanceof SyntaxError) {
    // The error of a failed import does not give the line of a syntax error, but `node --check` does.
    try {
      execFileSync(process.execPath, ['--check', file], { stdio: 'pipe' });
    } catch (failure) {
      trace = String(failure);
    }
  }
  const line = /tentpost\.config\.mjs(?:\?\w+)?:(\d+)/.exec(trace)?.[1];
  return line ? Number(line) : undefined;
}

/**
 * Finds the line of a nested key by searching the source for each key of the path in turn. The config is a program, so
 * a computed key has no line to find.
 */
function lineOf(path: PropertyKey[], source: string): number | undefined {
  const lines = source.split('\n').map((line) => (line.trimStart().startsWith('//') ? '' : line));
  let found = -1;
  for (const key of path.filter((step) => typeof step === 'string')) {
    const pattern = new RegExp(`(?<!\\w)${key.replace(/\W/g, '.')}['"]?\\s*:`);
    const next = lines.findIndex((line, index) => index >= found && pattern.test(line));
    if (next >= 0) found = next;
  }
  return found >= 0 ? found + 1 : undefined;
}

function knownKeys(path: PropertyKey[]): string {
  return path.length === 1 ? ` The keys are ${Object.keys(configSchema.shape).join(', ')}.` : '';
}
