import type { Readable } from 'node:stream';
import type { Fault } from '../model/problem.ts';
import { cleanFolder, cleanPath, isClean, type StoragePath } from '../model/storage-path.ts';
import { type Payload, withPayload } from './content.ts';
import type { Answer, Call } from './http.ts';
import type { Content, Serving, Storage, StoredFile } from './storage.ts';
import { encode } from './wire.ts';

/** An object in a bucket's listing. `key` is its whole name, including the store's prefix. */
export type Listed = Omit<StoredFile, 'path'> & { key: string };

/** The operations in which S3 and Swift differ. Each of the two back ends implements this for `ObjectStorage`. */
export interface Bucket {
  name: string;
  /** Sends an authenticated request. `urlSuffix` is the path or query that follows the bucket's URL. */
  call(rest: string, call: Omit<Call, 'url'>): Promise<Answer>;
  /** Returns the headers that make the service verify an upload's checksum. */
  checksum(body: Payload): Record<string, string>;
  list(prefix: string): AsyncIterable<Listed>;
  /** Called after a 404. Throws if the bucket itself is missing, rather than only the object. */
  confirmMissing(answer: Answer): Promise<void>;
  /** Creates the error for a failed response. `action` completes the sentence "refused to … the bucket". */
  refusal(answer: Answer, action: string): Fault;
}

/** A `Storage` on an object store such as S3 or Swift. A path becomes a key, under an optional prefix. */
export class ObjectStorage implements Storage {
  readonly name: string;
  readonly #bucket: Bucket;
  readonly #prefix: string[];

  constructor(bucket: Bucket, prefix = '') {
    this.name = prefix ? `"${prefix}/" in ${bucket.name}` : bucket.name;
    this.#bucket = bucket;
    this.#prefix = prefix ? prefix.split('/') : [];
  }

  async read(path: StoragePath): Promise<Readable | undefined> {
    return (await this.#unlessMissing('read', path, { method: 'GET', download: true }))?.stream;
  }

  async stat(path: StoragePath): Promise<(StoredFile & Serving) | undefined> {
    const answer = await this.#unlessMissing('read', path, { method: 'HEAD' });
    if (!answer) return undefined;
    return {
      path,
      size: Number(answer.header('content-length')),
      modified: new Date(answer.header('last-modified') ?? 0),
      version: versionOf(answer.header('etag')),
      type: answer.header('content-type'),
      cacheControl: answer.header('cache-control'),
    };
  }

  async write(path: StoragePath, content: Content, { type, cacheControl }: Serving = {}): Promise<string> {
    const address = this.#addressOf(path);
    return withPayload(content, async (body) => {
      const headers = {
        'content-type': type ?? 'application/octet-stream',
        ...(cacheControl && { 'cache-control': cacheControl }),
        ...this.#bucket.checksum(body),
      };
      const answer = await this.#bucket.call(address, { method: 'PUT', headers, body });
      if (!answer.ok) throw this.#bucket.refusal(answer, `write "${path.join('/')}" to`);
      return versionOf(answer.header('etag') ?? body.md5);
    });
  }

  async delete(path: StoragePath): Promise<void> {
    await this.#unlessMissing('delete', path, { method: 'DELETE' });
  }

  async *list(folder: StoragePath = []): AsyncGenerator<StoredFile> {
    const prefix = [...this.#prefix, ...cleanFolder(folder), ''].join('/');
    for await (const { key, size, modified, version } of this.#bucket.list(prefix)) {
      const path = key.split('/').slice(this.#prefix.length);
      if (isClean(path)) yield { path, size, modified, version: versionOf(version) };
    }
  }

  /** Sends a request for one object, and returns undefined if the object does not exist. `verb` is for errors. */
  async #unlessMissing(verb: string, path: StoragePath, call: Omit<Call, 'url'>): Promise<Answer | undefined> {
    const answer = await this.#bucket.call(this.#addressOf(path), call);
    if (answer.ok) return answer;
    if (answer.status !== 404) throw this.#bucket.refusal(answer, `${verb} "${path.join('/')}" in`);
    await this.#bucket.confirmMissing(answer);
    return undefined;
  }

  #addressOf(path: StoragePath): string {
    return `/${[...this.#prefix, ...cleanPath(path)].map(encode).join('/')}`;
  }
}

/** Removes the quotes and the weak marker from an ETag, so that it is the same in headers and in listings. */
function versionOf(etag = ''): string {
  return etag.replace(/^W\/|"/g, '');
}
