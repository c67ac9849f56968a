import type { BackupRow } from './file-format.ts';

export interface BackupLocations {
  /** The path of the backup file. */
  file: string;
  /** A PostgreSQL URL, or the folder of the SQLite database. */
  store: string;
  /** The data folder, which holds queued uploads with either kind of database. */
  dataDir: string;
}

/** Counts what a backup or restore copied, so that the owner can check that it is the right data. */
export class BackupStats {
  rows = 0;
  followers = 0;
  responses = 0;
  /** The number of uploads that have a database row but no file. */
  missingUploads = 0;

  countRow(table: string, row: BackupRow): void {
    this.rows++;
    if (table === 'contacts' && row.role === 'follower') this.followers++;
    if (table === 'responses') this.responses++;
  }
}
