import type { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';
import type { Sync } from '../core/sync/sync.ts';
import type { OwnerEnv } from '../owner/context.ts';

/** One entry of the menu, with its pages. Only the owner reaches them. */
export interface Section {
  title: string;
  /** Under `/admin`, as `/admin/blocks`. */
  path: string;
  /** With paths from `path`. */
  routes: Hono<OwnerEnv>;
  /** How many things there want the owner's attention. */
  waiting?(): Promise<number>;
}

/** What the sections show and act on. */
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
