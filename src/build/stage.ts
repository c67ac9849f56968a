import { chmodSync, constants, copyFileSync, linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { asFault, type Fault } from '../model/problem.ts';
import type { Due } from './due.ts';
import { kindOf } from './provenance.ts';
import { holdsBytes, holdsCopy } from './sameness.ts';

// The first half of writing a site: changed files are rendered into a staging folder. `writeOutputs` moves them into
// the output folder only if all of them succeed.

export interface StageOptions {
  /** The staging folder, where each changed file is written at its relative path. Without one, nothing is written. */
  stage?: string;
  /**
   * Another build of the site on the same disk. Identical immutable files are hard-linked from it instead of copied.
   */
  twin?: string;
  onProgress?: (task: string, done: number, total: number) => void;
}

type Job = Due & { draft: string };

/** A file's content: either the bytes to write, or the path of the file to copy. */
type Content = Buffer | string;

/**
 * Renders the outdated files, stages those that differ from the file on disk, and returns them. If any fail to render,
 * their errors are thrown together as an `AggregateError`.
 */
export async function stageChanges(due: Due[], { stage, twin, onProgress }: StageOptions): Promise<Due[]> {
  const jobs = due.map((one): Job => ({ draft: `${stage}${sep}${one.file}`, ...one }));
  if (stage)
    for (const folder of new Set(due.flatMap(({ file }) => foldersOf(file))))
      mkdirSync(join(stage, folder), { recursive: true });
  const changed = new Set<Job>();
  const faults: Fault[] = [];
  let done = 0;

  async function make(job: Job): Promise<void> {
    const content = await contentIfChanged(job).catch((caught) => void faults.push(asFault(caught)));
    const shared = job.output.immutable && twin ? join(twin, job.file) : undefined;
    if (content) changed.add(job);
    if (content && stage) place(content, job.draft, shared);
    onProgress?.('Files', ++done, jobs.length);
  }

  // Each bulk writer is started now, with all of its files. The files that have no bulk writer form one more group.
  const groups = [...Map.groupBy(jobs, ({ output }) => (stage ? output.bulk : undefined))].map(([bulk, members]) => ({
    members,
    writing: bulk?.(new Map(members.map(({ output, draft }) => [output.path, draft]))),
  }));
  try {
    // The group without a bulk writer goes first, so this thread renders while the worker threads do. Any file that a
    // bulk writer did not write is then rendered here too.
    for (const { members, writing } of groups.toSorted((a, b) => Number(!!a.writing) - Number(!!b.writing))) {
      const written = await writing;
      for (const job of members) {
        if (!written?.has(job.output.path)) await make(job);
        else if (!(job.present?.isFile() && holdsCopy(job.target, job.draft))) changed.add(job);
      }
    }
  } finally {
    // Waits for the bulk writers even after an error, because the caller deletes the staging folder next.
    await Promise.all(groups.map(({ writing }) => writing));
  }
  if (faults.length > 0) throw new AggregateError(faults);
  if (done < jobs.length) onProgress?.('Files', jobs.length, jobs.length);
  return jobs.filter((job) => changed.has(job));
}

/** Returns the output's content, or undefined if the file on disk already has exactly that content. */
async function contentIfChanged({ output, target, present }: Due): Promise<Content | undefined> {
  const content = 'render' in output ? bytesOf(await output.render()) : output.copyOf;
  return present?.isFile() && holds(target, content) ? undefined : content;
}

function bytesOf(made: string | Uint8Array): Buffer {
  return Buffer.isBuffer(made) ? made : Buffer.from(made);
}

function holds(file: string, content: Content): boolean {
  return typeof content === 'string' ? holdsCopy(file, content) : holdsBytes(file, content);
}

function place(content: Content, draft: string, shared: string | undefined): void {
  if (shared && kindOf(shared)?.isFile() && holds(shared, content)) {
    linkSync(shared, draft);
  } else if (typeof content === 'string') {
    copyFileSync(content, draft, constants.COPYFILE_FICLONE);
    // A copy inherits the permissions of its original, which might not let a web server read it.
    chmodSync(draft, 0o644);
  } else {
    writeFileSync(draft, content);
  }
}
