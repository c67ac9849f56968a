import type { Manifest, ManifestPost } from '../../../contract/manifest.ts';
import { ContractError } from '../../../contract/parse.ts';
import type { SiteInfo } from '../../../contract/site.ts';
import { SCHEMA_VERSION } from '../../../contract/version.ts';
import { compareText } from '../../../model/post.ts';
import type { Core, Protocol } from '../core.ts';
import { describeError } from '../job-failure.ts';
import type { PostRecord } from '../posts.ts';
import { findEarlierDecision, selectNewPostsToAnnounce } from './announce-decision.ts';
import { loadBacklog, type SetAsideObject, type SyncBacklog, saveBacklog } from './backlog.ts';
import { ChangeRecorder } from './change-recorder.ts';
import { SyncPass } from './pass.ts';
import { repairStoredPosts } from './repair.ts';
import { readManifest, readPost, readSiteInfo } from './site-documents.ts';

// A "sync" reads the published site. The "manifest" is the site's index of posts, and a post's "object" is its own JSON
// file. The "contract" is the versioned schema of those files. The "backlog" is what one sync leaves for the next to
// read again: unusable documents, objects of an outdated contract version, and the contract versions that it saw.

/** How the last sync went. It is stored as the setting `sync`. */
export interface SyncStatus {
  /** When the manifest was last read and used, in milliseconds. */
  lastSuccess?: number;
  /** The manifest's revision, by which an older manifest is recognized. */
  revision?: string;
  /** The manifest's digest, by which a change to the site is recognized. */
  digest?: string;
  /** Why the last sync failed or, if it finished, why the first document that it set aside (skipped) was unusable. */
  error?: string;
  /** Whether the sync failed because the manifest is older than one seen before. The owner may still accept it. */
  isOlder?: boolean;
  /** Whether the sync finished, so that `error` is only about documents that it set aside. */
  isPartial?: boolean;
}

class OlderManifestError extends Error {}

/** Requests that come within this time of each other are merged into one sync. */
const DEBOUNCE_MS = 100;

/** Compares the live site with the companion's copy of it, and has the protocols announce the difference. */
export class Sync {
  readonly #core: Core;
  readonly #recorder: ChangeRecorder;

  constructor(core: Core, protocols: Protocol[]) {
    this.#core = core;
    this.#recorder = new ChangeRecorder(core, protocols);
  }

  /** Queues a sync. With `acceptOlder`, the sync uses the manifest even if it is older than one seen before. */
  async request({ acceptOlder = false, immediately = false } = {}): Promise<void> {
    if (immediately) await this.#core.jobs.expedite('sync');
    return this.#core.jobs.add({
      kind: 'sync',
      payload: acceptOlder,
      lane: 'sync',
      sequence: 'sync',
      delayMs: immediately ? 0 : DEBOUNCE_MS,
      mergeKey: `sync ${acceptOlder} ${immediately}`,
    });
  }

  async status(): Promise<SyncStatus> {
    return (await this.#core.settings.get<SyncStatus>('sync')) ?? {};
  }

  async listSetAside(): Promise<SetAsideObject[]> {
    return (await loadBacklog(this.#core.settings)).setAside;
  }

  /**
   * Runs a sync. A failure is recorded, not retried: a retry would hold up later syncs, and one runs every few minutes.
   */
  async run(acceptOlder = false): Promise<void> {
    const before = await this.status();
    try {
      await this.#syncWithLiveSite(before, acceptOlder);
    } catch (error) {
      const failure = { error: describeError(error), isOlder: error instanceof OlderManifestError, isPartial: false };
      await this.#core.settings.set('sync', { ...(await this.status()), ...failure });
    }
    const { error, isPartial } = await this.status();
    if (!error || error === before.error) return;
    this.#core.log(isPartial ? `An object was set aside: ${error}` : `The site could not be synced: ${error}`);
  }

  /**
   * Deletes posts in the state `held`, which disappeared from the site, once the owner has confirmed their deletion. A
   * post whose object is on the site again is kept.
   */
  async confirmDeletions(ids: string[]): Promise<void> {
    const { posts, liveSite } = this.#core;
    const site = await this.#core.site();
    if (!site) return;
    for (const id of ids) {
      const record = await posts.findById(id);
      if (record?.state !== 'held') continue;
      // An invalid object still shows that the post is on the site.
      const isOnSite = await readPost(liveSite, record.objectUrl).then(Boolean, (error) =>
        error instanceof ContractError ? true : Promise.reject(error),
      );
      if (!isOnSite) await this.#recorder.deletePost(site, id);
    }
  }

  async #syncWithLiveSite(status: SyncStatus, acceptOlder: boolean): Promise<void> {
    const { liveSite, posts, settings, database } = this.#core;
    const backlog = await this.#loadUpgradedBacklog();
    const { manifest, invalidPosts, digest } = await readManifest(liveSite);
    if (manifest.revision < (status.revision ?? '') && !acceptOlder) {
      throw new OlderManifestError(
        `Its manifest is of ${manifest.revision}, older than one of ${status.revision} that was seen.`,
      );
    }
    const {
      site,
      siteVersion = backlog.siteVersion ?? 1,
      setAside: profileSetAside,
    } = await this.#syncSiteInfo(manifest);

    const records = new Map((await posts.listWithoutContent()).map((record) => [record.id, record]));
    const backlogIds = new Set([...backlog.setAside.map(({ id }) => id), ...backlog.outdatedIds]);
    const mustReread = (id: string): boolean => siteVersion !== backlog.siteVersion || backlogIds.has(id);
    const pass = new SyncPass(this.#core, this.#recorder, site, siteVersion);

    const toRead = manifest.posts.filter((entry) => !isCurrent(records.get(entry.id), entry) || mustReread(entry.id));
    const newEntries = manifest.posts.filter(({ id }) => (records.get(id)?.state ?? 'deleted') === 'deleted');
    // The oldest post goes first, so that followers get them in order.
    await pass.storeListed(toRead.reverse(), selectNewPostsToAnnounce(newEntries, backlog, status.lastSuccess));

    const listedIds = new Set([...manifest.posts, ...invalidPosts].map(({ id }) => id));
    const missing = [...records.values()].filter(({ id, state }) => state !== 'deleted' && !listedIds.has(id));
    // An empty manifest may be an accident, and an entry without an id could be that of any missing post.
    const isManifestSuspect = listedIds.size === 0 || listedIds.has(undefined);
    await pass.reconcileMissing(missing, { isManifestSuspect, mustReread });

    if (status.digest && digest !== status.digest) await this.#recorder.notifySiteChanged(site);

    const setAside = [
      ...profileSetAside,
      ...invalidPosts.map(({ id, reason }) => ({
        id,
        reason: `${liveSite.url}tentpost.json: ${reason}`,
        // This carries over what a later sync needs in order to decide whether to announce the post once it is valid.
        ...findEarlierDecision(id, backlog, status.lastSuccess),
      })),
      ...pass.setAside.sort((a, b) => compareText(a.reason, b.reason)),
    ];
    const outcome = setAside[0] && { error: setAside[0].reason, isPartial: true };
    await database.transaction(async () => {
      await saveBacklog(settings, { ...backlog, siteVersion, setAside, outdatedIds: pass.outdatedIds });
      await settings.set('sync', { lastSuccess: Date.now(), revision: manifest.revision, digest, ...outcome });
    });
  }

  /**
   * Loads the backlog. If the companion's contract version has changed, it also repairs the stored posts and clears
   * `siteVersion`, which makes the sync read every post again.
   */
  async #loadUpgradedBacklog(): Promise<SyncBacklog> {
    const backlog = await loadBacklog(this.#core.settings);
    if (backlog.companionVersion === SCHEMA_VERSION) return backlog;
    await repairStoredPosts(this.#core);
    const upgraded = { ...backlog, companionVersion: SCHEMA_VERSION, siteVersion: undefined };
    await saveBacklog(this.#core.settings, upgraded);
    return upgraded;
  }

  /** Reads and stores the site's settings and profile. If they are unusable, the sync goes on with the stored ones. */
  async #syncSiteInfo(
    manifest: Manifest,
  ): Promise<{ site: SiteInfo; siteVersion?: number; setAside: SetAsideObject[] }> {
    const { liveSite } = this.#core;
    let fetched: Awaited<ReturnType<typeof readSiteInfo>>;
    try {
      fetched = await readSiteInfo(liveSite);
    } catch (error) {
      const site = await this.#core.site();
      if (!site) throw error;
      return { site, setAside: [{ reason: describeError(error) }] };
    }
    const { site, schemaVersion } = fetched;
    // A cache may still hold an old profile, which must not be announced as a change.
    if (site.profile.digest !== manifest.profile.digest) {
      return { site, setAside: [{ reason: `${liveSite.url}profile.json is not the one that the manifest names.` }] };
    }
    await this.#recorder.saveSite(site);
    return { site, siteVersion: schemaVersion, setAside: [] };
  }
}

/** Whether the stored post is the one that the manifest lists, at the same address. */
function isCurrent(record: PostRecord | undefined, { digest, url }: ManifestPost): boolean {
  return record?.state === 'listed' && record.digest === digest && record.url === url;
}
