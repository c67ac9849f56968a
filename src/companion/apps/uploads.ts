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

/** A file that waits in the queue store to be posted. Its id cannot be guessed. */
export interface Upload extends Checked, IncomingFile {
  id: string;
  appId: string;
  created: number;
}

const LIFETIME_MS = 86_400_000;

export class Uploads {
  readonly #database: Database;
  readonly #queue: Storage;
  /** Only within `tentatively`. */
  #accepted: Upload[] | undefined;

  constructor(database: Database, queue: Storage) {
    this.#database = database;
    this.#queue = queue;
  }

  /** Throws a `Refusal` for a file that is too large, is not what it may be, or has a location that would stay. */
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

  /** If `work` throws, none of the files that it has accepted are kept. */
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

  /** For one whose request was refused after all. */
  async discard({ id }: Pick<Upload, 'id'>): Promise<void> {
    await this.#database.query(sql`DELETE FROM uploads WHERE id = ${id}`);
    await this.#queue.delete([id]);
  }

  /** Uploads go after a day, posted or not: until then their URLs keep working for the app. */
  async tidy(): Promise<void> {
    const before = Date.now() - LIFETIME_MS;
    await this.#database.query(sql`DELETE FROM uploads WHERE created < ${before}`);
    await expireUploads(this.#queue, new Date(before));
  }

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
