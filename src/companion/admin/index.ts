import { Hono } from 'hono';
import { HOME_PATH, type MenuItem, type OwnerEnv } from '../owner/context.ts';
import { openOwner } from '../owner/index.ts';
import { ownerPage } from '../owner/layout.ts';
import { blocksSection } from './blocks.ts';
import { deletionsSection } from './deletions.ts';
import { deliveriesSection } from './deliveries.ts';
import { followersSection } from './followers.ts';
import { followingSection } from './following.ts';
import { inboxSection } from './inbox.ts';
import { moderationSection } from './moderation.ts';
import { overviewSection } from './overview.ts';
import type { Parts, Section } from './section.ts';

export interface AdminOptions extends Parts {
  /** The owner's password. Without one, nobody can sign in. */
  password?: string;
  /** Further sections, which come after the built-in ones in the menu. */
  sections?: Section[];
}

const USUAL_SECTIONS = [
  overviewSection,
  moderationSection,
  inboxSection,
  followersSection,
  followingSection,
  blocksSection,
  deletionsSection,
  deliveriesSection,
];

/** Creates all routes under `/admin`: signing in and out, and the sections, which need the owner to be signed in. */
export async function adminRoutes({ password, sections: extra = [], ...parts }: AdminOptions): Promise<Hono> {
  const owner = await openOwner(parts.core, password);
  const sections = [...USUAL_SECTIONS.map((sectionOf) => sectionOf(parts)), ...extra];

  const pages = new Hono<OwnerEnv>();
  pages.use(`${HOME_PATH}/*`, owner.requireOwner, (c, next) => {
    c.set('menu', () => Promise.all(sections.map(menuItemOf)));
    return next();
  });
  for (const { path, routes } of sections) pages.route(path, routes);
  pages.get(`${HOME_PATH}/`, (c) => c.redirect(HOME_PATH));
  pages.all(`${HOME_PATH}/*`, (c) => ownerPage(c, { title: 'There is no such page', status: 404 }));
  return new Hono().route('/', owner.routes).route('/', pages);
}

async function menuItemOf(section: Section): Promise<MenuItem> {
  return { title: section.title, path: section.path, waiting: await section.waiting?.() };
}
