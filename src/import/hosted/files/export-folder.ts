// The files of an unpacked export. Readers open files only through this index, so a path that an export names, such as
// an attachment's, can never reach a file outside it.

import { accessSync, closeSync, constants, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { decodeText } from '../../../content/sources/decode-text.ts';
import { UserError } from '../../../model/problem.ts';

/** The largest file that is read into memory whole. A JavaScript string cannot be much longer. */
const MAX_TEXT_MEGABYTES = 500;
/** Uploads are filed as `YEAR/MONTH/NAME`, so a shorter end of a path could be that of another file. */
const MIN_SHARED_NAMES = 3;
const START_LENGTH = 65_536;
/** Matches the names of hidden files and of folders that are no part of an export, such as those that macOS adds. */
const IGNORED_NAME = /^(\.|__MACOSX$|node_modules$)/;

export const EXPORT_AGAIN = 'Download the export again, and import that file.';

export class ExportFolder {
  /** Maps each file's path in the export to its path on disk. */
  readonly #files = new Map<string, string>();
  #pathsByName: Map<string, string[]> | undefined;

  /** Indexes a folder down to `maxDepth` levels, or a single file. Symbolic links inside a folder are not followed. */
  constructor(source: string, maxDepth = Number.POSITIVE_INFINITY) {
    if (statSync(source).isDirectory()) this.#addFolder(source, '', maxDepth);
    else this.#files.set(basename(source), source);
  }

  /** Lists the paths that match, in a fixed order. */
  list(pattern: RegExp): string[] {
    return [...this.#files.keys()].filter((path) => pattern.test(path)).sort();
  }

  locate(path: string): string | undefined {
    return this.#files.get(path);
  }

  /**
   * Finds the file that a URL's path stands for. An export may leave off the start of the path, such as a storage
   * bucket's name, or add folders of its own before it, so the file that shares the longest end with it is taken.
   */
  findByUrlPath(urlPath: string): string | undefined {
    this.#pathsByName ??= Map.groupBy(this.#files.keys(), (path) => posix.basename(path));
    const names = urlPath.split('/').filter(Boolean);
    const candidates = this.#pathsByName.get(names.at(-1) ?? '') ?? [];
    for (let start = 0; start <= Math.max(names.length - MIN_SHARED_NAMES, 0); start++) {
      const end = `/${names.slice(start).join('/')}`;
      const match = candidates.find((path) => `/${path}`.endsWith(end));
      if (match) return this.#files.get(match);
    }
    return undefined;
  }

  /** Returns the start of a file for telling its format. Zero bytes are dropped, so that UTF-16 reads as ASCII. */
  peek(path: string): string {
    return readFileStart(this.#require(path)).toString('latin1').replaceAll('\0', '');
  }

  readText(path: string): string {
    const file = this.#require(path);
    if (statSync(file).size > MAX_TEXT_MEGABYTES * 1_000_000) {
      throw new UserError(`The file is larger than ${MAX_TEXT_MEGABYTES} MB.`, 'Split it into smaller exports.', {
        file: path,
      });
    }
    try {
      return decodeText(readFileSync(file));
    } catch (error) {
      if (error instanceof UserError) error.location.file = path;
      throw error;
    }
  }

  readJson(path: string): unknown {
    const text = this.readText(path);
    try {
      return JSON.parse(text);
    } catch {
      // The parser's own message is not shown, because it quotes the text, which may be private.
      throw new UserError('The file is cut off or damaged: it is not valid JSON.', EXPORT_AGAIN, { file: path });
    }
  }

  #require(path: string): string {
    const file = this.#files.get(path);
    if (!file) throw new UserError(`The export has no ${path}.`, 'Name the whole archive, or its unpacked folder.');
    return file;
  }

  #addFolder(folder: string, prefix: string, depth: number): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (IGNORED_NAME.test(entry.name)) continue;
      const absolutePath = join(folder, entry.name);
      if (entry.isFile()) this.#files.set(prefix + entry.name, absolutePath);
      else if (entry.isDirectory() && depth > 1 && isReadable(absolutePath))
        this.#addFolder(absolutePath, `${prefix}${entry.name}/`, depth - 1);
    }
  }
}

function isReadable(folder: string): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function readFileStart(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.alloc(START_LENGTH);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}
