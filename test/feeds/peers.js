import { mf2 } from 'microformats-parser';
import { parseXml } from '../support/xml.js';

// Simulated followers, one for each format, that only send GET requests and share no code with Tentpost. Each remembers
// what it has read, stops at the first item that it knows, and keeps a mirror of `{ url, text }` by object id.

async function get(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${response.status} for ${url}`);
  return response.text();
}

const getJson = async (url) => JSON.parse(await get(url));

async function discover(home, rel, type) {
  const page = mf2(await get(home), { baseUrl: home });
  return page.rels[rel].find((url) => !type || page['rel-urls'][url].type === type);
}

class Peer {
  mirror = new Map();
  seen = new Set();

  constructor(home) {
    this.home = home;
  }

  /** Walks back through the pages to the first known item, then applies the new ones oldest first. */
  async catchUp(firstUrl, read, apply) {
    const newItems = [];
    for (let url = firstUrl; url; ) {
      const { items, older } = read(await getJson(url));
      const knownIndex = items.findIndex(({ id }) => this.seen.has(id));
      newItems.push(...(knownIndex < 0 ? items : items.slice(0, knownIndex)));
      url = knownIndex < 0 && older;
    }
    for (const item of newItems.reverse()) {
      this.seen.add(item.id);
      apply(item);
    }
  }
}

/** Follows the Activity Streams 1.0 feed. */
export class As1Peer extends Peer {
  async poll() {
    const read = ({ items, links }) => ({ items, older: links.next?.href });
    await this.catchUp(await discover(this.home, 'alternate', 'application/stream+json'), read, (activity) => {
      const object = activity.verb === 'share' ? activity : activity.object;
      if (activity.verb === 'delete') this.mirror.delete(object.id);
      else if (object.objectType !== 'person') this.mirror.set(object.id, { url: object.url, text: object.content });
    });
  }
}

/** Follows the Activity Streams 2.0 outbox. */
export class As2Peer extends Peer {
  async poll() {
    const read = ({ orderedItems, next }) => ({ items: orderedItems, older: next });
    await this.catchUp((await getJson(`${this.home}outbox.json`)).first, read, (activity) => {
      const object = activity.type === 'Announce' ? activity : activity.object;
      if (activity.type === 'Delete') this.mirror.delete(object.id);
      else if (object.type !== 'Person') this.mirror.set(object.id, { url: object.url, text: object.content });
    });
  }
}

/** Follows the Atom feed. As RFC 5005 allows, this peer never fetches an archive page twice. */
export class AtomPeer extends Peer {
  async poll() {
    const feeds = [];
    for (let url = await discover(this.home, 'alternate', 'application/atom+xml'); url && !this.seen.has(url); ) {
      const feed = parseXml(await get(url));
      if (feed.one('fh:archive')) this.seen.add(url);
      feeds.unshift(feed);
      url = feed.links('prev-archive')[0]?.href;
    }
    for (const feed of feeds) {
      for (const tombstone of feed.all('at:deleted-entry')) this.mirror.delete(tombstone.attributes.ref);
      for (const entry of feed.all('entry')) {
        this.mirror.set(entry.textOf('id'), { url: entry.links('alternate')[0].href, text: entry.textOf('content') });
      }
    }
  }
}

export class TentPeer extends Peer {
  async poll() {
    const profile = await getJson(await discover(this.home, 'https://tent.io/rels/profile'));
    const [root] = profile['https://tent.io/types/info/core/v0.1.0'].servers;
    for (const { id, type, url, content } of (await getJson(`${root}/posts`)).reverse()) {
      if (type.includes('/delete/')) this.mirror.delete(content.id);
      else if (!type.includes('/profile/')) this.mirror.set(id, { url, text: content.text ?? content.body });
    }
  }
}
