import { createWriteStream, existsSync, type Stats } from 'node:fs';
import { lstat, mkdir, open, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { toUserError, UserError } from '../model/problem.ts';
import {
  isValidStoragePath,
  type StoragePath,
  validateStorageFolder,
  validateStoragePath,
} from '../model/storage-path.ts';
import { toGuardedReadable } from './payload.ts';
import type { Storage, StorageContent, StoredFile } from './storage.ts';
import { withTempDir } from './temp-dir.ts';

/** The usual permissions, which the process's umask narrows. */
const DEFAULT_MODES = { folder: 0o777, file: 0o666 };
const OWNER_ONLY_MODES = { folder: 0o700, file: 0o600 };
const MAX_MOVE_ATTEMPTS = 5;

/**
 * A `Storage` that keeps its files in a local folder, which the first write creates. Symbolic links inside the folder
 * are never followed.
 */
export class FolderStorage implements Storage {
  readonly name: string;
  readonly #root: string;
  readonly #modes: typeof DEFAULT_MODES;
  /** Whether the root folder was ever seen. If so, its absence is an error, such as an unmounted disk. */
  #hasExisted: boolean;

  constructor(root: string, { ownerOnly = false } = {}) {
    this.name = `the folder ${root}`;
    this.#root = root;
    this.#modes = ownerOnly ? OWNER_ONLY_MODES : DEFAULT_MODES;
    this.#hasExisted = existsSync(root);
  }

  async read(path: StoragePath): Promise<Readable | undefined> {
    if (!(await this.stat(path))) return undefined;
    const handle = await open(join(this.#root, ...path)).catch(ignoreMissing);
    return handle?.createReadStream();
  }

  async stat(path: StoragePath): Promise<StoredFile | undefined> {
    const stats = await this.#lstatWithoutLinks(validateStoragePath(path));
    return stats?.isFile() ? toStoredFile(path, stats) : undefined;
  }

  async write(path: StoragePath, content: StorageContent): Promise<string> {
    const source = toGuardedReadable(content);
    try {
      await this.#lstatWithoutLinks(validateStoragePath(path));
      await mkdir(this.#root, { recursive: true, mode: this.#modes.folder });
      this.#hasExisted = true;
      // The temporary file is inside the store, because a rename is atomic only within one file system.
      return await withTempDir(async (tempDir) => {
        const tempFile = tempDir.file('draft');
        await pipeline(source, createWriteStream(tempFile, { mode: this.#modes.file, flush: true }));
        const { version } = toStoredFile(path, await lstat(tempFile));
        await this.#move(tempFile, join(this.#root, ...path));
        return version;
      }, this.#root);
    } catch (error) {
      source.destroy();
      throw toUserError(error);
    }
  }

  async delete(path: StoragePath): Promise<void> {
    if (!(await this.stat(path))) return;
    await rm(join(this.#root, ...path)).catch(ignoreMissing);
    // Removes the parent folders that are now empty.
    try {
      for (let depth = path.length - 1; depth > 0; depth--) await rmdir(join(this.#root, ...path.slice(0, depth)));
    } catch {
      // `rmdir` fails at the first folder that is not empty, which is where to stop.
    }
  }

  async *list(folder: StoragePath = []): AsyncGenerator<StoredFile> {
    await this.#lstatWithoutLinks(validateStorageFolder(folder));
    yield* this.#walk(folder);
  }

  async *#walk(folder: StoragePath): AsyncGenerator<StoredFile> {
    const names = (await readdir(join(this.#root, ...folder)).catch(ignoreMissing)) ?? [];
    for (const path of names.map((name) => [...folder, name]).filter(isValidStoragePath)) {
      const stats = await lstat(join(this.#root, ...path)).catch(ignoreMissing);
      if (stats?.isDirectory()) yield* this.#walk(path);
      else if (stats?.isFile()) yield toStoredFile(path, stats);
    }
  }

  /** Returns the stats of a path, or undefined if nothing is there. Throws if any part of it is a symbolic link. */
  async #lstatWithoutLinks(path: StoragePath): Promise<Stats | undefined> {
    let current = this.#root;
    // The trailing slash follows a link at the root itself, and fails unless the root is a folder.
    let stats = await lstat(`${current}/`).catch(ignoreMissing);
    if (!stats && this.#hasExisted) {
      throw new UserError(`${current} is gone, or is not a folder.`, 'Check the path, and that its disk is mounted.');
    }
    for (const name of path) {
      current = join(current, name);
      stats = await lstat(current).catch(ignoreMissing);
      if (stats?.isSymbolicLink()) {
        throw new UserError(`${current} is a symbolic link, which a store does not follow.`, 'Remove the link.');
      }
    }
    return stats;
  }

  async #move(tempFile: string, file: string): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await mkdir(dirname(file), { recursive: true, mode: this.#modes.folder });
        return await rename(tempFile, file);
      } catch (error) {
        // A concurrent `delete` may have removed the empty folder between `mkdir` and `rename`, so try again.
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === MAX_MOVE_ATTEMPTS) throw error;
      }
    }
  }
}

function toStoredFile(path: StoragePath, { size, mtime, mtimeMs, ino }: Stats): StoredFile {
  return { path, size, modified: mtime, version: `${size}-${mtimeMs}-${ino}` };
}

/** Turns a "no such file" error into undefined, and rethrows any other error. */
function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return undefined;
  throw toUserError(error);
}
