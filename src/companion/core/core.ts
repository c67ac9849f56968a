import type { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../../config/schema.ts';
import type { SiteInfo } from '../../contract/site.ts';
import type { Database } from '../store/database.ts';
import type { Announcement } from './announcement.ts';
import type { Blocks } from './blocks.ts';
import type { Contact, Contacts } from './contacts.ts';
import type { GuardedFetch } from './guarded-fetch.ts';
import type { Jobs } from './jobs.ts';
import type { LiveSite } from './live-site.ts';
import type { Nonces } from './nonces.ts';
import type { Posts } from './posts.ts';
import type { Responses } from './responses.ts';
import type { Settings } from './settings.ts';
import type { JobHandler } from './worker.ts';

/** What every protocol is built on. All state is in the database, so that several instances can share it. */
export interface Core {
  /** The companion's public origin, ending in a slash. Every request's URL and Host have been set to it. */
  url: string;
  config: Config;
  allowPrivateNetwork: boolean;
  database: Database;
  settings: Settings;
  nonces: Nonces;
  jobs: Jobs;
  fetch: GuardedFetch;
  liveSite: LiveSite;
  posts: Posts;
  followers: Contacts;
  followings: Contacts;
  responses: Responses;
  blocks: Blocks;
  /** The site as of the last sync. Undefined before the first. */
  site(): Promise<SiteInfo | undefined>;
  /** For the owner's eyes. Never a secret. */
  log(line: string): void;
}

/** One way of talking to other servers. No protocol knows of another. */
export interface Protocol {
  /** What its contacts and responses are filed under. */
  name: string;
  /** With paths from the root. */
  routes: Hono;
  /** By kind. */
  jobs?: Record<string, JobHandler>;
  /** Runs inside the transaction that records the change, so it only adds jobs. */
  announce?(announcement: Announcement): Promise<void>;
  /** Likewise, whenever the site's manifest has changed, announced or not. */
  siteChanged?(site: SiteInfo): Promise<void>;
  /** Undefined if the address is none of this protocol's. Throws a `Fault` if it is, and cannot be followed. */
  follow?(address: string): Promise<Contact | undefined>;
  /** These two remove the contact, and add a job that tells the other side. */
  unfollow?(following: Contact): Promise<void>;
  dismiss?(follower: Contact): Promise<void>;
  /** Called now and then, to delete what has expired. */
  tidy?(): Promise<void>;
}

/** The site, for a route that cannot answer without it. Before the first sync that answer is 503. */
export async function requireSite(core: Core): Promise<SiteInfo> {
  const site = await core.site();
  if (site) return site;
  throw new HTTPException(503, { message: 'The companion has not been able to read its site yet.' });
}
