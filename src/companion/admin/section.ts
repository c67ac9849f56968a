import type { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';
import type { Sync } from '../core/sync/sync.ts';
import type { OwnerEnv } from '../owner/context.ts';

/** One entry of the admin menu, with its pages. Only the signed-in owner can reach them. */
export interface Section {
  title: string;
  /** The section's full path, such as `/admin/blocks`. */
  path: string;
  /** The section's routes, with paths relative to `path`. */
  routes: Hono<OwnerEnv>;
  /** Counts the items that need the owner's attention, for the badge in the menu. */
  waiting?(): Promise<number>;
}

/** The parts of the companion that the admin sections show and act on. */
export interface Parts {
  core: Core;
  sync: Sync;
  protocols: Protocol[];
}

export const PATHS = {
  responses: '/admin/responses',
  inbox: '/admin/inbox',
  followers: '/admin/followers',
  following: '/admin/following',
  blocks: '/admin/blocks',
  deletions: '/admin/deletions',
  deliveries: '/admin/deliveries',
};
