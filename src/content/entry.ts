import { statSync } from 'node:fs';
import type { Config } from '../config/schema.ts';
import { defaultId } from '../model/ids.ts';
import type { Moment } from '../model/post.ts';
import { utcOf } from '../model/post.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { dateAt, momentOf } from './dates.ts';
import type { PostFields } from './fields.ts';
import type { History } from './history/history.ts';
import { impliedDate, ownPermalink, postPath } from './permalink.ts';
import type { Source } from './source.ts';

/**
 * A post's source file with its id, date and address resolved. This is all that other posts need in order to link to
 * it.
 */
export interface Entry {
  source: Source<PostFields>;
  id: string;
  published: Moment;
  /** The site path of the post's page. */
  path: string;
  /** Whether the post is dated in the future. */
  scheduled: boolean;
}

/** What is needed, besides a post's file, to resolve its date and address. */
export interface Calendar {
  config: Config;
  history: History;
  now: Date;
}

/**
 * Resolves a post's id, date and address. The date comes from the front matter, else from the file's name or permalink,
 * else from git.
 */
export function entryOf(source: Source<PostFields>, calendar: Calendar, problems: Problems): Entry {
  const { config, now } = calendar;
  const id = source.fields.id ?? defaultId(source.path);
  const written = source.fields.date ?? impliedDate(source.path, ownPermalink(source.fields));
  const published = written ? momentOf(written, config.timezone) : fallbackDate(source, id, calendar, problems);
  return {
    source,
    id,
    published,
    path: postPath(source, config.permalink, published.day),
    // Only a written date can schedule a post, so a commit from a machine whose clock runs fast does not hold its post
    // back.
    scheduled: written !== undefined && published.utc > utcOf(now.getTime()),
  };
}

/**
 * Dates a post that has no written date by the commit that first published it. A draft or an uncommitted post takes its
 * file's modification time.
 */
function fallbackDate(
  source: Source<PostFields>,
  id: string,
  { config, history }: Calendar,
  problems: Problems,
): Moment {
  const modified = momentOf(dateAt(statSync(source.onDisk).mtimeMs, config.timezone), config.timezone);
  if (source.fields.draft) return modified;
  if (history.shallow) {
    throw new Fault(
      'The post has no date, and this shallow clone has lost the commit that would give it one.',
      'Add a `date`, or fetch the history: `git fetch --unshallow`, or `fetch-depth: 0` in GitHub Actions.',
      { line: 1 },
    );
  }
  const committed = history.firstPublic(id, source.path)?.written;
  if (committed) return committed;
  problems.warn(
    { file: source.file, line: 1 },
    "The post has no date and is not in git, so it takes the file's modification time.",
    `Commit it, or add \`date: ${modified.day}\`.`,
  );
  return modified;
}
