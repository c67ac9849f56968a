import { Hono } from 'hono';
import { html } from 'hono/html';
import { pagedList } from '../admin/lists.ts';
import { factsOf, timeOf } from '../admin/pieces.ts';
import type { Section } from '../admin/section.ts';
import type { Html, OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import type { Apps } from './apps.ts';
import type { Grant } from './grants.ts';

const PATH = '/admin/apps';

/** Creates the Apps section of the admin pages, where the owner sees each grant and can revoke it. */
export function grantsSection({ grants }: Apps): Section {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const body = await pagedList(c, {
      read: async (limit, offset) => (await grants.list()).slice(offset, offset + limit),
      show: (grant) => grantRow(c, grant),
      empty: 'No app has been let in. To connect one, give it the address of your blog.',
    });
    return ownerPage(c, { title: 'Apps', body });
  });

  routes.post('/revoke', async (c) => {
    const grant = await grants.byId(await fieldOf(c, 'id'));
    if (grant) await grants.revoke(grant.id);
    return goBack(c, { text: `That access is revoked. What ${grant?.app.name ?? 'the app'} wrote stays.` });
  });

  return { title: 'Apps', path: PATH, routes };
}

function grantRow(c: OwnerContext, { id, app, scopes, created, lastUsed }: Grant): Html {
  return html`<div class="row">
    <div>
      <b><bdi>${app.name}</bdi></b> <bdi class="hint">${app.url}</bdi>
      <div>${scopes.map((scope) => html`<span class="tag">${scope}</span> `)}</div>
      ${factsOf(html`Allowed ${timeOf(created)}`, lastUsed ? html`last used ${timeOf(lastUsed)}` : 'never used')}
    </div>
    <div class="actions">${form(c, `${PATH}/revoke`, { id }, html`<button>Revoke</button>`)}</div>
  </div>`;
}
