import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

const tempFolders = [];

/** Removes every folder that `createTempFolder` has made. setup.js calls this after each test file. */
export function removeTempFolders() {
  for (const folder of tempFolders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/**
 * Creates a folder with files given as `{ 'a/b.md': content }`, and returns its path. The folder is removed when the
 * test file ends.
 */
export function createTempFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tentpost-')));
  tempFolders.push(folder);
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** Returns the relative paths of all files below a folder, sorted. */
export function listFiles(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();
}

/**
 * Reads every file below a folder as `{ path: content }`. The content is decoded as Latin-1, which keeps every byte and
 * gives readable diffs.
 */
export function readFiles(folder) {
  return Object.fromEntries(listFiles(folder).map((path) => [path, readFileSync(join(folder, path), 'latin1')]));
}
