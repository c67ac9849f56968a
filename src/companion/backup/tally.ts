import type { Row } from './file.ts';

export interface Places {
  /** The path of the backup file. */
  file: string;
  /** A PostgreSQL URL, or the folder of the SQLite database. */
  store: string;
  /** The data folder, which holds queued uploads with either kind of database. */
  dataDir: string;
}

/** Counts what a backup or restore copied, so that the owner can check that it is the right data. */
export class Tally {
  rows = 0;
  followers = 0;
  responses = 0;
  /** The number of uploads that have a database row but no file. */
  missingUploads = 0;

  add(table: string, row: Row): void {
    this.rows++;
    if (table === 'contacts' && row.role === 'follower') this.followers++;
    if (table === 'responses') this.responses++;
  }
}
