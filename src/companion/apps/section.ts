import { Hono } from 'hono';
import type { Section } from '../admin/section.ts';
import type { Apps } from './apps.ts';

export function grantsSection(_apps: Apps): Section {
  return { title: 'Apps', path: '/admin/apps', routes: new Hono() };
}
