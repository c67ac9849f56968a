import { Hono } from 'hono';
import { html } from 'hono/html';
import { renderDetails, renderRelativeTime } from '../../owner/admin/components.ts';
import { renderPagedList } from '../../owner/admin/lists.ts';
import type { AdminSection } from '../../owner/admin/section.ts';
import type { Html, OwnerContext, OwnerEnv } from '../../owner/shared/context.ts';
import { readField, redirectBack, renderForm } from '../../owner/shared/forms.ts';
import { renderOwnerPage } from '../../owner/shared/layout.ts';
import type { Grant } from './grants.ts';
import type { AppServices } from './services.ts';

const PATH = '/admin/apps';

/** Creates the Apps section of the admin pages, where the owner sees each grant and can revoke it. */
export function createGrantsSection({ grants }: AppServices): AdminSection {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const body = await renderPagedList(c, {
      fetchItems: async (limit, offset) => (await grants.list()).slice(offset, offset + limit),
      renderItem: (grant) => renderGrantRow(c, grant),
      empty: 'No app has been let in. To connect one, give it the address of your blog.',
    });
    return renderOwnerPage(c, { title: 'Apps', body });
  });

  routes.post('/revoke', async (c) => {
    const grant = await grants.findById(await readField(c, 'id'));
    if (grant) await grants.revoke(grant.id);
    return redirectBack(c, { text: `That access is revoked. What ${grant?.app.name ?? 'the app'} wrote stays.` });
  });

  return { title: 'Apps', path: PATH, routes };
}

/** Renders a grant, which is the access that the owner has given to one app for reading or writing posts. */
function renderGrantRow(c: OwnerContext, { id, app, scopes, created, lastUsed }: Grant): Html {
  return html`<div class="row">
    <div>
      <b><bdi>${app.name}</bdi></b> <bdi class="hint">${app.url}</bdi>
      <div>${scopes.map((scope) => html`<span class="tag">${scope}</span> `)}</div>
      ${renderDetails(html`Allowed ${renderRelativeTime(created)}`, lastUsed ? html`last used ${renderRelativeTime(lastUsed)}` : 'never used')}
    </div>
    <div class="actions">${renderForm(c, `${PATH}/revoke`, { id }, html`<button>Revoke</button>`)}</div>
  </div>`;
}
