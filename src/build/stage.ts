import { chmodSync, constants, copyFileSync, linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { listParentFolders } from '../model/paths.ts';
import { toUserError, type UserError } from '../model/problem.ts';
import { fileEqualsBytes, filesAreEqual } from './compare-files.ts';
import type { OutdatedFile } from './outdated-files.ts';
import { lstatIfExists } from './provenance.ts';

// The first half of writing a site: changed files are rendered into a staging folder. `writeOutputs` moves them into
// the output folder only if all of them succeed.

/** The owner may read and write the file, and everybody else may read it. */
const WORLD_READABLE_MODE = 0o644;

export interface StageOptions {
  /** The staging folder, where each changed file is written at its relative path. Without one, nothing is written. */
  stage?: string;
  /**
   * Another build of the site on the same disk. An immutable file (one with a digest in its name) is hard-linked from
   * there if it is identical, instead of being copied.
   */
  hardLinkDir?: string;
  onProgress?: (task: string, done: number, total: number) => void;
}

type StagingJob = OutdatedFile & { stagedPath: string };

/** A file's content: either the bytes to write, or the path of the file to copy. */
type BytesOrSourcePath = Buffer | string;

/**
 * Renders the outdated files, stages those that differ from the file on disk, and returns them. If any fail to render,
 * their errors are thrown together as an `AggregateError`.
 */
export async function stageChanges(
  outdated: OutdatedFile[],
  { stage, hardLinkDir, onProgress }: StageOptions,
): Promise<OutdatedFile[]> {
  const jobs = outdated.map(
    (outdatedFile): StagingJob => ({ stagedPath: `${stage}${sep}${outdatedFile.file}`, ...outdatedFile }),
  );
  if (stage) {
    const folders = new Set(outdated.flatMap(({ file }) => listParentFolders(file)));
    for (const folder of folders) mkdirSync(join(stage, folder), { recursive: true });
  }
  const changed = new Set<StagingJob>();
  const errors: UserError[] = [];
  let done = 0;

  async function stageFile(job: StagingJob): Promise<void> {
    const content = await renderIfChanged(job).catch((error) => void errors.push(toUserError(error)));
    const linkCandidate = job.output.immutable && hardLinkDir ? join(hardLinkDir, job.file) : undefined;
    if (content) changed.add(job);
    if (content && stage) writeStagedFile(content, job.stagedPath, linkCandidate);
    onProgress?.('Files', ++done, jobs.length);
  }

  // A bulk writer writes many files at once on a worker thread. Each one is started now, with all of its files. The
  // files that have no bulk writer form one more group.
  const jobsByWriter = Map.groupBy(jobs, ({ output }) => (stage ? output.bulkWriter : undefined));
  const groups = [...jobsByWriter].map(([bulkWriter, members]) => ({
    members,
    bulkWrite: bulkWriter?.(new Map(members.map(({ output, stagedPath }) => [output.path, stagedPath]))),
  }));
  const mainThreadGroups = groups.filter(({ bulkWrite }) => !bulkWrite);
  const workerGroups = groups.filter(({ bulkWrite }) => bulkWrite);
  try {
    // The main thread's own files go first, so that it renders while the worker threads do. Any file that a bulk writer
    // did not write is then rendered here too.
    for (const { members, bulkWrite } of [...mainThreadGroups, ...workerGroups]) {
      const writtenPaths = await bulkWrite;
      for (const job of members) {
        if (!writtenPaths?.has(job.output.path)) await stageFile(job);
        else if (!stagedFileEqualsTarget(job)) changed.add(job);
      }
    }
  } finally {
    // Waits for the bulk writers even after an error, because the caller deletes the staging folder next.
    await Promise.all(groups.map(({ bulkWrite }) => bulkWrite));
  }
  if (errors.length > 0) throw new AggregateError(errors);
  if (done < jobs.length) onProgress?.('Files', jobs.length, jobs.length);
  return jobs.filter((job) => changed.has(job));
}

function stagedFileEqualsTarget({ stagedPath, targetPath, existingStats }: StagingJob): boolean {
  return existingStats?.isFile() === true && filesAreEqual(targetPath, stagedPath);
}

/** Returns the output's content, or undefined if the file on disk already has exactly that content. */
async function renderIfChanged({
  output,
  targetPath,
  existingStats,
}: OutdatedFile): Promise<BytesOrSourcePath | undefined> {
  const content = 'render' in output ? toBuffer(await output.render()) : output.copyOf;
  return existingStats?.isFile() && fileHasContent(targetPath, content) ? undefined : content;
}

function toBuffer(rendered: string | Uint8Array): Buffer {
  return Buffer.isBuffer(rendered) ? rendered : Buffer.from(rendered);
}

function fileHasContent(file: string, content: BytesOrSourcePath): boolean {
  return typeof content === 'string' ? filesAreEqual(file, content) : fileEqualsBytes(file, content);
}

function writeStagedFile(content: BytesOrSourcePath, stagedPath: string, linkCandidate: string | undefined): void {
  if (linkCandidate && lstatIfExists(linkCandidate)?.isFile() && fileHasContent(linkCandidate, content)) {
    linkSync(linkCandidate, stagedPath);
  } else if (typeof content === 'string') {
    // The flag makes a copy-on-write clone where the file system can, and an ordinary copy elsewhere.
    copyFileSync(content, stagedPath, constants.COPYFILE_FICLONE);
    // A copy inherits the permissions of its original, which might not let a web server read it.
    chmodSync(stagedPath, WORLD_READABLE_MODE);
  } else {
    writeFileSync(stagedPath, content);
  }
}
