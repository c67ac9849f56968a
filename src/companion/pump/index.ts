import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';

export function pump(_apps: Apps): Protocol {
  return { name: 'pump', routes: new Hono() };
}
