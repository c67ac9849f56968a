import { Hono } from 'hono';
import type { Core, Protocol } from '../core/core.ts';

export async function webSub(_core: Core): Promise<Protocol> {
  return { name: 'websub', routes: new Hono() };
}
