// The names of the companion's private files. They are in the model because the build must recognize these files too,
// so that it never publishes them.

export const SQLITE_FILE = 'companion.sqlite';
/** The database, and the files that SQLite keeps beside it. */
export const SQLITE_FILES = [SQLITE_FILE, `${SQLITE_FILE}-wal`, `${SQLITE_FILE}-shm`];

/** The subfolder of the companion's data folder in which uploads wait to be processed. */
export const QUEUE_FOLDER = 'queue';

/** The `kind` with which a backup's first line begins. */
export const BACKUP_KIND = 'tentpost-backup';
