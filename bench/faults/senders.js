import { generateKeyPairSync, hash, sign } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { ORIGIN } from './blog.js';
import { startHost } from './peers.js';
import { outOf, spelled } from './trial.js';

const SENDERS = 50;
const AS2 = 'application/activity+json';
const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';
/** Far sooner than a real server would try again, which makes it harder on the companion. */
const RETRY_MS = 200;
const KEYS = generateKeyPairSync('rsa', { modulusLength: 2048, publicKeyEncoding: { type: 'spki', format: 'pem' } });

/** Fifty accounts on a host each, which send signed replies to the instances in turn and note every answer. */
export class Senders {
  /** The ids of the replies that got a 2xx. */
  acknowledged = [];
  /** Answers of 429 or 503 with Retry-After. */
  putOff = 0;
  /** Requests whose connection failed. */
  unanswered = 0;
  /** The status of every other answer. */
  wrong = [];
  #dispatcher = new Agent();
  #trial;
  #blog;
  #actors;
  #written = 0;
  #turn = 0;

  static async start(trial, blog) {
    const senders = new Senders();
    senders.#trial = trial;
    senders.#blog = blog;
    senders.#actors = await Promise.all(Array.from({ length: SENDERS }, () => startActor(trial)));
    trial.afterwards(() => senders.#dispatcher.destroy());
    return senders;
  }

  newReply(padding = '') {
    const number = this.#written++;
    const actor = this.#actors[number % SENDERS];
    const id = `${actor}/notes/${number}`;
    const note = { id, type: 'Note', attributedTo: actor, to: [PUBLIC], content: `<p>Reply ${number}</p>` };
    const object = { ...note, inReplyTo: `${ORIGIN}ap/posts/first/0` };
    const body = JSON.stringify({ id: `${id}/activity`, type: 'Create', actor, object, padding });
    return signed({ id, actor, body, date: Date.now() });
  }

  /** One try. True if it was acknowledged. */
  async send(reply, body = reply.body) {
    const { instances } = this.#blog;
    const url = `${instances[this.#turn++ % instances.length].url}ap/inbox`;
    const options = { method: 'POST', headers: reply.headers, body, dispatcher: this.#dispatcher };
    const answer = await request(url, options).catch(() => undefined);
    await answer?.body.dump();
    if (!answer) this.unanswered++;
    else if (answer.statusCode === 202) this.acknowledged.push(reply.id);
    else if ([429, 503].includes(answer.statusCode) && answer.headers['retry-after']) this.putOff++;
    else this.wrong.push(answer.statusCode);
    return answer?.statusCode === 202;
  }

  /** Fifty at a time, each reply until it is acknowledged, for as long as `goesOn` says of the number written. */
  async keepSending(goesOn) {
    const isWanted = () => !this.#trial.signal.aborted && this.wrong.length === 0;
    await Promise.all(
      this.#actors.map(async () => {
        while (goesOn(this.#written) && isWanted()) {
          let reply = this.newReply();
          while (!(await this.send(reply)) && isWanted()) {
            // The same date would make it a replay, if the last try was stored and its answer lost.
            reply = signed({ ...reply, date: reply.date - 1000 });
            await delay(RETRY_MS);
          }
        }
      }),
    );
  }

  async checkNothingLost() {
    const stored = new Set((await this.#blog.rows('SELECT source FROM responses')).map(({ source }) => source));
    const { length: found } = this.acknowledged.filter((id) => stored.has(id));
    const { length } = this.acknowledged;
    this.#trial.check('Acknowledged replies that are in the store', outOf(found, length), found === length && found);
    const counted = [this.putOff, this.unanswered, this.wrong.length].map(spelled).join(' / ');
    const statuses = this.wrong.length > 0 ? ` (${[...new Set(this.wrong)]})` : '';
    this.#trial.check('Tries put off / cut off / answered wrongly', counted + statuses, this.wrong.length === 0);
  }
}

async function startActor(trial) {
  const origin = await startHost(trial, (_, response) => {
    const publicKey = { id: `${id}#key`, owner: id, publicKeyPem: KEYS.publicKey };
    response.writeHead(200, { 'content-type': AS2 });
    response.end(JSON.stringify({ id, type: 'Person', preferredUsername: 'ann', inbox: `${id}/inbox`, publicKey }));
  });
  const id = `${origin}ann`;
  return id;
}

function signed(reply) {
  const { actor, body, date } = reply;
  const fields = { date: new Date(date).toUTCString(), digest: `SHA-256=${hash('sha256', body, 'base64')}` };
  const covered = { '(request-target)': 'post /ap/inbox', host: new URL(ORIGIN).host, ...fields };
  const text = Object.entries(covered).map(([name, value]) => `${name}: ${value}`);
  const value = sign('sha256', Buffer.from(text.join('\n')), KEYS.privateKey).toString('base64');
  const signature = `keyId="${actor}#key",headers="${Object.keys(covered).join(' ')}",signature="${value}"`;
  return { ...reply, headers: { ...fields, signature, 'content-type': AS2 } };
}
