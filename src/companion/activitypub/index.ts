import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';

export async function activityPub(_core: Core): Promise<Protocol> {
  return { name: 'activitypub', routes: new Hono() };
}
