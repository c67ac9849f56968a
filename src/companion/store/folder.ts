import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QUEUE_FOLDER, SQLITE_FILES } from '../../model/stored-data.ts';

const USUAL_NAMES = new Set([...SQLITE_FILES, QUEUE_FOLDER, '.gitignore', 'lost+found', '.DS_Store']);

/**
 * Creates the companion's data folder if needed, makes it readable only by its owner, and hides it from git, because it
 * holds private keys. If the folder also holds unrelated files, as /tmp does, only the database files are restricted.
 */
export function guardFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (const name of SQLITE_FILES) keepToOwner(join(folder, name));
  if (!readdirSync(folder).every((name) => USUAL_NAMES.has(name))) return;

  const ignoreFile = join(folder, '.gitignore');
  if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
  // A mounted volume often belongs to root, and only a folder's owner may change its mode.
  if (statSync(folder).uid === process.getuid?.()) keepToOwner(folder);
}

function keepToOwner(path: string): void {
  const mode = statSync(path, { throwIfNoEntry: false })?.mode ?? 0;
  if (mode & 0o077) chmodSync(path, mode & 0o700);
}
