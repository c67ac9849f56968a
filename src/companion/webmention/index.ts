import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';

export async function webmention(_core: Core): Promise<Protocol> {
  return { name: 'webmention', routes: new Hono() };
}
