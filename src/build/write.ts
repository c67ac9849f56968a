import {
  chmodSync,
  constants,
  copyFileSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { asFault, Fault } from '../model/problem.ts';
import { markedFiles, markOf, readLedger, writeLedger } from './ledger.ts';
import type { Output, Outputs } from './output.ts';
import { holdsBytes, holdsCopy } from './sameness.ts';

const STAGE = '.tentpost-stage';

export interface Written {
  changed: string[];
  removed: string[];
}

export interface WriteOptions {
  /** Only tell what would change. */
  dryRun?: boolean;
  /** Another build of the site on the same disk, whose media are shared rather than copied. */
  twin?: string;
  onProgress?: (task: string, done: number, total: number) => void;
}

/** Brings a folder up to date. All that changed is rendered aside first, so a failure leaves the folder as it was. */
export async function writeOutputs(outDir: string, outputs: Outputs, options: WriteOptions = {}): Promise<Written> {
  const { dryRun, twin, onProgress } = options;
  const stage = join(outDir, STAGE);
  const clearStage = (): void => (dryRun ? undefined : rmSync(stage, { recursive: true, force: true }));
  clearStage();
  if (!dryRun) mkdirSync(stage, { recursive: true });
  try {
    const before = readLedger(outDir);
    const after = new Set(outputs.keys().map(markOf));
    const removed = markedFiles(outDir, before.difference(after));
    const folders = new Set(outputs.keys().flatMap(foldersOf));
    refuseObstacles(outDir, folders, new Set(removed));

    const changed: string[] = [];
    const faults: Fault[] = [];
    let done = 0;
    for (const [file, output] of outputs) {
      const target = join(outDir, file);
      refuseFolderAt(target, file, removed);
      const content = await contentIfChanged(output, target).catch((caught) => void faults.push(asFault(caught)));
      if (content) {
        if (!before.has(markOf(file)) && isStranger(target, removed, outDir)) throw inTheWay(target, 'file');
        const shared = output.immutable && twin ? join(twin, file) : undefined;
        if (!dryRun) place(content, join(stage, String(changed.length)), shared);
        changed.push(file);
      }
      onProgress?.('Files', ++done, outputs.size);
    }
    if (faults.length > 0) throw new AggregateError(faults);
    if (dryRun) return { changed, removed };

    // Should the process die below, the next build knows both the old files and the new ones for its own.
    writeLedger(outDir, before.union(after), stage);
    for (const file of removed) removeWithEmptyFolders(outDir, file);
    for (const folder of new Set(changed.flatMap(foldersOf))) mkdirSync(join(outDir, folder), { recursive: true });
    for (const [index, file] of changed.entries()) renameSync(join(stage, String(index)), join(outDir, file));
    writeLedger(outDir, after, stage);
    return { changed, removed };
  } finally {
    clearStage();
  }
}

/** The bytes to write, or the file to copy. */
async function contentIfChanged(output: Output, target: string): Promise<Buffer | string | undefined> {
  const present = kindOf(target);
  if ('render' in output) {
    const bytes = Buffer.from(await output.render());
    return present?.isFile() && holdsBytes(target, bytes) ? undefined : bytes;
  }
  if (!present?.isFile()) return output.copyOf;
  // A name that holds a digest says what is in the file, which spares reading every photo and video again.
  const same = output.immutable ? present.size === statSync(output.copyOf).size : holdsCopy(target, output.copyOf);
  return same ? undefined : output.copyOf;
}

function place(content: Buffer | string, staged: string, shared: string | undefined): void {
  if (shared && kindOf(shared)?.isFile()) {
    linkSync(shared, staged);
  } else if (typeof content === 'string') {
    copyFileSync(content, staged, constants.COPYFILE_FICLONE);
    // A copy takes its original's mode, and a web server must be able to read it.
    chmodSync(staged, 0o644);
  } else {
    writeFileSync(staged, content);
  }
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
