import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';

export function micropub(_apps: Apps): Protocol {
  return { name: 'micropub', routes: new Hono() };
}
