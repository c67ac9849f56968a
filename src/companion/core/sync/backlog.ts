import type { SettingsStore } from '../settings.ts';

// A "sync" is the companion's reading of the published site: its "manifest" (the index of posts), its profile, and an
// "object" (a JSON file) for each post. The "contract" is the versioned schema of those files.

/** A document of the site that the last sync could not use. Every later sync retries it until it is usable. */
export interface SetAsideObject {
  /** The post's id. Absent for the profile, and for a manifest entry whose id is unreadable. */
  id?: string;
  /** A full sentence for the owner, which names the document's URL. */
  reason: string;
  /** Whether to announce the post once it can be read, as decided when it first appeared. */
  shouldAnnounce?: boolean;
  /**
   * The time of the last sync before an invalid manifest entry appeared. Such an entry has no usable date, so whether
   * to announce it is decided later, by comparing its date with this time.
   */
  appearedAfter?: number;
}

/** What one sync leaves for the next to read again, even though the manifest lists no change to it. */
export interface SyncBacklog {
  /**
   * The versions of the contract that the site and the companion had at the last sync. When either changes, every post
   * is read again, since it may have keys that were not written or not understood before.
   */
  siteVersion?: number;
  companionVersion?: number;
  setAside: SetAsideObject[];
  /** The posts whose objects were valid but had an older contract version than the site, as a stale cache can cause. */
  outdatedIds: string[];
}

const SETTING = 'sync.backlog';

export async function loadBacklog(settings: SettingsStore): Promise<SyncBacklog> {
  return (await settings.get<SyncBacklog>(SETTING)) ?? { setAside: [], outdatedIds: [] };
}

export function saveBacklog(settings: SettingsStore, backlog: SyncBacklog): Promise<void> {
  return settings.set(SETTING, backlog);
}
