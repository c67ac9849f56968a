import { Hono } from 'hono';
import type { Core } from '../core/core.ts';

export function responseRoutes(_core: Core): Hono {
  return new Hono();
}
