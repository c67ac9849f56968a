import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QUEUE_FOLDER, SQLITE_FILES } from '../../model/stored-data.ts';

/** What a folder of the companion's own may hold. `QUEUE_FOLDER` is where apps' uploads wait to be posted. */
const EXPECTED_FILE_NAMES = new Set([...SQLITE_FILES, QUEUE_FOLDER, '.gitignore', 'lost+found', '.DS_Store']);
const OWNER_PERMISSIONS = 0o700;
const GROUP_AND_OTHER_PERMISSIONS = 0o077;

/**
 * Creates the companion's data folder if needed, makes it readable only by its owner, and hides it from git, because it
 * holds private keys. If the folder also holds unrelated files, as /tmp does, only the database files are restricted.
 */
export function secureDataFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: OWNER_PERMISSIONS });
  for (const name of SQLITE_FILES) restrictToOwner(join(folder, name));
  if (!readdirSync(folder).every((name) => EXPECTED_FILE_NAMES.has(name))) return;

  const ignoreFile = join(folder, '.gitignore');
  if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
  // A mounted volume often belongs to root, and only a folder's owner may change its mode.
  if (statSync(folder).uid === process.getuid?.()) restrictToOwner(folder);
}

function restrictToOwner(path: string): void {
  const mode = statSync(path, { throwIfNoEntry: false })?.mode ?? 0;
  if (mode & GROUP_AND_OTHER_PERMISSIONS) chmodSync(path, mode & OWNER_PERMISSIONS);
}
