import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';

export async function tent(_core: Core): Promise<Protocol> {
  return { name: 'tent', routes: new Hono() };
}
