import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';

export function mediaGoblin(_apps: Apps): Protocol {
  return { name: 'mediagoblin', routes: new Hono() };
}
