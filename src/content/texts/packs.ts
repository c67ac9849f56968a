import { closeSync, mkdirSync, openSync, readdirSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeCacheData, encodeCacheData } from '../../cache/cache-file.ts';
import { digestOf } from '../../model/digest.ts';
import { packageDigest } from '../../runtime/package.ts';
import type { CompiledMarkup } from '../../tfm/markup.ts';

// Compiled texts are cached in pack files, each holding the texts that were compiled together. A file for each text
// would be slow, since creating a file takes about a third as long as compiling a text.

/** The position of one text: the name of its pack file, and its range in bytes. */
export type PackSlice = [pack: string, offset: number, length: number];

export function packsFolder(cacheDir: string): string {
  return join(cacheDir, 'texts');
}

/** Lists the names of the pack files, and creates their folder if it is missing. */
export function listPacks(folder: string): string[] {
  mkdirSync(folder, { recursive: true });
  return readdirSync(folder);
}

/** Collects compiled texts in memory, to write them as one pack file. */
export class TextPack {
  readonly #name: string;
  readonly #texts: Buffer[] = [];
  #length = 0;

  /** `keys` are the cache keys of the texts that will be added. They determine the file's name. */
  constructor(keys: string[]) {
    this.#name = digestOf(keys.join());
  }

  add(key: string, markup: CompiledMarkup): PackSlice {
    const bytes = encodeCacheData(markup, packageDigest() + key);
    const offset = this.#length;
    this.#texts.push(bytes);
    this.#length += bytes.length;
    return [this.#name, offset, bytes.length];
  }

  /**
   * Writes the pack file. The write need not be atomic, since a partly written text fails its checksum and is compiled
   * again.
   */
  writeInto(folder: string): void {
    writeFileSync(join(folder, this.#name), Buffer.concat(this.#texts));
  }
}

/** Reads one compiled text from its pack file. Returns undefined if the file is missing or damaged. */
export function readPackedMarkup(
  folder: string,
  key: string,
  [pack, offset, length]: PackSlice,
): CompiledMarkup | undefined {
  const bytes = Buffer.allocUnsafe(length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(join(folder, pack), 'r');
    const bytesRead = readSync(descriptor, bytes, { length, position: offset });
    return decodeCacheData(bytes.subarray(0, bytesRead), packageDigest() + key);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function removePack(folder: string, pack: string): void {
  rmSync(join(folder, pack), { force: true });
}
