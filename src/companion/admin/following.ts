import { Hono } from 'hono';
import { html } from 'hono/html';
import { Fault } from '../../model/problem.ts';
import type { Contact } from '../core/contacts.ts';
import { reasonOf } from '../core/failure.ts';
import type { OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage, type Page } from '../owner/layout.ts';
import { pagedList } from './lists.ts';
import { unfollow } from './partings.ts';
import { contactRow } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

/** Creates the admin page on which the owner follows and unfollows other accounts. */
export function followingSection(parts: Parts): Section {
  const { followings } = parts.core;
  const routes = new Hono<OwnerEnv>();

  async function page(c: OwnerContext, address = '', outcome?: Pick<Page, 'notice' | 'status'>): Promise<Response> {
    const controls = html`<label for="address">Follow somebody
        <span class="facts">A fediverse account, as @name@host, or the URL of a Tent entity</span>
      </label>
      <div class="entry">
        <input id="address" name="address" value="${address}" required autocapitalize="none" spellcheck="false">
        <button class="primary">Follow</button>
      </div>`;
    const list = await pagedList(c, {
      read: (limit, offset) => followings.list({ limit, offset }),
      show: (one) =>
        contactRow(one, form(c, `${PATHS.following}/remove`, { id: one.localId }, html`<button>Unfollow</button>`)),
      empty: 'You follow nobody yet. What they post will arrive in your inbox.',
    });
    const body = html`<div class="card">${form(c, PATHS.following, { back: PATHS.following }, controls)}</div>${list}`;
    return ownerPage(c, { title: 'Following', body, ...outcome });
  }

  routes.get('/', (c) => page(c));

  routes.post('/', async (c) => {
    const address = (await fieldOf(c, 'address')).trim();
    try {
      const { name, state } = await follow(parts, address);
      return await goBack(c, { text: state === 'pending' ? `You asked to follow ${name}.` : `You follow ${name}.` });
    } catch (caught) {
      const notice =
        caught instanceof Fault
          ? { text: caught.message, fix: caught.fix }
          : {
              text: `${address} cannot be followed: ${reasonOf(caught)}`,
              fix: 'Check the address, or try again later.',
            };
      return page(c, address, { notice, status: 422 });
    }
  });

  routes.post('/remove', async (c) => {
    const following = await followings.byLocalId(await fieldOf(c, 'id'));
    if (following) await unfollow(parts, following);
    return goBack(c, { text: `You no longer follow ${following?.name ?? 'that account'}.` });
  });

  return { title: 'Following', path: PATHS.following, routes };
}

/** Follows an account with the first protocol that finds it. If none does, throws the first protocol's error. */
async function follow({ core, protocols }: Parts, address: string): Promise<Contact> {
  const isUrl = /^https?:\/\//i.test(address);
  if (await core.blocks.covers({ id: address, handle: isUrl ? undefined : address.replace(/^(acct:|@)/, '') })) {
    throw new Fault(`You have blocked ${address}.`, 'Lift the block first.');
  }
  // For a URL, Tent is tried first. Another Tentpost blog speaks both protocols, and Tent carries more of each post.
  const inTurn = isUrl
    ? protocols.toSorted((a, b) => Number(b.name === 'tent') - Number(a.name === 'tent'))
    : protocols;
  const failures: unknown[] = [];
  for (const protocol of inTurn) {
    const contact = await protocol.follow?.(address).catch((error) => void failures.push(error));
    if (contact) return contact;
  }
  if (failures.length > 0) throw failures[0];
  throw new Fault(
    `No fediverse account or Tent entity was found at “${address}”.`,
    'Write an account as @name@host, and an entity as its whole URL.',
  );
}
