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

export interface Written {
  changed: string[];
  removed: string[];
}

export interface Rendered extends Written {
  /** How many files had to be rendered to tell. */
  rendered: number;
}

export interface WriteOptions extends Omit<StageOptions, 'stage'> {
  /** Only tell what would change. */
  dryRun?: boolean;
  /** With the site's cache, a file is rendered only if its fingerprint is not the one it was written with. */
  cacheDir?: string;
  /** What `inspect` found in the folder, since the site's lock was taken. */
  untouched?: Set<string>;
}

/** Brings a folder up to date. All that changed is rendered aside first, so a failure leaves the folder as it was. */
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

    // Should the process die below, the next build knows both the old files and the new ones for its own.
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

/** A new folder moves in whole. */
function moveIn(files: string[], stage: string, outDir: string): void {
  const wasThere = new Map<string, boolean>();
  const isNew = (folder: string): boolean => {
    if (!wasThere.has(folder)) wasThere.set(folder, kindOf(join(outDir, folder)) !== undefined);
    return !wasThere.get(folder);
  };
  for (const path of new Set(files.map((file) => foldersOf(file).find(isNew) ?? file))) {
    // Where case does not matter, a folder may have moved already under another spelling.
    if (!wasThere.has(path) || kindOf(join(stage, path))) renameSync(join(stage, path), join(outDir, path));
  }
}

/** A symbolic link in place of one of our folders would lead the build out of the output. */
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

function refuseFolderAt(target: string, file: string, removed: string[]): void {
  const inside = readdirSync(target, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory());
  const going = removed.filter((other) => other.startsWith(`${file}/`));
  if (going.length === 0 || inside.length > going.length) throw inTheWay(target, 'file');
}

/** Where case does not matter, a stale file of ours may answer to the new name. */
function isStranger(present: Stats, removed: string[], outDir: string): boolean {
  return !present.isDirectory() && !removed.some((file) => kindOf(join(outDir, file))?.ino === present.ino);
}

function inTheWay(path: string, needed: string): Fault {
  const cause = `The site needs a ${needed} at ${path}, where something stands that Tentpost did not write.`;
  return new Fault(cause, 'Move it away, or build into another folder with --out.');
}

function removeWithEmptyFolders(outDir: string, file: string): void {
  rmSync(join(outDir, file));
  for (const folder of foldersOf(file).reverse()) {
    if (readdirSync(join(outDir, folder)).length > 0) return;
    rmdirSync(join(outDir, folder));
  }
}
