import { type Database, sql } from '../store/database.ts';

/** Which app wrote which post, and from which upload. */
export class Origins {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async note(postId: string, appId: string, uploadId?: string): Promise<void> {
    await this.#database.query(sql`
      INSERT INTO app_posts (post_id, app_id, upload_id) VALUES (${postId}, ${appId}, ${uploadId}) ON CONFLICT (post_id) DO NOTHING`);
  }

  async appOf(postId: string): Promise<string | undefined> {
    const query = sql`SELECT app_id FROM app_posts WHERE post_id = ${postId}`;
    return (await this.#database.query<{ app_id: string }>(query))[0]?.app_id;
  }

  /** An app may go on calling a post by the id that its upload was given. */
  async postOf(uploadId: string): Promise<string | undefined> {
    const query = sql`SELECT post_id FROM app_posts WHERE upload_id = ${uploadId}`;
    return (await this.#database.query<{ post_id: string }>(query))[0]?.post_id;
  }
}
