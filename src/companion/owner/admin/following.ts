import { Hono } from 'hono';
import { html } from 'hono/html';
import { UserError } from '../../../model/problem.ts';
import type { Contact } from '../../core/contacts.ts';
import { describeError } from '../../core/job-failure.ts';
import type { OwnerContext, OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { type OwnerPageOptions, renderOwnerPage } from '../shared/layout.ts';
import { renderContactRow } from './components.ts';
import { renderPagedList } from './lists.ts';
import { unfollow } from './remove-contacts.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

/** Creates the admin page on which the owner follows and unfollows other accounts. */
export function createFollowingSection(dependencies: AdminDependencies): AdminSection {
  const { followings } = dependencies.core;
  const routes = new Hono<OwnerEnv>();

  async function renderPage(
    c: OwnerContext,
    address = '',
    outcome?: Pick<OwnerPageOptions, 'notice' | 'status'>,
  ): Promise<Response> {
    const controls = html`<label for="address">Follow somebody
        <span class="facts">A fediverse account, as @name@host, or the URL of a Tent entity</span>
      </label>
      <div class="entry">
        <input id="address" name="address" value="${address}" required autocapitalize="none" spellcheck="false">
        <button class="primary">Follow</button>
      </div>`;
    const list = await renderPagedList(c, {
      fetchItems: (limit, offset) => followings.list({ limit, offset }),
      renderItem: (contact) =>
        renderContactRow(
          contact,
          renderForm(c, `${ADMIN_PATHS.following}/remove`, { id: contact.localId }, html`<button>Unfollow</button>`),
        ),
      empty: 'You follow nobody yet. What they post will arrive in your inbox.',
    });
    const body = html`<div class="card">${renderForm(c, ADMIN_PATHS.following, { back: ADMIN_PATHS.following }, controls)}</div>${list}`;
    return renderOwnerPage(c, { title: 'Following', body, ...outcome });
  }

  routes.get('/', (c) => renderPage(c));

  routes.post('/', async (c) => {
    const address = (await readField(c, 'address')).trim();
    try {
      const { name, state } = await follow(dependencies, address);
      return await redirectBack(c, {
        text: state === 'pending' ? `You asked to follow ${name}.` : `You follow ${name}.`,
      });
    } catch (error) {
      const notice =
        error instanceof UserError
          ? { text: error.message, fix: error.fix }
          : {
              text: `${address} cannot be followed: ${describeError(error)}`,
              fix: 'Check the address, or try again later.',
            };
      return renderPage(c, address, { notice, status: 422 });
    }
  });

  routes.post('/remove', async (c) => {
    const following = await followings.findByLocalId(await readField(c, 'id'));
    if (following) await unfollow(dependencies, following);
    return redirectBack(c, { text: `You no longer follow ${following?.name ?? 'that account'}.` });
  });

  return { title: 'Following', path: ADMIN_PATHS.following, routes };
}

/** Follows an account with the first protocol that finds it. If none does, throws the first protocol's error. */
async function follow({ core, protocols }: AdminDependencies, address: string): Promise<Contact> {
  const isUrl = /^https?:\/\//i.test(address);
  const handle = isUrl ? undefined : address.replace(/^(acct:|@)/, '');
  if (await core.blocks.isBlocked({ id: address, handle })) {
    throw new UserError(`You have blocked ${address}.`, 'Lift the block first.');
  }
  // For a URL, Tent is tried first. Another Tentpost blog speaks both protocols, and Tent carries more of each post.
  const orderedProtocols = isUrl
    ? protocols.toSorted((a, b) => Number(b.name === 'tent') - Number(a.name === 'tent'))
    : protocols;
  const failures: unknown[] = [];
  for (const protocol of orderedProtocols) {
    const contact = await protocol.follow?.(address).catch((error) => void failures.push(error));
    if (contact) return contact;
  }
  if (failures.length > 0) throw failures[0];
  throw new UserError(
    `No fediverse account or Tent entity was found at “${address}”.`,
    'Write an account as @name@host, and an entity as its whole URL.',
  );
}
