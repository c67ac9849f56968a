import type { Readable } from 'node:stream';
import type { UserError } from '../model/problem.ts';
import {
  isValidStoragePath,
  type StoragePath,
  validateStorageFolder,
  validateStoragePath,
} from '../model/storage-path.ts';
import type { StorageRequest, StorageResponse } from './http.ts';
import { type UploadPayload, withPayload } from './payload.ts';
import type { ServingHeaders, Storage, StorageContent, StoredFile } from './storage.ts';
import { percentEncode } from './wire-format.ts';

/** An object in a bucket's listing. `key` is its whole name, including the store's prefix. */
export type ListedObject = Omit<StoredFile, 'path'> & { key: string };

/** The operations in which S3 and Swift differ. Each of the two back ends implements this for `ObjectStorage`. */
export interface BucketClient {
  name: string;
  /** Sends an authenticated request. `urlSuffix` is the path or query that follows the bucket's URL. */
  request(urlSuffix: string, call: Omit<StorageRequest, 'url'>): Promise<StorageResponse>;
  /** Returns the headers that make the service verify an upload's checksum. */
  checksumHeaders(body: UploadPayload): Record<string, string>;
  list(prefix: string): AsyncIterable<ListedObject>;
  /** Called after a 404. Throws if the bucket itself is missing, rather than only the object. */
  confirmMissing(response: StorageResponse): Promise<void>;
  /** Creates the error for a failed response. `action` completes the sentence "refused to … the bucket". */
  toRequestError(response: StorageResponse, action: string): UserError;
}

/** A `Storage` on an object store such as S3 or Swift. A path becomes a key, under an optional prefix. */
export class ObjectStorage implements Storage {
  readonly name: string;
  readonly #bucket: BucketClient;
  readonly #prefix: string[];

  constructor(bucket: BucketClient, prefix = '') {
    this.name = prefix ? `"${prefix}/" in ${bucket.name}` : bucket.name;
    this.#bucket = bucket;
    this.#prefix = prefix ? prefix.split('/') : [];
  }

  async read(path: StoragePath): Promise<Readable | undefined> {
    return (await this.#requestObject('read', path, { method: 'GET', download: true }))?.stream;
  }

  async stat(path: StoragePath): Promise<(StoredFile & ServingHeaders) | undefined> {
    const response = await this.#requestObject('read', path, { method: 'HEAD' });
    if (!response) return undefined;
    return {
      path,
      size: Number(response.header('content-length')),
      modified: new Date(response.header('last-modified') ?? 0),
      version: etagToVersion(response.header('etag')),
      type: response.header('content-type'),
      cacheControl: response.header('cache-control'),
    };
  }

  async write(
    path: StoragePath,
    content: StorageContent,
    { type, cacheControl }: ServingHeaders = {},
  ): Promise<string> {
    const urlSuffix = this.#toUrlSuffix(path);
    return withPayload(content, async (body) => {
      const headers = {
        'content-type': type ?? 'application/octet-stream',
        ...(cacheControl && { 'cache-control': cacheControl }),
        ...this.#bucket.checksumHeaders(body),
      };
      const response = await this.#bucket.request(urlSuffix, { method: 'PUT', headers, body });
      if (!response.ok) throw this.#bucket.toRequestError(response, `write "${path.join('/')}" to`);
      return etagToVersion(response.header('etag') ?? body.md5);
    });
  }

  async delete(path: StoragePath): Promise<void> {
    await this.#requestObject('delete', path, { method: 'DELETE' });
  }

  async *list(folder: StoragePath = []): AsyncGenerator<StoredFile> {
    // The empty last name ends the prefix with a slash, so that listing `a` does not include `ab`.
    const prefix = [...this.#prefix, ...validateStorageFolder(folder), ''].join('/');
    for await (const { key, size, modified, version } of this.#bucket.list(prefix)) {
      const path = key.split('/').slice(this.#prefix.length);
      if (isValidStoragePath(path)) yield { path, size, modified, version: etagToVersion(version) };
    }
  }

  /** Sends a request for one object, and returns undefined if the object does not exist. `verb` is for errors. */
  async #requestObject(
    verb: string,
    path: StoragePath,
    call: Omit<StorageRequest, 'url'>,
  ): Promise<StorageResponse | undefined> {
    const response = await this.#bucket.request(this.#toUrlSuffix(path), call);
    if (response.ok) return response;
    if (response.status !== 404) throw this.#bucket.toRequestError(response, `${verb} "${path.join('/')}" in`);
    await this.#bucket.confirmMissing(response);
    return undefined;
  }

  #toUrlSuffix(path: StoragePath): string {
    return `/${[...this.#prefix, ...validateStoragePath(path)].map(percentEncode).join('/')}`;
  }
}

/** Removes the quotes and the weak marker from an ETag, so that it is the same in headers and in listings. */
function etagToVersion(etag = ''): string {
  return etag.replace(/^W\/|"/g, '');
}
