import { createWriteStream, existsSync, type Stats } from 'node:fs';
import { lstat, mkdir, open, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { asFault, Fault } from '../model/problem.ts';
import { cleanFolder, cleanPath, isClean, type StoragePath } from '../model/storage-path.ts';
import { held } from './content.ts';
import type { Content, Storage, StoredFile } from './storage.ts';
import { withWorkbench } from './workbench.ts';

const SHARED = { folder: 0o777, file: 0o666 };
const OWNER_ONLY = { folder: 0o700, file: 0o600 };
const MOVE_ATTEMPTS = 5;

/**
 * A `Storage` that keeps its files in a local folder, which the first write creates. Symbolic links inside the folder
 * are never followed.
 */
export class FolderStorage implements Storage {
  readonly name: string;
  readonly #root: string;
  readonly #modes: typeof SHARED;
  /** Whether the root folder was ever seen. If so, its absence is an error, such as an unmounted disk. */
  #hasExisted: boolean;

  constructor(root: string, { ownerOnly = false } = {}) {
    this.name = `the folder ${root}`;
    this.#root = root;
    this.#modes = ownerOnly ? OWNER_ONLY : SHARED;
    this.#hasExisted = existsSync(root);
  }

  async read(path: StoragePath): Promise<Readable | undefined> {
    if (!(await this.stat(path))) return undefined;
    const handle = await open(join(this.#root, ...path)).catch(unlessMissing);
    return handle?.createReadStream();
  }

  async stat(path: StoragePath): Promise<StoredFile | undefined> {
    const stats = await this.#inspect(cleanPath(path));
    return stats?.isFile() ? describe(path, stats) : undefined;
  }

  async write(path: StoragePath, content: Content): Promise<string> {
    const source = held(content);
    try {
      await this.#inspect(cleanPath(path));
      await mkdir(this.#root, { recursive: true, mode: this.#modes.folder });
      this.#hasExisted = true;
      // The temporary file is inside the store, because a rename is atomic only within one file system.
      return await withWorkbench(async (workbench) => {
        const draft = workbench.file('draft');
        await pipeline(source, createWriteStream(draft, { mode: this.#modes.file, flush: true }));
        const { version } = describe(path, await lstat(draft));
        await this.#move(draft, join(this.#root, ...path));
        return version;
      }, this.#root);
    } catch (caught) {
      source.destroy();
      throw asFault(caught);
    }
  }

  async delete(path: StoragePath): Promise<void> {
    if (!(await this.stat(path))) return;
    await rm(join(this.#root, ...path)).catch(unlessMissing);
    // Removes the parent folders that are now empty.
    try {
      for (let depth = path.length - 1; depth > 0; depth--) await rmdir(join(this.#root, ...path.slice(0, depth)));
    } catch {
      // `rmdir` fails at the first folder that is not empty, which is where to stop.
    }
  }

  async *list(folder: StoragePath = []): AsyncGenerator<StoredFile> {
    await this.#inspect(cleanFolder(folder));
    yield* this.#walk(folder);
  }

  async *#walk(folder: StoragePath): AsyncGenerator<StoredFile> {
    const names = (await readdir(join(this.#root, ...folder)).catch(unlessMissing)) ?? [];
    for (const path of names.map((name) => [...folder, name]).filter(isClean)) {
      const stats = await lstat(join(this.#root, ...path)).catch(unlessMissing);
      if (stats?.isDirectory()) yield* this.#walk(path);
      else if (stats?.isFile()) yield describe(path, stats);
    }
  }

  /** Returns the stats of a path, or undefined if nothing is there. Throws if any part of it is a symbolic link. */
  async #inspect(path: StoragePath): Promise<Stats | undefined> {
    let place = this.#root;
    let stats = await lstat(`${place}/`).catch(unlessMissing);
    if (!stats && this.#hasExisted) {
      throw new Fault(`${place} is gone, or is not a folder.`, 'Check the path, and that its disk is mounted.');
    }
    for (const name of path) {
      place = join(place, name);
      stats = await lstat(place).catch(unlessMissing);
      if (stats?.isSymbolicLink()) {
        throw new Fault(`${place} is a symbolic link, which a store does not follow.`, 'Remove the link.');
      }
    }
    return stats;
  }

  async #move(draft: string, file: string): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await mkdir(dirname(file), { recursive: true, mode: this.#modes.folder });
        return await rename(draft, file);
      } catch (caught) {
        // A concurrent `delete` may have removed the empty folder between `mkdir` and `rename`, so try again.
        if ((caught as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === MOVE_ATTEMPTS) throw caught;
      }
    }
  }
}

function describe(path: StoragePath, { size, mtime, mtimeMs, ino }: Stats): StoredFile {
  return { path, size, modified: mtime, version: `${size}-${mtimeMs}-${ino}` };
}

/** Turns a "no such file" error into undefined, and rethrows any other error. */
function unlessMissing(caught: NodeJS.ErrnoException): undefined {
  if (caught.code === 'ENOENT' || caught.code === 'ENOTDIR') return undefined;
  throw asFault(caught);
}
