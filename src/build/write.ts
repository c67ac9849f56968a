import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { dueFiles } from './due.ts';
import { markedFiles, markOf, readLedger, writeLedger } from './ledger.ts';
import type { Outputs } from './output.ts';
import { kindOf, Provenance } from './provenance.ts';
import { type StageOptions, stageChanges } from './stage.ts';

const STAGE = '.tentpost-stage';

/** The files that a write or a deploy changed and removed, by their path relative to the top of the built site. */
export interface Written {
  changed: string[];
  removed: string[];
}

export interface Rendered extends Written {
  /** The number of files that had to be rendered to find out what changed. */
  rendered: number;
}

export interface WriteOptions extends Omit<StageOptions, 'stage'> {
  /** Reports what would change, without writing anything. */
  dryRun?: boolean;
  /** The site's cache. With it, a file is rendered only if its fingerprint differs from the one it was written with. */
  cacheDir?: string;
  /**
   * The unmodified files that `findUntouchedInWorker` found in the folder. It must have run under the current build
   * lock.
   */
  untouched?: Set<string>;
}

/**
 * Updates `outDir` to hold the outputs, and deletes the files that an earlier build wrote and this one does not.
 * All changed files are rendered into a staging folder first, so a failure leaves `outDir` as it was. A file that
 * Tentpost did not write is never overwritten or deleted.
 */
export async function writeOutputs(outDir: string, outputs: Outputs, options: WriteOptions = {}): Promise<Rendered> {
  const { dryRun, cacheDir } = options;
  const stage = join(outDir, STAGE);
  const clearStage = (): void => (dryRun ? undefined : rmSync(stage, { recursive: true, force: true }));
  clearStage();
  if (!dryRun) mkdirSync(stage, { recursive: true });
  const provenance = cacheDir ? new Provenance({ cacheDir, outDir }) : undefined;
  try {
    const before = readLedger(outDir);
    const after = new Set(outputs.keys().map(markOf));
    const removed = markedFiles(outDir, before.difference(after));
    const refuseObstacles = obstacleCheck(outDir, new Set(removed));

    const due = await dueFiles(outDir, outputs, provenance, options.untouched);
    for (const { target, present, file } of due) if (present?.isDirectory()) refuseFolderAt(target, file, removed);
    const staged = await stageChanges(due, { ...options, stage: dryRun ? undefined : stage });
    const changed = staged.map(({ file }) => file);
    for (const { file, target, present } of staged) {
      refuseObstacles(file);
      if (present && !before.has(markOf(file)) && isStranger(present, removed, outDir)) throw inTheWay(target, 'file');
    }
    const rendered = due.filter(({ output }) => 'render' in output).length;
    if (dryRun) return { changed, removed, rendered };

    // The owned-files list first gets both the old and the new files. If the process dies during the steps below, the
    // next build still recognizes all of them as Tentpost's.
    if (!after.isSubsetOf(before)) writeLedger(outDir, before.union(after), stage);
    for (const file of removed) removeWithEmptyFolders(outDir, file);
    moveIn(changed, stage, outDir);
    if (!before.isSubsetOf(after)) writeLedger(outDir, after, stage);
    for (const { file, fingerprint } of due) if (fingerprint) provenance?.note(file, fingerprint);
    provenance?.save();
    return { changed, removed, rendered };
  } finally {
    clearStage();
  }
}

/** Moves staged files into the output folder. A folder that does not exist there yet is moved whole, in one rename. */
function moveIn(files: string[], stage: string, outDir: string): void {
  const wasThere = new Map<string, boolean>();
  const isNew = (folder: string): boolean => {
    if (!wasThere.has(folder)) wasThere.set(folder, kindOf(join(outDir, folder)) !== undefined);
    return !wasThere.get(folder);
  };
  for (const path of new Set(files.map((file) => foldersOf(file).find(isNew) ?? file))) {
    // On a file system that ignores case, a folder may already have been moved under another spelling.
    if (!wasThere.has(path) || kindOf(join(stage, path))) renameSync(join(stage, path), join(outDir, path));
  }
}

/**
 * Returns a function that throws if one of a file's parent folders exists as something other than a folder, unless this
 * build removes it. A symbolic link there would make the build write outside the output folder.
 */
function obstacleCheck(outDir: string, removed: Set<string>): (file: string) => void {
  const seen = new Set<string>();
  return (file) => {
    for (const folder of foldersOf(file).filter((one) => !seen.has(one))) {
      seen.add(folder);
      const kind = kindOf(join(outDir, folder));
      if (kind && !kind.isDirectory() && !removed.has(folder)) throw inTheWay(join(outDir, folder), 'folder');
    }
  };
}

/** Throws unless the folder that stands where `file` must go holds only files that this build removes. */
function refuseFolderAt(target: string, file: string, removed: string[]): void {
  const inside = readdirSync(target, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory());
  const going = removed.filter((other) => other.startsWith(`${file}/`));
  if (going.length === 0 || inside.length > going.length) throw inTheWay(target, 'file');
}

/**
 * Returns whether an existing file that is not on the owned-files list really belongs to someone else. On a file system
 * that ignores case, it may be a file that this build removes, under another spelling.
 */
function isStranger(present: Stats, removed: string[], outDir: string): boolean {
  return !present.isDirectory() && !removed.some((file) => kindOf(join(outDir, file))?.ino === present.ino);
}

function inTheWay(path: string, needed: string): Fault {
  const cause = `The site needs a ${needed} at ${path}, where something stands that Tentpost did not write.`;
  return new Fault(cause, 'Move it away, or build into another folder with --out.');
}

/** Deletes a file, and then each of its parent folders that is left empty. */
function removeWithEmptyFolders(outDir: string, file: string): void {
  rmSync(join(outDir, file));
  for (const folder of foldersOf(file).reverse()) {
    if (readdirSync(join(outDir, folder)).length > 0) return;
    rmdirSync(join(outDir, folder));
  }
}
