import type { Prepared } from '../build/prepare.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import type { Post } from '../model/post.ts';
import type { Problem } from '../model/problem.ts';
import { Refusal } from './input.ts';
import { isMarkedAsDraft } from './post-file.ts';
import type { Workspace } from './workspace.ts';

/** The site as of one commit, with its drafts and scheduled posts. */
export interface Reading {
  commit: string;
  prepared: Prepared;
  errors: Problem[];
  posts: Map<string, Post>;
}

/** Judges writes, each of which had a workspace, by the site that they leave. */
export function refuseHarm(before: Reading, after: Reading, workspaces: Workspace[]): void {
  refuseNewErrors(before, after, releasedFiles(before, workspaces));
  refuseStrayPhotos(before, after, workspaces);
}

/** An album's glob takes in whatever comes its way, even a draft's picture. Only its own edit may add to an album. */
function refuseStrayPhotos(before: Reading, after: Reading, workspaces: Workspace[]): void {
  for (const { id, albumId, file } of after.posts.values()) {
    const isAdded = albumId !== undefined && before.posts.has(albumId) && !before.posts.has(id);
    if (!isAdded || workspaces.every(({ touched }) => touched.has(file))) continue;
    const fix = "Narrow that album's `photos`, or make this change in git.";
    throw new Refusal(409, `That would also show a picture in the album ${file}.`, fix);
  }
}

/** The owner's own drafts may have faults, which stop no build. So a write answers for those that it brings or releases. */
function refuseNewErrors(before: Reading, after: Reading, released: string[]): void {
  const known = new Set(before.errors.map(({ file, cause }) => `${file} ${cause}`));
  // A clash of two posts is reported at one of them, and names the other.
  const isReleased = ({ file, cause }: Problem): boolean => released.some((one) => one === file || cause.includes(one));
  const errors = after.errors.filter((error) => !known.has(`${error.file} ${error.cause}`) || isReleased(error));
  const [first] = errors;
  if (!first) return;
  throw new Refusal(400, `The site would not build: ${errors.map(({ cause }) => cause).join(' ')}`, first.fix);
}

/** The edited posts that no build has met yet, and that one will: now, or on their day. */
function releasedFiles({ posts }: Reading, workspaces: Workspace[]): string[] {
  const heldBack = new Set(posts.values().flatMap(({ draft, file }) => (draft ? [file] : [])));
  return workspaces.flatMap((workspace) =>
    [...workspace.touched.intersection(heldBack)].filter(
      (file) => workspace.has(file) && !isMarkedAsDraft(file, splitFrontMatter(workspace.read(file)).data),
    ),
  );
}
