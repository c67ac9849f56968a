import { createWriteStream } from 'node:fs';
import { parse } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type IncomingFile, Refusal } from '../../authoring/input.ts';
import { type Checked, checkUpload, MOST_UPLOAD_BYTES } from '../../authoring/upload.ts';
import { expireUploads } from '../../storage/queue.ts';
import type { Storage } from '../../storage/storage.ts';
import { withWorkbench } from '../../storage/workbench.ts';
import { type Database, sql } from '../store/database.ts';
import { drain } from './drain.ts';
import { randomToken } from './grants.ts';

/** A validated file that waits in the queue store until an app posts it. Its id is random and cannot be guessed. */
export interface Upload extends Checked, IncomingFile {
  id: string;
  appId: string;
  created: number;
}

const LIFETIME_MS = 86_400_000;

/** Keeps the files that apps upload, for a day. The bytes are in the queue store, and the metadata in the database. */
export class Uploads {
  readonly #database: Database;
  readonly #queue: Storage;
  /** The uploads that this instance has accepted. It is set only on the instance that `withRollback` creates. */
  #accepted: Upload[] | undefined;

  constructor(database: Database, queue: Storage) {
    this.#database = database;
    this.#queue = queue;
  }

  /**
   * Validates a file, removes its location metadata and stores it. Throws an `AuthoringError` if the file is too large,
   * is of a type that is not allowed, or holds a location that cannot be removed.
   */
  accept(appId: string, bytes: AsyncIterable<Uint8Array>, fileName = ''): Promise<Upload> {
    return withWorkbench(async (workbench) => {
      const [raw, clean] = [workbench.file('raw'), workbench.file('clean')];
      await pipeline(limited(bytes), createWriteStream(raw));
      const checked = await checkUpload(raw, clean);
      const name = `${parse(fileName.slice(-200)).name || checked.kind}.${checked.extension}`;
      const upload = { ...checked, id: randomToken(), appId, name, created: Date.now() };
      await this.#queue.write([upload.id], { file: clean });
      await this.#database.query(sql`
        INSERT INTO uploads (id, app_id, created, content) VALUES (${upload.id}, ${appId}, ${upload.created}, ${JSON.stringify(upload)})`);
      const accepted = this.#withFile(upload);
      this.#accepted?.push(accepted);
      return accepted;
    });
  }

  /** Runs `work` with an `Uploads` of its own. If `work` throws, every file that it accepted is discarded. */
  async tentatively<Result>(work: (uploads: Uploads) => Promise<Result>): Promise<Result> {
    const uploads = new Uploads(this.#database, this.#queue);
    uploads.#accepted = [];
    try {
      return await work(uploads);
    } catch (caught) {
      for (const upload of uploads.#accepted) await this.discard(upload);
      throw caught;
    }
  }

  async get(id: string): Promise<Upload | undefined> {
    const [row] = await this.#database.query<{ content: string }>(sql`SELECT content FROM uploads WHERE id = ${id}`);
    return row && this.#withFile(JSON.parse(row.content));
  }

  read({ id }: Pick<Upload, 'id'>): Promise<Readable | undefined> {
    return this.#queue.read([id]);
  }

  /** Deletes an upload whose request was rejected after the file had been accepted. */
  async discard({ id }: Pick<Upload, 'id'>): Promise<void> {
    await this.#database.query(sql`DELETE FROM uploads WHERE id = ${id}`);
    await this.#queue.delete([id]);
  }

  /** Deletes uploads that are over a day old. Posted ones are kept that long too, so their URLs keep working. */
  async tidy(): Promise<void> {
    const before = Date.now() - LIFETIME_MS;
    await this.#database.query(sql`DELETE FROM uploads WHERE created < ${before}`);
    await expireUploads(this.#queue, new Date(before));
  }

  /** Adds the `writeTo` method, which the JSON in the database cannot hold. */
  #withFile(upload: Omit<Upload, 'writeTo'>): Upload {
    return {
      ...upload,
      writeTo: async (destination) => {
        const stream = await this.read(upload);
        if (!stream) throw new Refusal(404, 'The upload has expired.', 'Upload the file again.');
        await pipeline(stream, createWriteStream(destination));
      },
    };
  }
}

/** Passes the bytes through, and throws a 413 once they exceed the upload limit or a 400 if the stream breaks. */
async function* limited(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const source = Readable.from(bytes, { objectMode: false });
  let size = 0;
  try {
    for await (const chunk of source.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > MOST_UPLOAD_BYTES) break;
      yield chunk;
    }
  } catch (caught) {
    throw source.errored ? new Refusal(400, 'The file did not arrive whole.', 'Send it again.') : caught;
  } finally {
    await drain(source);
  }
  if (size > MOST_UPLOAD_BYTES) throw new Refusal(413, 'The file is over 50 MB.', 'Send a smaller one.');
}
