import type { Readable } from 'node:stream';
import type { Fault } from '../model/problem.ts';
import { cleanFolder, cleanPath, isClean, type StoragePath } from '../model/storage-path.ts';
import { type Payload, withPayload } from './content.ts';
import type { Answer, Call } from './http.ts';
import type { Content, Serving, Storage, StoredFile } from './storage.ts';
import { encode } from './wire.ts';

export type Listed = Omit<StoredFile, 'path'> & { key: string };

/** What S3 and Swift each do in their own way. */
export interface Bucket {
  name: string;
  /** Sends a call with credentials. `rest` is what follows the bucket in the URL. */
  call(rest: string, call: Omit<Call, 'url'>): Promise<Answer>;
  /** The headers that have the service check an upload. */
  checksum(body: Payload): Record<string, string>;
  list(prefix: string): AsyncIterable<Listed>;
  /** Throws unless a 404 was about the object alone. */
  confirmMissing(answer: Answer): Promise<void>;
  refusal(answer: Answer, action: string): Fault;
}

/** A store on a service that keeps objects under keys, over HTTP. */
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

function versionOf(etag = ''): string {
  return etag.replace(/^W\/|"/g, '');
}
