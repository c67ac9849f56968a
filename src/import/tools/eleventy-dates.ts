import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { dateAt, parseDate, type WrittenDate } from '../../content/dates.ts';
import { GitFault, git } from '../../git/run.ts';

/** What `date` may name in place of a date. */
export const DATE_SOURCE = /^(git )?(created|last modified)$/i;

export interface FoundDate {
  date: Required<WrittenDate>;
  /** Eleventy asked git too, and so found the same. A file's own times change with each copy. */
  isExact: boolean;
}

/** The date that `source` names for a file, by git where that knows the file, and else by the disk. */
export async function dateOfFile(file: string, source: string): Promise<FoundDate> {
  const isCreation = /created/i.test(source);
  const committed = await commitDate(file, isCreation ? ['--diff-filter=A', '--follow'] : []);
  if (committed)
    return { date: dateAt(committed.wall - (committed.offset ?? 0), 'UTC'), isExact: /^git/i.test(source) };
  const { birthtimeMs, mtimeMs } = statSync(file);
  // A copy is born anew, but may keep its time of change.
  const instant = isCreation ? Math.min(birthtimeMs || mtimeMs, mtimeMs) : mtimeMs;
  return { date: dateAt(Math.floor(instant / 1000) * 1000, 'UTC'), isExact: false };
}

async function commitDate(file: string, filters: string[]): Promise<WrittenDate | undefined> {
  // The repository's config must start no program: neither to check a signature, nor to fetch what a clone lacks.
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
