// The names by which the companion's private files are known, also to a build that must not publish them.

export const SQLITE_FILE = 'companion.sqlite';
/** The database, and the files that SQLite keeps beside it. */
export const SQLITE_FILES = [SQLITE_FILE, `${SQLITE_FILE}-wal`, `${SQLITE_FILE}-shm`];

/** In the data folder, for the uploads that wait. */
export const QUEUE_FOLDER = 'queue';

/** The `kind` with which a backup's first line begins. */
export const BACKUP_KIND = 'tentpost-backup';
