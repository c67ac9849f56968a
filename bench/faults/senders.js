import { generateKeyPairSync, hash, sign } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { ORIGIN } from './blog.js';
import { startHost } from './peers.js';
import { formatNumber, formatOutOf } from './trial.js';

const SENDER_COUNT = 50;
const ACTIVITY_JSON = 'application/activity+json';
const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';
/** This is far sooner than a real server would retry, which puts more load on the companion. */
const RETRY_MS = 200;
const KEYS = generateKeyPairSync('rsa', { modulusLength: 2048, publicKeyEncoding: { type: 'spki', format: 'pem' } });

/**
 * Simulates ActivityPub accounts, each on its own host, that send signed replies to the blog's first post. Requests go
 * to the companion's instances in rotation, and every outcome is counted.
 */
export class Senders {
  /** The ids of the replies that got a 202. */
  acknowledged = [];
  /** The number of responses that were a 429 or 503 with Retry-After. */
  deferred = 0;
  /** The number of requests whose connection failed. */
  unanswered = 0;
  /** The status of every other response. */
  unexpectedStatuses = [];
  #dispatcher = new Agent();
  #trial;
  #blog;
  #actors;
  #createdCount = 0;
  #requestCount = 0;

  static async start(trial, blog) {
    const senders = new Senders();
    senders.#trial = trial;
    senders.#blog = blog;
    senders.#actors = await Promise.all(Array.from({ length: SENDER_COUNT }, () => startActor(trial)));
    trial.addCleanup(() => senders.#dispatcher.destroy());
    return senders;
  }

  /** Creates the next signed reply. `padding` only makes the body larger. */
  createReply(padding = '') {
    const number = this.#createdCount++;
    const actor = this.#actors[number % SENDER_COUNT];
    const id = `${actor}/notes/${number}`;
    const note = { id, type: 'Note', attributedTo: actor, to: [PUBLIC], content: `<p>Reply ${number}</p>` };
    const object = { ...note, inReplyTo: `${ORIGIN}ap/posts/first/0` };
    const body = JSON.stringify({ id: `${id}/activity`, type: 'Create', actor, object, padding });
    return signReply({ id, actor, body, date: Date.now() });
  }

  /** Sends a reply once, and returns whether it was acknowledged. */
  async send(reply, body = reply.body) {
    const { instances } = this.#blog;
    const url = `${instances[this.#requestCount++ % instances.length].url}ap/inbox`;
    const options = { method: 'POST', headers: reply.headers, body, dispatcher: this.#dispatcher };
    const answer = await request(url, options).catch(() => undefined);
    await answer?.body.dump();
    if (!answer) this.unanswered++;
    else if (answer.statusCode === 202) this.acknowledged.push(reply.id);
    else if ([429, 503].includes(answer.statusCode) && answer.headers['retry-after']) this.deferred++;
    else this.unexpectedStatuses.push(answer.statusCode);
    return answer?.statusCode === 202;
  }

  /**
   * Sends replies from all accounts at once, retrying each until it is acknowledged. New replies are created for as
   * long as `shouldContinue`, which is given the number created so far, returns true.
   */
  async keepSending(shouldContinue) {
    const isHealthy = () => !this.#trial.signal.aborted && this.unexpectedStatuses.length === 0;
    await Promise.all(
      this.#actors.map(async () => {
        while (shouldContinue(this.#createdCount) && isHealthy()) {
          let reply = this.createReply();
          while (!(await this.send(reply)) && isHealthy()) {
            // The retry is signed with another date. If the last attempt was stored and only its response was lost, the
            // same signature would be rejected as a replay.
            reply = signReply({ ...reply, date: reply.date - 1000 });
            await delay(RETRY_MS);
          }
        }
      }),
    );
  }

  async checkNothingLost() {
    const stored = new Set((await this.#blog.query('SELECT source FROM responses')).map(({ source }) => source));
    const found = this.acknowledged.filter((id) => stored.has(id)).length;
    const total = this.acknowledged.length;
    this.#trial.check(
      'Acknowledged replies that are in the store',
      formatOutOf(found, total),
      found === total && found > 0,
    );
    const measured = [this.deferred, this.unanswered, this.unexpectedStatuses.length].map(formatNumber).join(' / ');
    const statuses = this.unexpectedStatuses.length > 0 ? ` (${[...new Set(this.unexpectedStatuses)]})` : '';
    this.#trial.check(
      'Tries put off / cut off / answered wrongly',
      measured + statuses,
      this.unexpectedStatuses.length === 0,
    );
  }
}

/** Starts a host that serves one account's actor document with its public key, and returns the account's id. */
async function startActor(trial) {
  const origin = await startHost(trial, (_, response) => {
    const publicKey = { id: `${id}#key`, owner: id, publicKeyPem: KEYS.publicKey };
    response.writeHead(200, { 'content-type': ACTIVITY_JSON });
    response.end(JSON.stringify({ id, type: 'Person', preferredUsername: 'ann', inbox: `${id}/inbox`, publicKey }));
  });
  const id = `${origin}ann`;
  return id;
}

/** Adds the headers of an HTTP signature (draft-cavage-http-signatures) to a reply. */
function signReply(reply) {
  const { actor, body, date } = reply;
  const fields = { date: new Date(date).toUTCString(), digest: `SHA-256=${hash('sha256', body, 'base64')}` };
  const signedFields = { '(request-target)': 'post /ap/inbox', host: new URL(ORIGIN).host, ...fields };
  const text = Object.entries(signedFields).map(([name, value]) => `${name}: ${value}`);
  const value = sign('sha256', Buffer.from(text.join('\n')), KEYS.privateKey).toString('base64');
  const signature = `keyId="${actor}#key",headers="${Object.keys(signedFields).join(' ')}",signature="${value}"`;
  return { ...reply, headers: { ...fields, signature, 'content-type': ACTIVITY_JSON } };
}
