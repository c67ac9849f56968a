import { createWriteStream } from 'node:fs';
import { parse } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AuthoringError, type IncomingFile } from '../../../authoring/input.ts';
import { type CheckedUpload, checkUpload, MAX_UPLOAD_BYTES } from '../../../authoring/upload.ts';
import type { Storage } from '../../../storage/storage.ts';
import { withTempDir } from '../../../storage/temp-dir.ts';
import { expireUploads } from '../../../storage/upload-queue.ts';
import { type Database, sql } from '../../store/database.ts';
import { drain } from './drain.ts';
import { randomToken } from './grants.ts';

/**
 * A validated file that waits until an app posts it. Its bytes are in the queue store, the `Storage` that is set aside
 * for such files. Its id is random and cannot be guessed.
 */
export interface QueuedUpload extends CheckedUpload, IncomingFile {
  id: string;
  appId: string;
  created: number;
}

const LIFETIME_MS = 24 * 60 * 60_000;
/** A longer file name loses its start, so that its extension is still recognized and removed. */
const MAX_FILE_NAME_LENGTH = 200;

/** Keeps the files that apps upload, for a day. The bytes are in the queue store, and the metadata in the database. */
export class Uploads {
  readonly #database: Database;
  readonly #queue: Storage;
  /** The uploads that this instance has accepted. It is set only on the instance that `withRollback` creates. */
  #accepted: QueuedUpload[] | undefined;

  constructor(database: Database, queue: Storage) {
    this.#database = database;
    this.#queue = queue;
  }

  /**
   * Validates a file, removes its location metadata and stores it. Throws an `AuthoringError` if the file is too large,
   * is of a type that is not allowed, or holds a location that cannot be removed.
   */
  accept(appId: string, bytes: AsyncIterable<Uint8Array>, fileName = ''): Promise<QueuedUpload> {
    return withTempDir(async (tempDir) => {
      const [rawFile, cleanFile] = [tempDir.file('raw'), tempDir.file('clean')];
      await pipeline(limitUploadSize(bytes), createWriteStream(rawFile));
      // `checkUpload` writes the copy without location metadata to `cleanFile`.
      const checked = await checkUpload(rawFile, cleanFile);
      const stem = parse(fileName.slice(-MAX_FILE_NAME_LENGTH)).name || checked.kind;
      const name = `${stem}.${checked.extension}`;
      const upload = { ...checked, id: randomToken(), appId, name, created: Date.now() };
      await this.#queue.write([upload.id], { file: cleanFile });
      await this.#database.query(sql`
        INSERT INTO uploads (id, app_id, created, content) VALUES (${upload.id}, ${appId}, ${upload.created}, ${JSON.stringify(upload)})`);
      const accepted = this.#addWriteTo(upload);
      this.#accepted?.push(accepted);
      return accepted;
    });
  }

  /** Runs `work` with an `Uploads` of its own. If `work` throws, every file that it accepted is discarded. */
  async withRollback<Result>(work: (uploads: Uploads) => Promise<Result>): Promise<Result> {
    const uploads = new Uploads(this.#database, this.#queue);
    uploads.#accepted = [];
    try {
      return await work(uploads);
    } catch (error) {
      for (const upload of uploads.#accepted) await this.discard(upload);
      throw error;
    }
  }

  async get(id: string): Promise<QueuedUpload | undefined> {
    const [row] = await this.#database.query<{ content: string }>(sql`SELECT content FROM uploads WHERE id = ${id}`);
    return row && this.#addWriteTo(JSON.parse(row.content));
  }

  read({ id }: Pick<QueuedUpload, 'id'>): Promise<Readable | undefined> {
    return this.#queue.read([id]);
  }

  /** Deletes an upload whose request was rejected after the file had been accepted. */
  async discard({ id }: Pick<QueuedUpload, 'id'>): Promise<void> {
    await this.#database.query(sql`DELETE FROM uploads WHERE id = ${id}`);
    await this.#queue.delete([id]);
  }

  /** Deletes uploads that are over a day old. Posted ones are kept that long too, so their URLs keep working. */
  async prune(): Promise<void> {
    const cutoff = Date.now() - LIFETIME_MS;
    await this.#database.query(sql`DELETE FROM uploads WHERE created < ${cutoff}`);
    await expireUploads(this.#queue, new Date(cutoff));
  }

  /** Adds the `writeTo` method, which the JSON in the database cannot hold. */
  #addWriteTo(upload: Omit<QueuedUpload, 'writeTo'>): QueuedUpload {
    return {
      ...upload,
      writeTo: async (destination) => {
        const stream = await this.read(upload);
        if (!stream) throw new AuthoringError(404, 'The upload has expired.', 'Upload the file again.');
        await pipeline(stream, createWriteStream(destination));
      },
    };
  }
}

/** Passes the bytes through, and throws a 413 once they exceed the upload limit or a 400 if the stream breaks. */
async function* limitUploadSize(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const source = Readable.from(bytes, { objectMode: false });
  let size = 0;
  try {
    for await (const chunk of source.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > MAX_UPLOAD_BYTES) break;
      yield chunk;
    }
  } catch (error) {
    throw source.errored ? new AuthoringError(400, 'The file did not arrive whole.', 'Send it again.') : error;
  } finally {
    await drain(source);
  }
  if (size > MAX_UPLOAD_BYTES) throw new AuthoringError(413, 'The file is over 50 MB.', 'Send a smaller one.');
}
