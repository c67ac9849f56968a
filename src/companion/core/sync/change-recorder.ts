import type { SiteInfo } from '../../../contract/site.ts';
import { urlOf } from '../../../model/paths.ts';
import { type Post, toUtcTimestamp } from '../../../model/post.ts';
import type { Announcement } from '../announcement.ts';
import type { Core, Protocol } from '../core.ts';
import { buildPostRecord, isExistingPost, type PostRecord } from '../posts.ts';

/**
 * Stores what a sync has found, and has the protocols announce it. Each change and its delivery jobs are written in one
 * transaction, so that a crash can neither lose an announcement nor repeat one.
 */
export class ChangeRecorder {
  readonly #core: Core;
  readonly #protocols: Protocol[];

  constructor(core: Core, protocols: Protocol[]) {
    this.#core = core;
    this.#protocols = protocols;
  }

  /** Stores the site's settings and profile. Only a change to what the author wrote in the profile is announced. */
  saveSite(site: SiteInfo): Promise<void> {
    const { database, settings } = this.#core;
    return database.transaction(async () => {
      const previous = await this.#core.site();
      if (JSON.stringify(previous) === JSON.stringify(site)) return;
      await settings.set('site', site);
      if (!previous || previous.profile.digest === site.profile.digest) return;
      const now = Date.now();
      await this.#announce({ verb: 'profile', key: `profile/${now}`, at: toUtcTimestamp(now), site, previous });
    });
  }

  /**
   * Stores a post. A new post is announced to followers if `shouldAnnounce` is true, and an edit is announced if the
   * post itself was. A post whose digest is unchanged only replaces the stored copy.
   */
  savePost(site: SiteInfo, post: Post, objectUrl: string, shouldAnnounce: boolean): Promise<void> {
    const { database, posts } = this.#core;
    return database.transaction(async () => {
      const before = await posts.findById(post.id);
      const record = buildPostRecord(before, post, { url: urlOf(site, post.path), objectUrl, shouldAnnounce });
      await posts.save(record);
      if (!record.announced) return;
      // The key identifies this change, so that a repeat can be recognized. `generation` grows when a deleted post is
      // published again, and `version` grows with each edit.
      const key = `${post.id}/${record.generation}/${record.version}`;
      const common = { at: toUtcTimestamp(record.changed), site, record };
      if (!isExistingPost(before)) await this.#announce({ verb: 'post', key: `post/${key}`, ...common });
      else if (record.version > before.version) {
        await this.#announce({ verb: 'update', key: `update/${key}`, previous: before.post, ...common });
      }
    });
  }

  /** Replaces a post by a record of its deletion, which is announced if the post was. */
  deletePost(site: SiteInfo, id: string): Promise<void> {
    const { database, posts } = this.#core;
    return database.transaction(async () => {
      const before = await posts.findById(id);
      if (!isExistingPost(before)) return;
      const record: PostRecord = { ...before, state: 'deleted', changed: Date.now(), post: undefined };
      await posts.save(record);
      if (!record.announced) return;
      const key = `delete/${id}/${record.generation}`;
      await this.#announce({
        verb: 'delete',
        key,
        at: toUtcTimestamp(record.changed),
        site,
        record,
        previous: before.post,
      });
    });
  }

  /** Tells the protocols that the manifest (the index of posts) has changed, whether or not anything was announced. */
  notifySiteChanged(site: SiteInfo): Promise<void> {
    return this.#core.database.transaction(async () => {
      for (const protocol of this.#protocols) await protocol.onSiteChanged?.(site);
    });
  }

  async #announce(announcement: Announcement): Promise<void> {
    for (const protocol of this.#protocols) await protocol.announce?.(announcement);
  }
}
