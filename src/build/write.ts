import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import { markedFiles, markOf, readLedger, writeLedger } from './ledger.ts';
import type { Output, Outputs } from './output.ts';
import { holdsBytes, holdsCopy } from './sameness.ts';

const STAGE = '.tentpost-stage';

export interface Written {
  changed: string[];
  removed: string[];
}

/** Brings a folder up to date. All that changed is rendered aside first, so a failure leaves the folder as it was. */
export async function writeOutputs(
  outDir: string,
  outputs: Outputs,
  onProgress?: (done: number) => void,
): Promise<Written> {
  const stage = join(outDir, STAGE);
  rmSync(stage, { recursive: true, force: true });
  mkdirSync(stage, { recursive: true });
  try {
    const before = readLedger(outDir);
    const after = new Set(outputs.keys().map(markOf));
    const removed = markedFiles(outDir, before.difference(after));
    const folders = new Set(outputs.keys().flatMap(foldersOf));
    refuseObstacles(outDir, folders, new Set(removed));

    const changed: string[] = [];
    let done = 0;
    for (const [file, output] of outputs) {
      const target = join(outDir, file);
      refuseFolderAt(target, file, removed);
      if (await stageIfChanged(output, target, join(stage, String(changed.length)))) {
        if (!before.has(markOf(file)) && isStranger(target, removed, outDir)) throw inTheWay(target, 'file');
        changed.push(file);
      }
      onProgress?.(++done);
    }

    // Should the process die below, the next build knows both the old files and the new ones for its own.
    writeLedger(outDir, before.union(after), stage);
    for (const file of removed) removeWithEmptyFolders(outDir, file);
    for (const folder of new Set(changed.flatMap(foldersOf))) mkdirSync(join(outDir, folder), { recursive: true });
    for (const [index, file] of changed.entries()) renameSync(join(stage, String(index)), join(outDir, file));
    writeLedger(outDir, after, stage);
    return { changed, removed };
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}

async function stageIfChanged(output: Output, target: string, staged: string): Promise<boolean> {
  const present = kindOf(target)?.isFile();
  if ('copyOf' in output) {
    if (present && holdsCopy(target, output.copyOf)) return false;
    copyFileSync(output.copyOf, staged, constants.COPYFILE_FICLONE);
    // A copy takes its original's mode, and a web server must be able to read it.
    chmodSync(staged, 0o644);
  } else {
    const bytes = Buffer.from(await output.render());
    if (present && holdsBytes(target, bytes)) return false;
    writeFileSync(staged, bytes);
  }
  return true;
}

/** A symbolic link in place of one of our folders would lead the build out of the output. */
function refuseObstacles(outDir: string, folders: Set<string>, removed: Set<string>): void {
  for (const folder of folders) {
    const kind = kindOf(join(outDir, folder));
    if (kind && !kind.isDirectory() && !removed.has(folder)) throw inTheWay(join(outDir, folder), 'folder');
  }
}

function refuseFolderAt(target: string, file: string, removed: string[]): void {
  if (!kindOf(target)?.isDirectory()) return;
  const inside = readdirSync(target, { recursive: true, withFileTypes: true }).filter((entry) => !entry.isDirectory());
  const going = removed.filter((other) => other.startsWith(`${file}/`));
  if (going.length === 0 || inside.length > going.length) throw inTheWay(target, 'file');
}

/** Where case does not matter, a stale file of ours may answer to the new name. */
function isStranger(target: string, removed: string[], outDir: string): boolean {
  const kind = kindOf(target);
  return (
    kind !== undefined && !kind.isDirectory() && !removed.some((file) => kindOf(join(outDir, file))?.ino === kind.ino)
  );
}

function inTheWay(path: string, needed: string): Fault {
  const cause = `The site needs a ${needed} at ${path}, where something stands that Tentpost did not write.`;
  return new Fault(cause, 'Move it away, or build into another folder with --out.');
}

function kindOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (caught) {
    // A stale file stands where this path has a folder.
    if ((caught as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw caught;
  }
}

function removeWithEmptyFolders(outDir: string, file: string): void {
  rmSync(join(outDir, file));
  for (const folder of foldersOf(file).reverse()) {
    if (readdirSync(join(outDir, folder)).length > 0) return;
    rmdirSync(join(outDir, folder));
  }
}
