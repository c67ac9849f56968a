import { closeSync, mkdirSync, openSync, readdirSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sealed, unsealed } from '../../cache/sealed.ts';
import { digestOf } from '../../model/digest.ts';
import { codeStamp } from '../../package.ts';
import type { Markup } from '../../tfm/markup.ts';

// Whole texts are cached in packs, one for those that were compiled together, since making a file costs a third as
// much as compiling a text.

export type Slice = [pack: string, offset: number, length: number];

export function packsFolder(cacheDir: string): string {
  return join(cacheDir, 'texts');
}

export function listPacks(folder: string): string[] {
  mkdirSync(folder, { recursive: true });
  return readdirSync(folder);
}

export class Pack {
  readonly #name: string;
  readonly #texts: Buffer[] = [];
  #length = 0;

  /** `keys` are those of the texts that it is meant for. */
  constructor(keys: string[]) {
    this.#name = digestOf(keys.join());
  }

  add(key: string, markup: Markup): Slice {
    const bytes = sealed(markup, codeStamp() + key);
    this.#texts.push(bytes);
    this.#length += bytes.length;
    return [this.#name, this.#length - bytes.length, bytes.length];
  }

  /** In place, since half a text has a broken seal and is compiled again. */
  writeInto(folder: string): void {
    writeFileSync(join(folder, this.#name), Buffer.concat(this.#texts));
  }
}

export function packedMarkup(folder: string, key: string, [pack, offset, length]: Slice): Markup | undefined {
  const bytes = Buffer.allocUnsafe(length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(join(folder, pack), 'r');
    return unsealed(bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset)), codeStamp() + key);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function removePack(folder: string, pack: string): void {
  rmSync(join(folder, pack), { force: true });
}
