import { mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { listParentFolders } from '../model/paths.ts';
import { UserError } from '../model/problem.ts';
import { listOutdatedFiles } from './outdated-files.ts';
import type { OutputFiles } from './output.ts';
import { findFilesByPathHash, hashOutputPath, readOwnedFileHashes, writeOwnedFileHashes } from './owned-files.ts';
import { lstatIfExists, Provenance } from './provenance.ts';
import { type StageOptions, stageChanges } from './stage.ts';

const STAGING_FOLDER = '.tentpost-stage';

/** The files that a write or a deploy changed and removed, by their path relative to the top of the built site. */
export interface FileChanges {
  changed: string[];
  removed: string[];
}

export interface WriteOutputsResult extends FileChanges {
  /** The number of files that had to be rendered to find out what changed. */
  rendered: number;
}

export interface WriteOutputsOptions extends Omit<StageOptions, 'stage'> {
  /** Reports what would change, without writing anything. */
  dryRun?: boolean;
  /** The site's cache. With it, a file is rendered only if its inputs have changed since it was written. */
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
export async function writeOutputs(
  outDir: string,
  plannedOutputs: OutputFiles,
  options: WriteOutputsOptions = {},
): Promise<WriteOutputsResult> {
  const { dryRun, cacheDir } = options;
  const stage = join(outDir, STAGING_FOLDER);
  const clearStage = (): void => {
    if (!dryRun) rmSync(stage, { recursive: true, force: true });
  };
  clearStage();
  if (!dryRun) mkdirSync(stage, { recursive: true });
  // This is the record of which inputs each file was last written from.
  const provenance = cacheDir ? new Provenance({ cacheDir, outDir }) : undefined;
  try {
    // The owned-files list, which is kept in `outDir`, holds a hash of the path of each file that Tentpost wrote there.
    const ownedBefore = readOwnedFileHashes(outDir);
    const outputs = new Map(plannedOutputs);
    for (const [file, { yieldsToExistingFile }] of plannedOutputs) {
      if (yieldsToExistingFile && !ownedBefore.has(hashOutputPath(file)) && lstatIfExists(join(outDir, file)))
        outputs.delete(file);
    }
    const ownedAfter = new Set(outputs.keys().map(hashOutputPath));
    const removed = findFilesByPathHash(outDir, ownedBefore.difference(ownedAfter));
    const assertParentFoldersUsable = createParentFolderCheck(outDir, new Set(removed));

    const outdated = await listOutdatedFiles(outDir, outputs, provenance, options.untouched);
    for (const { targetPath, existingStats, file } of outdated)
      if (existingStats?.isDirectory()) assertFolderWillBeRemoved(targetPath, file, removed);
    const staged = await stageChanges(outdated, { ...options, stage: dryRun ? undefined : stage });
    const changed = staged.map(({ file }) => file);
    for (const { file, targetPath, existingStats } of staged) {
      assertParentFoldersUsable(file);
      if (existingStats && !ownedBefore.has(hashOutputPath(file)) && isForeignFile(existingStats, removed, outDir))
        throw createObstructionError(targetPath, 'file');
    }
    const rendered = outdated.filter(({ output }) => 'render' in output).length;
    if (dryRun) return { changed, removed, rendered };

    // The owned-files list first gets both the old and the new files. If the process dies during the steps below, the
    // next build still recognizes all of them as Tentpost's.
    if (!ownedAfter.isSubsetOf(ownedBefore)) writeOwnedFileHashes(outDir, ownedBefore.union(ownedAfter), stage);
    for (const file of removed) removeWithEmptyFolders(outDir, file);
    moveStagedFiles(changed, stage, outDir);
    if (!ownedBefore.isSubsetOf(ownedAfter)) writeOwnedFileHashes(outDir, ownedAfter, stage);
    for (const { file, fingerprint } of outdated) if (fingerprint) provenance?.record(file, fingerprint);
    provenance?.save();
    return { changed, removed, rendered };
  } finally {
    clearStage();
  }
}

/** Moves staged files into the output folder. A folder that does not exist there yet is moved whole, in one rename. */
function moveStagedFiles(files: string[], stage: string, outDir: string): void {
  const folderExisted = new Map<string, boolean>();
  const isNew = (folder: string): boolean => {
    if (!folderExisted.has(folder)) folderExisted.set(folder, lstatIfExists(join(outDir, folder)) !== undefined);
    return !folderExisted.get(folder);
  };
  const pathsToMove = new Set(files.map((file) => listParentFolders(file).find(isNew) ?? file));
  for (const path of pathsToMove) {
    const isFolder = folderExisted.has(path);
    // On a file system that ignores case, a folder may already have been moved under another spelling.
    const isAlreadyMoved = isFolder && !lstatIfExists(join(stage, path));
    if (!isAlreadyMoved) renameSync(join(stage, path), join(outDir, path));
  }
}

/**
 * Returns a function that throws if one of a file's parent folders exists as something other than a folder, unless this
 * build removes it. A symbolic link there would make the build write outside the output folder.
 */
function createParentFolderCheck(outDir: string, removed: Set<string>): (file: string) => void {
  const seen = new Set<string>();
  return (file) => {
    for (const folder of listParentFolders(file).filter((parent) => !seen.has(parent))) {
      seen.add(folder);
      const stats = lstatIfExists(join(outDir, folder));
      if (stats && !stats.isDirectory() && !removed.has(folder))
        throw createObstructionError(join(outDir, folder), 'folder');
    }
  };
}

/** Throws unless the folder that stands where `file` must go holds only files that this build removes. */
function assertFolderWillBeRemoved(targetPath: string, file: string, removed: string[]): void {
  const filesInside = readdirSync(targetPath, { recursive: true, withFileTypes: true }).filter(
    (entry) => !entry.isDirectory(),
  );
  const removedInside = removed.filter((other) => other.startsWith(`${file}/`));
  if (removedInside.length === 0 || filesInside.length > removedInside.length)
    throw createObstructionError(targetPath, 'file');
}

/**
 * Returns whether an existing file that is not on the owned-files list really belongs to someone else. On a file system
 * that ignores case, it may be a file that this build removes, under another spelling.
 */
function isForeignFile(existingStats: Stats, removed: string[], outDir: string): boolean {
  return (
    !existingStats.isDirectory() &&
    !removed.some((file) => lstatIfExists(join(outDir, file))?.ino === existingStats.ino)
  );
}

function createObstructionError(path: string, needed: 'file' | 'folder'): UserError {
  const cause = `The site needs a ${needed} at ${path}, where something stands that Tentpost did not write.`;
  return new UserError(cause, 'Move it away, or build into another folder with --out.');
}

/** Deletes a file, and then each of its parent folders that is left empty. */
function removeWithEmptyFolders(outDir: string, file: string): void {
  rmSync(join(outDir, file));
  for (const folder of listParentFolders(file).reverse()) {
    if (readdirSync(join(outDir, folder)).length > 0) return;
    rmdirSync(join(outDir, folder));
  }
}
