import { type Database, sql } from '../../store/database.ts';

/** Records which app created each post, and from which upload. Some APIs give that app more rights over the post. */
export class PostCreators {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async record(postId: string, appId: string, uploadId?: string): Promise<void> {
    await this.#database.query(sql`
      INSERT INTO app_posts (post_id, app_id, upload_id) VALUES (${postId}, ${appId}, ${uploadId}) ON CONFLICT (post_id) DO NOTHING`);
  }

  /** Returns the id of the app that created the post, or undefined if no app did. */
  async findAppId(postId: string): Promise<string | undefined> {
    const query = sql`SELECT app_id FROM app_posts WHERE post_id = ${postId}`;
    return (await this.#database.query<{ app_id: string }>(query))[0]?.app_id;
  }

  /** Returns the id of the post made from an upload, since an app may keep referring to the post by the upload's id. */
  async findPostIdByUpload(uploadId: string): Promise<string | undefined> {
    const query = sql`SELECT post_id FROM app_posts WHERE upload_id = ${uploadId}`;
    return (await this.#database.query<{ post_id: string }>(query))[0]?.post_id;
  }
}
