import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { parseDate, toZonedDate, type WrittenDate } from '../../../content/dates/convert.ts';
import { GitError, runGit } from '../../../git/run.ts';

/** Matches the keywords that Eleventy's `date` accepts in place of a date (https://www.11ty.dev/docs/dates/). */
export const DATE_SOURCE = /^(git )?(created|last modified)$/i;

export interface EleventyFileDate {
  date: Required<WrittenDate>;
  /** True if Eleventy took the date from git too, and so had the same one. File times change with every copy. */
  isExact: boolean;
}

/**
 * Returns a file's date of creation or last change, as the keyword `source` asks. The date comes from git if git knows
 * the file, and otherwise from the file system.
 */
export async function readFileDate(file: string, source: string): Promise<EleventyFileDate> {
  const isCreation = /created/i.test(source);
  const committed = await readCommitDate(file, isCreation ? ['--diff-filter=A', '--follow'] : []);
  if (committed) {
    // `wall` is the local time in milliseconds, and `offset` is how far that is ahead of UTC.
    const commitTime = committed.wall - (committed.offset ?? 0);
    return { date: toZonedDate(commitTime, 'UTC'), isExact: /^git/i.test(source) };
  }
  const { birthtimeMs, mtimeMs } = statSync(file);
  // A copied file gets a new creation time but may keep its modification time, so the earlier one is used.
  const instant = isCreation ? Math.min(birthtimeMs || mtimeMs, mtimeMs) : mtimeMs;
  const roundedToSecond = Math.floor(instant / 1000) * 1000;
  return { date: toZonedDate(roundedToSecond, 'UTC'), isExact: false };
}

/** Returns the date of the file's latest commit that passes `filters`, or undefined if there is no full history. */
async function readCommitDate(file: string, filters: string[]): Promise<WrittenDate | undefined> {
  // The old repository's config must not be able to start a program, so signature checks are turned off, and so is
  // fetching the objects that a partial clone lacks.
  const env = { GIT_LITERAL_PATHSPECS: '1', GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };
  const queryGit = async (...args: string[]): Promise<string> =>
    String(await runGit(dirname(file), args, '', env)).trim();
  try {
    if ((await queryGit('rev-parse', '--is-shallow-repository')) === 'true') return undefined;
    return parseDate(
      await queryGit('log', '--no-show-signature', '-1', '--format=%aI', ...filters, '--', basename(file)),
    );
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}
