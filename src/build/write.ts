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
import { join, sep } from 'node:path';
import { isSettled, stampOf } from '../cache/file-notes.ts';
import { foldersOf } from '../model/paths.ts';
import { asFault, Fault } from '../model/problem.ts';
import { markedFiles, markOf, readLedger, writeLedger } from './ledger.ts';
import type { Output, Outputs } from './output.ts';
import { Provenance } from './provenance.ts';
import { holdsBytes, holdsCopy } from './sameness.ts';

const STAGE = '.tentpost-stage';

export interface Written {
  changed: string[];
  removed: string[];
}

export interface Rendered extends Written {
  /** How many files had to be rendered to tell. */
  rendered: number;
}

export interface WriteOptions {
  /** Only tell what would change. */
  dryRun?: boolean;
  /** Another build of the site on the same disk, whose media are shared rather than copied. */
  twin?: string;
  /** With the site's cache, a file is rendered only if its fingerprint is not the one it was written with. */
  cacheDir?: string;
  onProgress?: (task: string, done: number, total: number) => void;
}

/** Brings a folder up to date. All that changed is rendered aside first, so a failure leaves the folder as it was. */
export async function writeOutputs(outDir: string, outputs: Outputs, options: WriteOptions = {}): Promise<Rendered> {
  const { dryRun, twin, cacheDir, onProgress } = options;
  const stage = join(outDir, STAGE);
  const clearStage = (): void => (dryRun ? undefined : rmSync(stage, { recursive: true, force: true }));
  clearStage();
  if (!dryRun) mkdirSync(stage, { recursive: true });
  const provenance = cacheDir ? new Provenance(cacheDir, outDir) : undefined;
  try {
    const before = readLedger(outDir);
    const after = new Set(outputs.keys().map(markOf));
    const removed = markedFiles(outDir, before.difference(after));
    const refuseObstacles = obstacleCheck(outDir, new Set(removed));

    const changed: string[] = [];
    const faults: Fault[] = [];
    const fresh = new Map<string, string>();
    let done = 0;
    let rendered = 0;
    for (const [file, output] of outputs) {
      const target = `${outDir}${sep}${file}`;
      const present = kindOf(target);
      if (present?.isDirectory()) refuseFolderAt(target, file, removed);
      let content: Buffer | string | undefined;
      try {
        const fingerprint = provenance && (await fingerprintOf(output));
        if (!(fingerprint && present && provenance?.vouchesFor(file, fingerprint, present))) {
          content = await contentIfChanged(output, target, present);
          if ('render' in output) rendered++;
          if (fingerprint) fresh.set(file, fingerprint);
        }
      } catch (caught) {
        faults.push(asFault(caught));
      }
      if (content) {
        refuseObstacles(file);
        if (!before.has(markOf(file)) && isStranger(target, removed, outDir)) throw inTheWay(target, 'file');
        const shared = output.immutable && twin ? join(twin, file) : undefined;
        if (!dryRun) place(content, join(stage, String(changed.length)), shared);
        changed.push(file);
      }
      onProgress?.('Files', ++done, outputs.size);
    }
    if (faults.length > 0) throw new AggregateError(faults);
    if (dryRun) return { changed, removed, rendered };

    // Should the process die below, the next build knows both the old files and the new ones for its own.
    if (!after.isSubsetOf(before)) writeLedger(outDir, before.union(after), stage);
    for (const file of removed) removeWithEmptyFolders(outDir, file);
    for (const folder of new Set(changed.flatMap(foldersOf))) mkdirSync(join(outDir, folder), { recursive: true });
    for (const [index, file] of changed.entries()) renameSync(join(stage, String(index)), join(outDir, file));
    if (!before.isSubsetOf(after)) writeLedger(outDir, after, stage);
    for (const [file, fingerprint] of fresh) provenance?.note(file, fingerprint, join(outDir, file));
    provenance?.save();
    return { changed, removed, rendered };
  } finally {
    clearStage();
  }
}

function fingerprintOf(output: Output): string | Promise<string> | undefined {
  if (!('copyOf' in output) || output.immutable) return output.fingerprint?.();
  const stats = statSync(output.copyOf);
  return isSettled(stats) ? stampOf(stats) : undefined;
}

/** The bytes to write, or the file to copy. */
async function contentIfChanged(
  output: Output,
  target: string,
  present: Stats | undefined,
): Promise<Buffer | string | undefined> {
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
