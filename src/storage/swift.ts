import { z } from 'zod';
import type { SwiftTarget } from '../config/target.ts';
import { Fault } from '../model/problem.ts';
import type { Payload } from './content.ts';
import { Environment } from './environment.ts';
import { type Answer, type Call, PATIENCE, type Patience, send } from './http.ts';
import { type Bucket, type Listed, ObjectStorage } from './objects.ts';
import type { Storage } from './storage.ts';
import { type Session, type SignIn, signInWith } from './swift-auth.ts';
import { encode, parseJson, strangeAnswer } from './wire.ts';

const pageSchema = z.array(
  z.object({ name: z.string(), bytes: z.number(), hash: z.string(), last_modified: z.string() }),
);

const RIGHTS_FIX = 'Give this user the right to read and write in the container.';

const FIXES: Record<number, string> = {
  401: RIGHTS_FIX,
  403: RIGHTS_FIX,
  413: "Make the file smaller, or raise the account's quota.",
  422: 'The file changed on its way. Try again.',
};

/** Creates a `Storage` on an OpenStack Swift container, with the credentials in the environment. */
export function swiftStorage(target: SwiftTarget, env: NodeJS.ProcessEnv, patience: Patience = PATIENCE): Storage {
  const signIn = signInWith(new Environment('Swift', env), patience);
  return new ObjectStorage(new Container(target.container, signIn, patience), target.prefix);
}

class Container implements Bucket {
  readonly name: string;
  readonly #address: string;
  readonly #signIn: SignIn;
  readonly #patience: Patience;
  #session: Promise<Session> | undefined;

  constructor(container: string, signIn: SignIn, patience: Patience) {
    this.name = `the Swift container "${container}"`;
    this.#address = `/${encode(container)}`;
    this.#signIn = signIn;
    this.#patience = patience;
  }

  /** Sends a request. After a 401, which usually means that the token has expired, signs in again and retries once. */
  async call(rest: string, call: Omit<Call, 'url'>): Promise<Answer> {
    const session = this.#currentSession();
    const answer = await this.#send(await session, rest, call);
    if (answer.status !== 401) return answer;
    // Only the first request to fail with this token discards it. The others then share that request's new session.
    if (this.#session === session) this.#session = undefined;
    return this.#send(await this.#currentSession(), rest, call);
  }

  checksum({ md5 }: Payload): Record<string, string> {
    return { etag: md5 };
  }

  /** Lists the objects page by page. The page size depends on the cluster, so only an empty page marks the end. */
  async *list(prefix: string): AsyncGenerator<Listed> {
    let marker = '';
    for (;;) {
      const page = await this.#page(`prefix=${encode(prefix)}&marker=${encode(marker)}`);
      const last = page.at(-1);
      if (!last) return;
      if (last.name === marker) throw strangeAnswer('Swift', (await this.#currentSession()).url);
      marker = last.name;
      for (const { name, bytes, hash, last_modified } of page) {
        // Swift's time is in UTC, but may lack the `Z` that says so.
        yield { key: name, size: bytes, modified: new Date(last_modified.replace(/Z?$/, 'Z')), version: hash };
      }
    }
  }

  /** Lists the container to see that it exists, because Swift's 404 is the same for an object and a container. */
  async confirmMissing(): Promise<void> {
    await this.#page('limit=1');
  }

  refusal({ status }: Answer, action: string): Fault {
    if (status === 404) {
      return new Fault(
        `The account does not have ${this.name}.`,
        'Create it, or check `deploy.container` and the region.',
      );
    }
    const fix = FIXES[status] ?? "Check the container's name and the service's status.";
    return new Fault(`Swift refused to ${action} ${this.name} (${status}).`, fix);
  }

  async #page(query: string): Promise<z.output<typeof pageSchema>> {
    const answer = await this.call(`?format=json&${query}`, { method: 'GET' });
    if (!answer.ok) throw this.refusal(answer, 'list');
    const page = answer.status === 204 ? [] : parseJson(pageSchema, answer.text);
    if (!page) throw strangeAnswer('Swift', (await this.#currentSession()).url);
    return page;
  }

  /** Returns the shared session, and signs in if there is none. A failed sign-in is not cached. */
  #currentSession(): Promise<Session> {
    this.#session ??= this.#signIn().catch((caught) => {
      this.#session = undefined;
      throw caught;
    });
    return this.#session;
  }

  #send({ url, token }: Session, rest: string, call: Omit<Call, 'url'>): Promise<Answer> {
    // Without X-Newest, any replica may answer, even one that has not seen the last write.
    const headers = { ...call.headers, 'x-auth-token': token, 'x-newest': 'true' };
    return send('Swift', this.#patience, () => ({ ...call, url: url + this.#address + rest, headers }));
  }
}
