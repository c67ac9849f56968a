import type { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../../config/schema.ts';
import type { SiteInfo } from '../../contract/site.ts';
import type { Database } from '../store/database.ts';
import type { Announcement } from './announcement.ts';
import type { Blocklist } from './blocklist.ts';
import type { Contact, ContactStore } from './contacts.ts';
import type { GuardedFetch } from './guarded-fetch.ts';
import type { JobQueue } from './job-queue.ts';
import type { LiveSite } from './live-site.ts';
import type { NonceStore } from './nonces.ts';
import type { PostStore } from './posts.ts';
import type { ResponseStore } from './response-store.ts';
import type { SettingsStore } from './settings.ts';
import type { JobHandler } from './worker.ts';

/**
 * The services that every protocol is built on. The companion is the server that runs beside the static site, and a
 * "sync" is its reading of the published site. All state is in the database, so that several instances can share it.
 */
export interface Core {
  /**
   * The companion's public origin, ending in a slash. Each request's URL and Host header are rewritten to this origin.
   */
  url: string;
  config: Config;
  /** Whether requests may go to private addresses and use plain http, as in local trials. */
  allowPrivateNetwork: boolean;
  database: Database;
  settings: SettingsStore;
  /** The single-use values, such as signatures, that have been used already. */
  nonces: NonceStore;
  jobs: JobQueue;
  /** The fetch to use for any URL that another server may have chosen. */
  fetch: GuardedFetch;
  /** Reads files of the published site. */
  liveSite: LiveSite;
  posts: PostStore;
  followers: ContactStore;
  /** The people whom the owner follows. */
  followings: ContactStore;
  /** The replies, likes, reposts and mentions that other servers have sent. */
  responses: ResponseStore;
  blocks: Blocklist;
  /** Returns the site's details as of the last sync, or undefined before the first sync. */
  site(): Promise<SiteInfo | undefined>;
  /** Writes a line to the owner's log. The line must never contain a secret. */
  log(line: string): void;
}

/**
 * What a protocol (ActivityPub, Tent, Webmention, WebSub or an app API) contributes to the companion: routes, job
 * handlers and hooks. Protocols are independent of each other.
 */
export interface Protocol {
  /** The value of the `protocol` column for this protocol's contacts and responses. */
  name: string;
  /** The protocol's HTTP routes, with paths from the root of the origin. */
  routes: Hono;
  /** The protocol's job handlers, by job kind. */
  jobs?: Record<string, JobHandler>;
  /** Tells followers of a change. It runs inside the transaction that records the change, so it must only add jobs. */
  announce?(announcement: Announcement): Promise<void>;
  /**
   * Called whenever the site's manifest (its published index of posts) has changed, even if nothing is announced. It
   * runs inside a transaction, so it must only add jobs.
   */
  onSiteChanged?(site: SiteInfo): Promise<void>;
  /**
   * Follows the account at an address. Returns undefined if the address does not belong to this protocol. Throws a
   * `UserError` if it does, but cannot be followed.
   */
  follow?(address: string): Promise<Contact | undefined>;
  /** Stops following a contact, and adds a job that notifies their server. */
  unfollow?(following: Contact): Promise<void>;
  /** Removes a follower, and adds a job that notifies their server. */
  removeFollower?(follower: Contact): Promise<void>;
  /** Deletes expired data. The companion calls it periodically. */
  prune?(): Promise<void>;
}

/** Returns the site's details for a route that needs them. Throws a 503 if the site has never been synced. */
export async function requireSite(core: Core): Promise<SiteInfo> {
  const site = await core.site();
  if (site) return site;
  throw new HTTPException(503, { message: 'The companion has not been able to read its site yet.' });
}
