import pLimit from 'p-limit';
import type { ManifestPost } from '../../../contract/manifest.ts';
import { ContractError } from '../../../contract/parse.ts';
import type { SiteInfo } from '../../../contract/site.ts';
import type { Post } from '../../../model/post.ts';
import { sql } from '../../store/database.ts';
import type { Core } from '../core.ts';
import { describeError } from '../job-failure.ts';
import type { PostRecord } from '../posts.ts';
import type { SetAsideObject } from './backlog.ts';
import type { ChangeRecorder } from './change-recorder.ts';
import { readPost } from './site-documents.ts';

// The "manifest" is the site's published index of posts, and each entry's `object` is the URL of that post's JSON file.
// The "contract" is the versioned schema of those files, and a `ContractError` means that a file does not match it.

const READ_CONCURRENCY = 8;
/** If more posts than this leave the site at once, it may be an accident, so the owner must confirm their deletion. */
const MAX_UNCONFIRMED_DELETIONS = 5;

/**
 * Reads and stores the posts' objects (their JSON documents on the site) for one sync. An object that cannot be used is
 * set aside for the next sync to retry, and does not stop the others.
 */
export class SyncPass {
  readonly setAside: SetAsideObject[] = [];
  /** The posts that were stored from an object of an older version of the contract than the site's. */
  readonly outdatedIds: string[] = [];
  readonly #core: Core;
  readonly #recorder: ChangeRecorder;
  readonly #site: SiteInfo;
  readonly #siteVersion: number;

  constructor(core: Core, recorder: ChangeRecorder, site: SiteInfo, siteVersion: number) {
    this.#core = core;
    this.#recorder = recorder;
    this.#site = site;
    this.#siteVersion = siteVersion;
  }

  /**
   * Reads and stores the listed posts in the order given, and announces those in `postsToAnnounce`. A post is stored
   * before its replies and reposts, so that other servers already know it when those arrive.
   */
  async storeListed(entries: ManifestPost[], postsToAnnounce: Set<ManifestPost>): Promise<void> {
    const limit = pLimit(READ_CONCURRENCY);
    // A failed read resolves to its error message, because a rejection before the read is awaited would be unhandled.
    const pending = new Map(
      entries.map((entry) => [entry, limit(() => this.#readListedPost(entry)).catch(describeError)]),
    );
    const entriesByUrl = new Map(entries.map((entry) => [entry.url, entry]));

    const store = async (entry: ManifestPost): Promise<void> => {
      const read = pending.get(entry);
      if (!read) return;
      pending.delete(entry);
      const postOrReason = await read;
      const shouldAnnounce = postsToAnnounce.has(entry);
      if (typeof postOrReason === 'string') {
        this.#recordSetAside(entry, postOrReason, shouldAnnounce);
        return;
      }
      const target = entriesByUrl.get((postOrReason.repost ?? postOrReason.replyTo)?.url ?? '');
      if (target) await store(target);
      await this.#recorder
        .savePost(this.#site, postOrReason, entry.object, shouldAnnounce)
        .catch((error) => this.#recordSetAside(entry, describeError(error), shouldAnnounce));
    };
    for (const entry of entries) await store(entry);
  }

  /**
   * Finds out what became of the stored posts that the manifest does not list. Such a post may only be unlisted, so it
   * is deleted only once its object is gone too. If the manifest may be incomplete (`isManifestSuspect`), or too many
   * posts are missing, they get the state `held` instead, until the owner confirms their deletion.
   */
  async reconcileMissing(
    records: PostRecord[],
    { isManifestSuspect, mustReread }: { isManifestSuspect: boolean; mustReread: (id: string) => boolean },
  ): Promise<void> {
    const deletionCandidates: { id: string; isGone: boolean }[] = [];
    let unreadableCount = 0;
    await pLimit(READ_CONCURRENCY).map(records, async ({ id, url, objectUrl, state, digest }) => {
      try {
        const post = await this.#readPost(id, objectUrl);
        if (post?.unlisted) {
          const isCurrent = state === 'unlisted' && digest === post.digest && !mustReread(id);
          if (!isCurrent) await this.#recorder.savePost(this.#site, post, objectUrl, false);
        } else if (state !== 'held') deletionCandidates.push({ id, isGone: !post });
      } catch (error) {
        this.#recordSetAside({ id, url, object: objectUrl }, describeError(error));
        // An invalid object is not gone, and the manifest is enough to tell that its post is no longer listed.
        if (!(error instanceof ContractError)) unreadableCount++;
        else if (state === 'listed') await this.#setState(id, 'unlisted');
      }
    });

    // Missing posts whose objects are still served count toward the limit too. Otherwise a cache that drops a few
    // objects at a time would keep every sync under the limit, and all would be deleted without confirmation.
    const needsConfirmation =
      isManifestSuspect || deletionCandidates.length + unreadableCount > MAX_UNCONFIRMED_DELETIONS;
    for (const { id, isGone } of deletionCandidates) {
      if (needsConfirmation) await this.#setState(id, 'held');
      else if (isGone) await this.#recorder.deletePost(this.#site, id);
    }
  }

  async #setState(id: string, state: PostRecord['state']): Promise<void> {
    await this.#core.database.query(sql`UPDATE posts SET state = ${state} WHERE id = ${id}`);
  }

  async #readListedPost({ id, object, digest }: ManifestPost): Promise<Post> {
    const post = await this.#readPost(id, object);
    if (post?.digest === digest) return post;
    throw new Error(`${object} is missing, or is not the one that the manifest names.`);
  }

  async #readPost(id: string, objectUrl: string): Promise<Post | undefined> {
    const object = await readPost(this.#core.liveSite, objectUrl);
    if (!object) return undefined;
    if (object.post.id !== id) throw new Error(`${objectUrl} holds another post than ${id}.`);
    if (object.schemaVersion < this.#siteVersion) this.outdatedIds.push(id);
    return object.post;
  }

  #recordSetAside(
    { id, url, object }: Pick<ManifestPost, 'id' | 'url' | 'object'>,
    cause: string,
    shouldAnnounce?: boolean,
  ): void {
    const reason = cause.includes(object) ? cause : `${object} cannot be used: ${cause}`;
    // An object's URL holds only an id, so the owner is also told the post's page.
    this.setAside.push({ id, reason: `${reason} It belongs to ${url}`, shouldAnnounce });
  }
}
