import pLimit from 'p-limit';
import type { ManifestPost } from '../../feeds/manifest.ts';
import type { PortableSite } from '../../feeds/portable.ts';
import { urlOf } from '../../model/paths.ts';
import { type Post, utcOf } from '../../model/post.ts';
import { sql } from '../store/database.ts';
import { type Announcement, newsAmong } from './announcement.ts';
import type { Core, Protocol } from './core.ts';
import { reasonOf } from './failure.ts';
import { isLiving, type PostRecord, recordAfter } from './posts.ts';
import { readManifest, readPost, readSite } from './site-documents.ts';

export interface SyncStatus {
  /** When the manifest was last read and used, in milliseconds. */
  lastSuccess?: number;
  revision?: string;
  /** Of the manifest, so that a change to the site can be told. */
  digest?: string;
  /** Why the last sync failed, if it did. */
  error?: string;
  /** It failed on a manifest that is older than one seen before, which the owner may accept. */
  isOlder?: boolean;
}

class OlderManifest extends Error {}

const MOST_DELETIONS = 5;
const READS_AT_ONCE = 8;
/** Calls that come this close together make one sync. */
const BURST_MS = 100;

/** Compares the live site with what the companion knows, and has the protocols announce the difference. */
export class Sync {
  readonly #core: Core;
  readonly #protocols: Protocol[];

  constructor(core: Core, protocols: Protocol[]) {
    this.#core = core;
    this.#protocols = protocols;
  }

  /** With `acceptOlder`, the owner vouches for a manifest that is older than one seen before. */
  async request({ acceptOlder = false, atOnce = false } = {}): Promise<void> {
    if (atOnce) await this.#core.jobs.hurry('sync');
    const job = { kind: 'sync', payload: acceptOlder, lane: 'sync', sequence: 'sync', delayMs: atOnce ? 0 : BURST_MS };
    return this.#core.jobs.add({ ...job, mergeKey: `sync ${acceptOlder} ${atOnce}` });
  }

  async status(): Promise<SyncStatus> {
    return (await this.#core.settings.get<SyncStatus>('sync')) ?? {};
  }

  /** A failure is recorded rather than retried: a retry would hold up later syncs, and the timer comes round anyway. */
  async run(acceptOlder = false): Promise<void> {
    const status = await this.status();
    try {
      await this.#compare(status, acceptOlder);
    } catch (caught) {
      const error = reasonOf(caught);
      const isOlder = caught instanceof OlderManifest;
      if (error !== status.error) this.#core.log(`The site could not be synced: ${error}`);
      await this.#core.settings.set('sync', { ...(await this.status()), error, isOlder });
    }
  }

  /** The owner's word that held posts are gone on purpose. */
  async confirmDeletions(ids: string[]): Promise<void> {
    const site = await this.#core.site();
    for (const id of ids) {
      const record = await this.#core.posts.byId(id);
      if (site && record?.state === 'held' && !(await readPost(this.#core.liveSite, record.objectUrl)))
        await this.#delete(site, id);
    }
  }

  async #compare(status: SyncStatus, acceptOlder: boolean): Promise<void> {
    const { liveSite, posts, settings } = this.#core;
    const [manifest, digest] = await readManifest(liveSite);
    if (manifest.revision < (status.revision ?? '') && !acceptOlder) {
      throw new OlderManifest(
        `Its manifest is of ${manifest.revision}, older than one of ${status.revision} that was seen.`,
      );
    }
    const site = await readSite(liveSite);
    // A cache may still hold an old profile or object. That one waits, and the rest goes on.
    const stale: string[] = [];
    if (site.profile.digest === manifest.profile.digest) await this.#updateProfile(site);
    else stale.push(`${liveSite.url}profile.json`);

    const known = new Map((await posts.index()).map((record) => [record.id, record]));
    const fresh = manifest.posts.filter(({ id }) => (known.get(id)?.state ?? 'deleted') === 'deleted');
    const news = newsAmong(fresh, status.lastSuccess);
    // Oldest first, so that followers get them in order.
    const changed = manifest.posts.filter((entry) => !isCurrent(known.get(entry.id), entry)).reverse();
    stale.push(...(await this.#storeAll(site, changed, news)));

    const listed = new Set(manifest.posts.map(({ id }) => id));
    const missing = [...known.values()].filter(({ id, state }) => state !== 'deleted' && !listed.has(id));
    const [doubt] = await this.#lookAfter(site, missing, listed.size === 0);

    if (digest !== status.digest && status.digest) await this.#tell((protocol) => protocol.siteChanged?.(site));
    // Until every post has been read once, the rest are still part of the first sync.
    const lastSuccess = stale.length > 0 ? status.lastSuccess : Date.now();
    await settings.set('sync', { lastSuccess, revision: manifest.revision, digest });
    if (stale.length > 0) throw new Error(`${stale[0]} is missing, or is not the one that the manifest names.`);
    if (doubt) throw new Error(doubt);
  }

  /** In the order given, but a post before those that answer or share it. Gives the objects that are not as listed. */
  async #storeAll(site: PortableSite, entries: ManifestPost[], news: Set<ManifestPost>): Promise<string[]> {
    const inTurn = pLimit(READS_AT_ONCE);
    const reads = new Map(
      entries.map((entry) => [entry, inTurn(() => readPost(this.#core.liveSite, entry.object)).catch(() => undefined)]),
    );
    const byUrl = new Map(entries.map((entry) => [entry.url, entry]));
    const stale: string[] = [];
    const take = async (entry: ManifestPost): Promise<void> => {
      const read = reads.get(entry);
      if (!reads.delete(entry)) return;
      const post = await read;
      const target = byUrl.get((post?.repost ?? post?.replyTo)?.url ?? '');
      if (target) await take(target);
      if (post?.digest === entry.digest) await this.#store(site, post, entry.object, news.has(entry));
      else stale.push(entry.object);
    };
    for (const entry of entries) await take(entry);
    return stale;
  }

  #updateProfile(site: PortableSite): Promise<void> {
    const { database, settings } = this.#core;
    return database.transaction(async () => {
      const previous = await this.#core.site();
      if (JSON.stringify(previous) === JSON.stringify(site)) return;
      await settings.set('site', site);
      if (!previous || previous.profile.digest === site.profile.digest) return;
      const now = Date.now();
      await this.#announce({ verb: 'profile', key: `profile/${now}`, at: utcOf(now), site, previous });
    });
  }

  /**
   * Posts that have left the manifest may only be unlisted. They are gone when their objects are. Gives a line for each
   * object that could not be read.
   */
  async #lookAfter(site: PortableSite, missing: PostRecord[], isEmpty: boolean): Promise<string[]> {
    const doubts: string[] = [];
    const leaving: { id: string; isGone: boolean }[] = [];
    await pLimit(READS_AT_ONCE).map(missing, async ({ id, objectUrl, state, digest }) => {
      try {
        const post = await readPost(this.#core.liveSite, objectUrl);
        if (post?.unlisted) {
          if (state !== 'unlisted' || digest !== post.digest) await this.#store(site, post, objectUrl, false);
        } else if (state !== 'held') leaving.push({ id, isGone: !post });
      } catch (caught) {
        doubts.push(`Whether ${objectUrl} is gone cannot be told. ${reasonOf(caught)}`);
      }
    });

    // Those whose objects linger count too, or a cache that lets go of a few at a time would get them all deleted.
    const mustAsk = isEmpty || leaving.length + doubts.length > MOST_DELETIONS;
    for (const { id, isGone } of leaving) {
      if (mustAsk) await this.#core.database.query(sql`UPDATE posts SET state = 'held' WHERE id = ${id}`);
      else if (isGone) await this.#delete(site, id);
    }
    return doubts.sort();
  }

  #store(site: PortableSite, post: Post, objectUrl: string, isNews: boolean): Promise<void> {
    const { database, posts } = this.#core;
    return database.transaction(async () => {
      const before = await posts.byId(post.id);
      const record = recordAfter(before, post, { url: urlOf(site, post.path), objectUrl, isNews });
      await posts.save(record);
      const key = `${post.id}/${record.generation}/${record.version}`;
      const common = { at: utcOf(record.changed), site, record };
      if (!record.announced) return;
      if (!isLiving(before)) await this.#announce({ verb: 'post', key: `post/${key}`, ...common });
      else if (record.version > before.version) {
        await this.#announce({ verb: 'update', key: `update/${key}`, previous: before.post, ...common });
      }
    });
  }

  #delete(site: PortableSite, id: string): Promise<void> {
    const { database, posts } = this.#core;
    return database.transaction(async () => {
      const before = await posts.byId(id);
      if (!isLiving(before)) return;
      const record: PostRecord = { ...before, state: 'deleted', changed: Date.now(), post: undefined };
      await posts.save(record);
      if (!record.announced) return;
      const key = `delete/${id}/${record.generation}`;
      await this.#announce({ verb: 'delete', key, at: utcOf(record.changed), site, record, previous: before.post });
    });
  }

  #announce(announcement: Announcement): Promise<void> {
    return this.#tell((protocol) => protocol.announce?.(announcement));
  }

  #tell(call: (protocol: Protocol) => Promise<void> | undefined): Promise<void> {
    return this.#core.database.transaction(async () => {
      for (const protocol of this.#protocols) await call(protocol);
    });
  }
}

function isCurrent(record: PostRecord | undefined, { digest, url }: ManifestPost): boolean {
  return record?.state === 'listed' && record.digest === digest && record.url === url;
}
