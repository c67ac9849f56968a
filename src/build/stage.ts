import { chmodSync, constants, copyFileSync, linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { asFault, type Fault } from '../model/problem.ts';
import type { Due } from './due.ts';
import { kindOf } from './provenance.ts';
import { holdsBytes, holdsCopy } from './sameness.ts';

export interface StageOptions {
  /** The folder to write drafts into, each at its path. Without one, nothing is written. */
  stage?: string;
  /** Another build of the site on the same disk, whose media are shared rather than copied. */
  twin?: string;
  onProgress?: (task: string, done: number, total: number) => void;
}

type Job = Due & { draft: string };

/** The bytes to write, or the file to copy. */
type Content = Buffer | string;

/** Gives the files that have changed. If any cannot be rendered, all such faults are thrown together. */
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

  const groups = [...Map.groupBy(jobs, ({ output }) => (stage ? output.bulk : undefined))].map(([bulk, members]) => ({
    members,
    writing: bulk?.(new Map(members.map(({ output, draft }) => [output.path, draft]))),
  }));
  try {
    // This thread's own work first, while the others do theirs.
    for (const { members, writing } of groups.toSorted((a, b) => Number(!!a.writing) - Number(!!b.writing))) {
      const written = await writing;
      for (const job of members) {
        if (!written?.has(job.output.path)) await make(job);
        else if (!(job.present?.isFile() && holdsCopy(job.target, job.draft))) changed.add(job);
      }
    }
  } finally {
    // Nobody may still be writing into the stage when it is cleared.
    await Promise.all(groups.map(({ writing }) => writing));
  }
  if (faults.length > 0) throw new AggregateError(faults);
  if (done < jobs.length) onProgress?.('Files', jobs.length, jobs.length);
  return jobs.filter((job) => changed.has(job));
}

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
    // A copy takes its original's mode, and a web server must be able to read it.
    chmodSync(draft, 0o644);
  } else {
    writeFileSync(draft, content);
  }
}
