import { isUtf8 } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Problems, UserError } from '../model/problem.ts';
import { type ConfigModule, importConfig } from './import-config.ts';
import { type Config, configSchema } from './schema.ts';
import { validate } from './validate.ts';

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
  const bytes = readFileSync(file);
  const source = bytes.toString('utf8');

  if (!isUtf16(bytes) && !isUtf8(bytes)) {
    const line = source.slice(0, source.indexOf('\ufffd')).split('\n').length;
    const cause =
      'The config is not UTF-8 but in a code page such as Windows-1252, so some of its letters are misread.';
    problems.warn({ file: CONFIG_FILE, line }, cause, 'Save it as UTF-8.');
  }

  let input: Record<string, unknown> = {};
  let codeDigest: string | undefined;
  try {
    assertNotUtf16(bytes);
    [input, codeDigest] = await importDefaultExport(file);
  } catch (thrown) {
    problems.record(thrown, { file: CONFIG_FILE });
  }

  const result = validate(configSchema, input);
  if ('value' in result) return { ...result.value, codeDigest };
  for (const { path, cause, unknownKey } of result.issues) {
    const fix = unknownKey ? `Correct its spelling or remove it.${formatKnownKeysHint(path)}` : 'Correct the value.';
    problems.error({ file: CONFIG_FILE, line: findKeyLine(path, source) }, cause, fix);
  }
  const invalidKeys = new Set(result.issues.map(({ path }) => path[0]));
  return configSchema.parse(Object.fromEntries(Object.entries(input).filter(([key]) => !invalidKeys.has(key))));
}

/**
 * Throws if the config is in UTF-16, which Windows PowerShell's `>` and Notepad's "Unicode" write. Node reads a module
 * only as UTF-8, and would report a syntax error.
 */
function assertNotUtf16(bytes: Buffer): void {
  if (!isUtf16(bytes)) return;
  throw new UserError('The config is saved as UTF-16, which Node cannot run.', 'Save it as UTF-8.', { line: 1 });
}

/** JavaScript starts with an ASCII character, which in UTF-16 has a zero byte. A byte-order mark may come before it. */
function isUtf16(bytes: Buffer): boolean {
  return bytes.subarray(0, 4).includes(0);
}

/** Imports the config file, and returns its default export and the digest of its code. */
async function importDefaultExport(file: string): Promise<[Record<string, unknown>, string]> {
  let imported: ConfigModule;
  try {
    imported = await importConfig(file);
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const missingPackage = 'code' in error && error.code === 'ERR_MODULE_NOT_FOUND';
    const fix = missingPackage ? 'Run `npm install` in the site, or remove the import.' : 'Correct the JavaScript.';
    throw new UserError(`The config cannot be loaded: ${error.message}`, fix, { line: findErrorLine(error, file) });
  }
  const exported = imported.exports.default;
  if (typeof exported !== 'object' || exported === null || Array.isArray(exported)) {
    throw new UserError('The config has no object as its default export.', "Write `export default { title: '…' };`.");
  }
  return [{ ...exported }, imported.digest];
}

function findErrorLine(error: Error, file: string): number | undefined {
  let trace = error.stack ?? '';
  if (error instanceof SyntaxError) {
    // The error of a failed import does not give the line of a syntax error, but `node --check` does.
    try {
      execFileSync(process.execPath, ['--check', file], { stdio: 'pipe' });
    } catch (failure) {
      trace = String(failure);
    }
  }
  // Matches `tentpost.config.mjs:12`, which may have the query that `importConfig` adds before the colon.
  const line = /tentpost\.config\.mjs(?:\?\w+)?:(\d+)/.exec(trace)?.[1];
  return line ? Number(line) : undefined;
}

/**
 * Finds the line of a nested key by searching the source for each key of the path in turn. The config is a program, so
 * a computed key has no line to find.
 */
function findKeyLine(path: PropertyKey[], source: string): number | undefined {
  const lines = source.split('\n').map((line) => (line.trimStart().startsWith('//') ? '' : line));
  let lineIndex = -1;
  for (const key of path.filter((step) => typeof step === 'string')) {
    // Matches `key:`, with or without quotes. Punctuation in the key becomes a wildcard, so it needs no escaping.
    const pattern = new RegExp(`(?<!\\w)${key.replace(/\W/g, '.')}['"]?\\s*:`);
    const next = lines.findIndex((line, index) => index >= lineIndex && pattern.test(line));
    if (next >= 0) lineIndex = next;
  }
  return lineIndex >= 0 ? lineIndex + 1 : undefined;
}

/** Lists the valid keys after an unknown top-level key. A nested key gets no hint. */
function formatKnownKeysHint(path: PropertyKey[]): string {
  return path.length === 1 ? ` The keys are ${Object.keys(configSchema.shape).join(', ')}.` : '';
}
