import type { PreparedSite } from '../build/prepare.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import type { Post } from '../model/post.ts';
import type { Problem } from '../model/problem.ts';
import type { ContentWriter } from './content-writer.ts';
import { AuthoringError } from './input.ts';
import { isMarkedAsDraft } from './post-file.ts';

/** The site as of one commit, including its drafts and scheduled posts. */
export interface SiteAtCommit {
  commit: string;
  prepared: PreparedSite;
  errors: Problem[];
  /** Every post, by its id. */
  posts: Map<string, Post>;
}

/**
 * Compares the site before and after a batch of writes, and throws an `AuthoringError` if the writes would break the
 * build or add a photo to an unrelated album. `writers` holds one writer for each write.
 */
export function validateWrites(before: SiteAtCommit, after: SiteAtCommit, writers: ContentWriter[]): void {
  assertNoNewErrors(before, after, listReleasedFiles(before, writers));
  assertNoStrayAlbumPhotos(before, after, writers);
}

/**
 * Throws if an existing album gained a photo from a write that did not edit that album. An album's `photos` may be a
 * glob, which matches any new image, even that of a draft, and would publish it.
 */
function assertNoStrayAlbumPhotos(before: SiteAtCommit, after: SiteAtCommit, writers: ContentWriter[]): void {
  for (const { id, albumId, file } of after.posts.values()) {
    const isAdded = albumId !== undefined && before.posts.has(albumId) && !before.posts.has(id);
    // The `file` of an album's photo is the album's own Markdown file.
    if (!isAdded || writers.every(({ changedFiles }) => changedFiles.has(file))) continue;
    const fix = "Narrow that album's `photos`, or make this change in git.";
    throw new AuthoringError(409, `That would also show a picture in the album ${file}.`, fix);
  }
}

/**
 * Throws if the writes cause a build error. Errors that were there before are allowed, because the owner's drafts may
 * have errors without stopping a build. They do count in the `released` files, which are drafts no longer.
 */
function assertNoNewErrors(before: SiteAtCommit, after: SiteAtCommit, released: string[]): void {
  const existingErrors = new Set(before.errors.map(({ file, cause }) => `${file} ${cause}`));
  // A conflict between two posts is reported for one of the files and names the other in its cause.
  const isReleased = ({ file, cause }: Problem): boolean =>
    released.some((releasedFile) => releasedFile === file || cause.includes(releasedFile));
  const errors = after.errors.filter(
    (error) => !existingErrors.has(`${error.file} ${error.cause}`) || isReleased(error),
  );
  const [first] = errors;
  if (!first) return;
  throw new AuthoringError(400, `The site would not build: ${errors.map(({ cause }) => cause).join(' ')}`, first.fix);
}

/**
 * Lists the edited files that were drafts or scheduled before the writes and are not marked as drafts now. No build has
 * included these files yet, but one will, either now or on their date.
 */
function listReleasedFiles({ posts }: SiteAtCommit, writers: ContentWriter[]): string[] {
  const unpublishedFiles = new Set(posts.values().flatMap(({ draft, file }) => (draft ? [file] : [])));
  return writers.flatMap((writer) =>
    [...writer.changedFiles.intersection(unpublishedFiles)].filter(
      (file) => writer.has(file) && !isMarkedAsDraft(file, splitFrontMatter(writer.read(file)).data),
    ),
  );
}
