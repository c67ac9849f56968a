import type { Prepared } from '../build/prepare.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import type { Post } from '../model/post.ts';
import type { Problem } from '../model/problem.ts';
import { Refusal } from './input.ts';
import { isMarkedAsDraft } from './post-file.ts';
import type { Workspace } from './workspace.ts';

/** The site as of one commit, including its drafts and scheduled posts. */
export interface Reading {
  commit: string;
  prepared: Prepared;
  errors: Problem[];
  /** Every post, by its id. */
  posts: Map<string, Post>;
}

/**
 * Compares the site before and after a batch of writes, and throws an `AuthoringError` if the writes would break the
 * build or add a photo to an unrelated album. `writers` holds one writer for each write.
 */
export function refuseHarm(before: Reading, after: Reading, workspaces: Workspace[]): void {
  refuseNewErrors(before, after, releasedFiles(before, workspaces));
  refuseStrayPhotos(before, after, workspaces);
}

/**
 * Throws if an existing album gained a photo from a write that did not edit that album. An album's `photos` may be a
 * glob, which matches any new image, even that of a draft, and would publish it.
 */
function refuseStrayPhotos(before: Reading, after: Reading, workspaces: Workspace[]): void {
  for (const { id, albumId, file } of after.posts.values()) {
    const isAdded = albumId !== undefined && before.posts.has(albumId) && !before.posts.has(id);
    if (!isAdded || workspaces.every(({ touched }) => touched.has(file))) continue;
    const fix = "Narrow that album's `photos`, or make this change in git.";
    throw new Refusal(409, `That would also show a picture in the album ${file}.`, fix);
  }
}

/**
 * Throws if the writes cause a build error. Errors that were there before are allowed, because the owner's drafts may
 * have errors without stopping a build. They do count in the `released` files, which are drafts no longer.
 */
function refuseNewErrors(before: Reading, after: Reading, released: string[]): void {
  const known = new Set(before.errors.map(({ file, cause }) => `${file} ${cause}`));
  // A conflict between two posts is reported for one of the files and names the other in its cause.
  const isReleased = ({ file, cause }: Problem): boolean => released.some((one) => one === file || cause.includes(one));
  const errors = after.errors.filter((error) => !known.has(`${error.file} ${error.cause}`) || isReleased(error));
  const [first] = errors;
  if (!first) return;
  throw new Refusal(400, `The site would not build: ${errors.map(({ cause }) => cause).join(' ')}`, first.fix);
}

/**
 * Lists the edited files that were drafts or scheduled before the writes and are not marked as drafts now. No build has
 * included these files yet, but one will, either now or on their date.
 */
function releasedFiles({ posts }: Reading, workspaces: Workspace[]): string[] {
  const heldBack = new Set(posts.values().flatMap(({ draft, file }) => (draft ? [file] : [])));
  return workspaces.flatMap((workspace) =>
    [...workspace.touched.intersection(heldBack)].filter(
      (file) => workspace.has(file) && !isMarkedAsDraft(file, splitFrontMatter(workspace.read(file)).data),
    ),
  );
}
