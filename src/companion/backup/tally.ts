import type { Row } from './file.ts';

export interface Places {
  /** The backup. */
  file: string;
  /** As for `openDatabase`. */
  store: string;
  /** Where uploads wait, whichever the database. */
  dataDir: string;
}

/** What was carried, in the terms by which an owner knows that it is the right data. */
export class Tally {
  rows = 0;
  followers = 0;
  responses = 0;
  /** Those that have a row and no file. */
  missingUploads = 0;

  add(table: string, row: Row): void {
    this.rows++;
    if (table === 'contacts' && row.role === 'follower') this.followers++;
    if (table === 'responses') this.responses++;
  }
}
