import { Hono } from 'hono';
import type { Apps } from '../apps/apps.ts';
import type { Protocol } from '../core/core.ts';

export function oauth2(_apps: Apps): Protocol {
  return { name: 'oauth2', routes: new Hono() };
}
