import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../model/digest.ts';

export const CACHE_FOLDER = '.tentpost-cache';

/** Makes the site's cache folder, which hides itself from git, and gives its path. */
export function openCache(root: string): string {
  const folder = join(root, CACHE_FOLDER);
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, '.gitignore'))) writeFileSync(join(folder, '.gitignore'), '*\n');
  return folder;
}

/** Undefined if the file is missing, damaged or of another version: a cache is rebuilt, never trusted. */
export function readCached<Value>(file: string, version: string): Value | undefined {
  if (!existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf8');
  const json = text.slice(text.indexOf('\n') + 1);
  return text.startsWith(sealOf(json, version)) ? JSON.parse(json) : undefined;
}

export function writeCached(file: string, version: string, value: unknown): void {
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, sealed(value, version));
  renameSync(draft, file);
}

/** The text of a file that `readCached` accepts. */
export function sealed(value: unknown, version: string): string {
  const json = JSON.stringify(value);
  return sealOf(json, version) + json;
}

function sealOf(json: string, version: string): string {
  return `${version} ${digestOf(json)}\n`;
}
