import { statSync } from 'node:fs';
import type { Config } from '../config/schema.ts';
import { defaultPostId } from '../model/ids.ts';
import type { PostDate } from '../model/post.ts';
import { toUtcTimestamp } from '../model/post.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { toPostDate, toZonedDate } from './dates/convert.ts';
import type { PostFields } from './front-matter/fields.ts';
import type { ContentHistory } from './history/history.ts';
import { buildPostPath, declaredPermalink, findImpliedDate } from './links/permalink.ts';
import type { SourceFile } from './sources/source-file.ts';

/**
 * A post's source file with its id, date and address resolved. This is all that other posts need in order to link to
 * it.
 */
export interface CatalogEntry {
  source: SourceFile<PostFields>;
  id: string;
  published: PostDate;
  /** The site path of the post's page. */
  path: string;
  /** Whether the post is dated in the future. */
  scheduled: boolean;
}

/** What is needed, besides a post's file, to resolve its date and address. */
export interface CatalogContext {
  config: Config;
  history: ContentHistory;
  now: Date;
}

/**
 * Resolves a post's id, date and address. The date comes from the front matter, else from the file's name or permalink,
 * else from git.
 */
export function createCatalogEntry(
  source: SourceFile<PostFields>,
  context: CatalogContext,
  problems: Problems,
): CatalogEntry {
  const { config, now } = context;
  const id = source.fields.id ?? defaultPostId(source.path);
  const writtenDate = source.fields.date ?? findImpliedDate(source.path, declaredPermalink(source.fields));
  const published = writtenDate
    ? toPostDate(writtenDate, config.timezone)
    : findFallbackDate(source, id, context, problems);
  return {
    source,
    id,
    published,
    path: buildPostPath(source, config.permalink, published.day),
    // Only a written date can schedule a post, so a commit from a machine whose clock runs fast does not hold its post
    // back.
    scheduled: writtenDate !== undefined && published.utc > toUtcTimestamp(now.getTime()),
  };
}

/**
 * Dates a post that has no written date by the commit that first published it. A draft or an uncommitted post takes its
 * file's modification time.
 */
function findFallbackDate(
  source: SourceFile<PostFields>,
  id: string,
  { config, history }: CatalogContext,
  problems: Problems,
): PostDate {
  const modified = toPostDate(toZonedDate(statSync(source.absolutePath).mtimeMs, config.timezone), config.timezone);
  if (source.fields.draft) return modified;
  if (history.shallow) {
    throw new UserError(
      'The post has no date, and this shallow clone has lost the commit that would give it one.',
      'Add a `date`, or fetch the history: `git fetch --unshallow`, or `fetch-depth: 0` in GitHub Actions.',
      { line: 1 },
    );
  }
  // A step is a commit that changed the content. This is the author date of the first in which the post was no draft.
  const firstCommitDate = history.findFirstPublicStep(id, source.path)?.authored;
  if (firstCommitDate) return firstCommitDate;
  problems.warn(
    { file: source.file, line: 1 },
    "The post has no date and is not in git, so it takes the file's modification time.",
    `Commit it, or add \`date: ${modified.day}\`.`,
  );
  return modified;
}
