import { z } from 'zod';
import type { SwiftTarget } from '../config/deploy-target.ts';
import { UserError } from '../model/problem.ts';
import { ServiceEnvironment } from './environment.ts';
import {
  DEFAULT_RETRY_POLICY,
  type StorageRequest,
  type StorageResponse,
  type StorageRetryPolicy,
  sendWithRetries,
} from './http.ts';
import { type BucketClient, type ListedObject, ObjectStorage } from './object-storage.ts';
import type { UploadPayload } from './payload.ts';
import type { Storage } from './storage.ts';
import { createSwiftSignIn, type SwiftSession, type SwiftSignIn } from './swift-auth.ts';
import { createUnexpectedResponseError, parseJson, percentEncode } from './wire-format.ts';

const listPageSchema = z.array(
  z.object({ name: z.string(), bytes: z.number(), hash: z.string(), last_modified: z.string() }),
);

const RIGHTS_FIX = 'Give this user the right to read and write in the container.';

const FIXES_BY_STATUS: Record<number, string> = {
  401: RIGHTS_FIX,
  403: RIGHTS_FIX,
  413: "Make the file smaller, or raise the account's quota.",
  422: 'The file changed on its way. Try again.',
};

/** Creates a `Storage` on an OpenStack Swift container, with the credentials in the environment. */
export function createSwiftStorage(
  target: SwiftTarget,
  env: NodeJS.ProcessEnv,
  retryPolicy: StorageRetryPolicy = DEFAULT_RETRY_POLICY,
): Storage {
  const signIn = createSwiftSignIn(new ServiceEnvironment('Swift', env), retryPolicy);
  return new ObjectStorage(new SwiftContainer(target.container, signIn, retryPolicy), target.prefix);
}

class SwiftContainer implements BucketClient {
  readonly name: string;
  readonly #containerPath: string;
  readonly #signIn: SwiftSignIn;
  readonly #retryPolicy: StorageRetryPolicy;
  #session: Promise<SwiftSession> | undefined;

  constructor(container: string, signIn: SwiftSignIn, retryPolicy: StorageRetryPolicy) {
    this.name = `the Swift container "${container}"`;
    this.#containerPath = `/${percentEncode(container)}`;
    this.#signIn = signIn;
    this.#retryPolicy = retryPolicy;
  }

  /** Sends a request. After a 401, which usually means that the token has expired, signs in again and retries once. */
  async request(urlSuffix: string, call: Omit<StorageRequest, 'url'>): Promise<StorageResponse> {
    const session = this.#getSession();
    const response = await this.#send(await session, urlSuffix, call);
    if (response.status !== 401) return response;
    // Only the first request to fail with this token discards it. The others then share that request's new session.
    if (this.#session === session) this.#session = undefined;
    return this.#send(await this.#getSession(), urlSuffix, call);
  }

  checksumHeaders({ md5 }: UploadPayload): Record<string, string> {
    return { etag: md5 };
  }

  /** Lists the objects page by page. The page size depends on the cluster, so only an empty page marks the end. */
  async *list(prefix: string): AsyncGenerator<ListedObject> {
    let marker = '';
    for (;;) {
      const page = await this.#fetchListPage(`prefix=${percentEncode(prefix)}&marker=${percentEncode(marker)}`);
      const last = page.at(-1);
      if (!last) return;
      if (last.name === marker) throw createUnexpectedResponseError('Swift', (await this.#getSession()).url);
      marker = last.name;
      for (const { name, bytes, hash, last_modified } of page) {
        // Swift's time is in UTC, but may lack the `Z` that says so.
        yield { key: name, size: bytes, modified: new Date(last_modified.replace(/Z?$/, 'Z')), version: hash };
      }
    }
  }

  /** Lists the container to see that it exists, because Swift's 404 is the same for an object and a container. */
  async confirmMissing(): Promise<void> {
    await this.#fetchListPage('limit=1');
  }

  toRequestError({ status }: StorageResponse, action: string): UserError {
    if (status === 404) {
      return new UserError(
        `The account does not have ${this.name}.`,
        'Create it, or check `deploy.container` and the region.',
      );
    }
    const fix = FIXES_BY_STATUS[status] ?? "Check the container's name and the service's status.";
    return new UserError(`Swift refused to ${action} ${this.name} (${status}).`, fix);
  }

  async #fetchListPage(query: string): Promise<z.output<typeof listPageSchema>> {
    const response = await this.request(`?format=json&${query}`, { method: 'GET' });
    if (!response.ok) throw this.toRequestError(response, 'list');
    const page = response.status === 204 ? [] : parseJson(listPageSchema, response.text);
    if (!page) throw createUnexpectedResponseError('Swift', (await this.#getSession()).url);
    return page;
  }

  /** Returns the shared session, and signs in if there is none. A failed sign-in is not cached. */
  #getSession(): Promise<SwiftSession> {
    this.#session ??= this.#signIn().catch((error) => {
      this.#session = undefined;
      throw error;
    });
    return this.#session;
  }

  #send({ url, token }: SwiftSession, urlSuffix: string, call: Omit<StorageRequest, 'url'>): Promise<StorageResponse> {
    // Without X-Newest, any replica may answer, even one that has not seen the last write.
    const headers = { ...call.headers, 'x-auth-token': token, 'x-newest': 'true' };
    return sendWithRetries('Swift', this.#retryPolicy, () => ({
      ...call,
      url: url + this.#containerPath + urlSuffix,
      headers,
    }));
  }
}
