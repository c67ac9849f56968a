import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { dateAt, parseDate, type WrittenDate } from '../../content/dates.ts';
import { GitFault, git } from '../../git/run.ts';

/** Matches the keywords that Eleventy's `date` accepts in place of a date (https://www.11ty.dev/docs/dates/). */
export const DATE_SOURCE = /^(git )?(created|last modified)$/i;

export interface FoundDate {
  date: Required<WrittenDate>;
  /** True if Eleventy took the date from git too, and so had the same one. File times change with every copy. */
  isExact: boolean;
}

/**
 * Returns a file's date of creation or last change, as the keyword `source` asks. The date comes from git if git knows
 * the file, and otherwise from the file system.
 */
export async function dateOfFile(file: string, source: string): Promise<FoundDate> {
  const isCreation = /created/i.test(source);
  const committed = await commitDate(file, isCreation ? ['--diff-filter=A', '--follow'] : []);
  if (committed)
    return { date: dateAt(committed.wall - (committed.offset ?? 0), 'UTC'), isExact: /^git/i.test(source) };
  const { birthtimeMs, mtimeMs } = statSync(file);
  // A copied file gets a new creation time but may keep its modification time, so the earlier one is used.
  const instant = isCreation ? Math.min(birthtimeMs || mtimeMs, mtimeMs) : mtimeMs;
  return { date: dateAt(Math.floor(instant / 1000) * 1000, 'UTC'), isExact: false };
}

/** Returns the date of the file's latest commit that passes `filters`, or undefined if there is no full history. */
async function commitDate(file: string, filters: string[]): Promise<WrittenDate | undefined> {
  // The old repository's config must not be able to start a program, so signature checks are turned off, and so is
  // fetching the objects that a partial clone lacks.
  const env = { GIT_LITERAL_PATHSPECS: '1', GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };
  const ask = async (...args: string[]): Promise<string> => String(await git(dirname(file), args, '', env)).trim();
  try {
    if ((await ask('rev-parse', '--is-shallow-repository')) === 'true') return undefined;
    return parseDate(await ask('log', '--no-show-signature', '-1', '--format=%aI', ...filters, '--', basename(file)));
  } catch (caught) {
    if (caught instanceof GitFault) return undefined;
    throw caught;
  }
}
