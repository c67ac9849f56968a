import { Hono } from 'hono';
import type { Apps } from '../../apps/apps.ts';
import type { Protocol } from '../../core/core.ts';

export function tentApps(_apps: Apps): Protocol {
  return { name: 'tent-apps', routes: new Hono() };
}
