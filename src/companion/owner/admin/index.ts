import { Hono } from 'hono';
import { createOwnerAuth } from '../shared/auth.ts';
import { ADMIN_HOME_PATH, type MenuItem, type OwnerEnv } from '../shared/context.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import { createBlocksSection } from './blocks.ts';
import { createDeletionsSection } from './deletions.ts';
import { createDeliveriesSection } from './deliveries.ts';
import { createFollowersSection } from './followers.ts';
import { createFollowingSection } from './following.ts';
import { createInboxSection } from './inbox.ts';
import { createModerationSection } from './moderation.ts';
import { createOverviewSection } from './overview.ts';
import type { AdminDependencies, AdminSection } from './section.ts';

export interface AdminOptions extends AdminDependencies {
  /** The owner's password. Without one, nobody can sign in. */
  password?: string;
  /** Further sections, which come after the built-in ones in the menu. */
  sections?: AdminSection[];
}

const BUILT_IN_SECTIONS = [
  createOverviewSection,
  createModerationSection,
  createInboxSection,
  createFollowersSection,
  createFollowingSection,
  createBlocksSection,
  createDeletionsSection,
  createDeliveriesSection,
];

/** Creates all routes under `/admin`: signing in and out, and the sections, which need the owner to be signed in. */
export async function createAdminRoutes({
  password,
  sections: extra = [],
  ...dependencies
}: AdminOptions): Promise<Hono> {
  const auth = await createOwnerAuth(dependencies.core, password);
  const sections = [...BUILT_IN_SECTIONS.map((createSection) => createSection(dependencies)), ...extra];

  const pages = new Hono<OwnerEnv>();
  pages.use(`${ADMIN_HOME_PATH}/*`, auth.requireOwner, (c, next) => {
    c.set('menu', () => Promise.all(sections.map(buildMenuItem)));
    return next();
  });
  for (const { path, routes } of sections) pages.route(path, routes);
  pages.get(`${ADMIN_HOME_PATH}/`, (c) => c.redirect(ADMIN_HOME_PATH));
  pages.all(`${ADMIN_HOME_PATH}/*`, (c) => renderOwnerPage(c, { title: 'There is no such page', status: 404 }));
  return new Hono().route('/', auth.routes).route('/', pages);
}

async function buildMenuItem(section: AdminSection): Promise<MenuItem> {
  return { title: section.title, path: section.path, pendingCount: await section.countPending?.() };
}
