import { Hono } from 'hono';
import { html } from 'hono/html';
import type { OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import { renderBlockLink, renderContactRow } from './components.ts';
import { renderPagedList } from './lists.ts';
import { removeFollower } from './remove-contacts.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

/** Creates the admin page that lists the blog's followers, and lets the owner remove or block them. */
export function createFollowersSection(dependencies: AdminDependencies): AdminSection {
  const { followers } = dependencies.core;
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const body = await renderPagedList(c, {
      fetchItems: (limit, offset) => followers.list({ limit, offset }),
      renderItem(follower) {
        const remove = renderForm(
          c,
          `${ADMIN_PATHS.followers}/remove`,
          { id: follower.localId },
          html`<button>Remove</button>`,
        );
        return renderContactRow(follower, html`${remove}${renderBlockLink(c, follower)}`);
      },
      empty: 'Nobody follows the blog yet. If a follow stays pending, “tentpost doctor” says why.',
    });
    return renderOwnerPage(c, { title: 'Followers', body });
  });

  routes.post('/remove', async (c) => {
    const follower = await followers.findByLocalId(await readField(c, 'id'));
    if (follower) await removeFollower(dependencies, follower);
    return redirectBack(c, { text: `${follower?.name ?? 'That account'} no longer follows the blog.` });
  });

  return { title: 'Followers', path: ADMIN_PATHS.followers, routes };
}
