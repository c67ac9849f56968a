import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';
import type { Sync } from '../core/sync.ts';

export interface AdminOptions {
  core: Core;
  sync: Sync;
  protocols: Protocol[];
  /** Without one, nobody can sign in. */
  password?: string;
}

export async function adminRoutes(_options: AdminOptions): Promise<Hono> {
  return new Hono();
}
