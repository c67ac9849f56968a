import { Hono } from 'hono';
import { html } from 'hono/html';
import type { OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import { pagedList } from './lists.ts';
import { dismiss } from './partings.ts';
import { blockLink, contactRow } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

/** Creates the admin page that lists the blog's followers, and lets the owner remove or block them. */
export function followersSection(parts: Parts): Section {
  const { followers } = parts.core;
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const body = await pagedList(c, {
      read: (limit, offset) => followers.list({ limit, offset }),
      show(follower) {
        const remove = form(c, `${PATHS.followers}/remove`, { id: follower.localId }, html`<button>Remove</button>`);
        return contactRow(follower, html`${remove}${blockLink(c, follower)}`);
      },
      empty: 'Nobody follows the blog yet. If a follow stays pending, “tentpost doctor” says why.',
    });
    return ownerPage(c, { title: 'Followers', body });
  });

  routes.post('/remove', async (c) => {
    const follower = await followers.byLocalId(await fieldOf(c, 'id'));
    if (follower) await dismiss(parts, follower);
    return goBack(c, { text: `${follower?.name ?? 'That account'} no longer follows the blog.` });
  });

  return { title: 'Followers', path: PATHS.followers, routes };
}
