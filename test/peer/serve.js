// An ActivityPub bot that is independent of Tentpost. It follows ACTOR_URL, and likes and answers every post that it
// receives. Run it with `node -r ./library.cjs serve.js`.
import { once } from 'node:events';
import { Bot, makeApp } from '@evanp/activitypub-bot';

const { PORT, DATABASE_URL, ACTOR_URL, ANSWER } = process.env;

class Reader extends Bot {
  async follow(id) {
    await this._context.followActor(await this._context.getObject(id));
  }

  async handleActivity({ type, object }) {
    console.log(`Got ${type.split('#')[1]} of ${object?.first.id}`);
    if (type.endsWith('#Create')) {
      await this._context.likeObject(object.first);
      await this._context.sendReply(ANSWER, object.first);
    }
    return false;
  }
}

const origin = `http://127.0.0.1:${PORT}`;
const reader = new Reader('reader');
const app = await makeApp({ origin, databaseUrl: DATABASE_URL, bots: { reader }, allowPrivateNetworkRequests: true });
await once(app.listen(PORT, '127.0.0.1'), 'listening');
await reader.follow(ACTOR_URL);
console.log(`Following from ${origin}`);
