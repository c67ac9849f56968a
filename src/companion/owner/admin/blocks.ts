import { Hono } from 'hono';
import { html } from 'hono/html';
import { listBlockSubjects, parseBlockSubject } from '../../core/blocklist.ts';
import type { Contact, ContactStore } from '../../core/contacts.ts';
import type { OwnerContext, OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm, toSafeReturnPath } from '../shared/forms.ts';
import { type OwnerPageOptions, renderOwnerPage } from '../shared/layout.ts';
import { formatCount, renderDetails, renderRelativeTime } from './components.ts';
import { renderPagedList } from './lists.ts';
import { removeFollower, unfollow } from './remove-contacts.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

/** Creates the admin pages that list, add and remove blocks. A block's subject is an account or a domain. */
export function createBlocksSection(dependencies: AdminDependencies): AdminSection {
  const { blocks, followers, followings, responses, database } = dependencies.core;
  const routes = new Hono<OwnerEnv>();

  async function renderPage(
    c: OwnerContext,
    input = '',
    outcome?: Pick<OwnerPageOptions, 'notice' | 'status'>,
  ): Promise<Response> {
    const list = await renderPagedList(c, {
      fetchItems: async (limit, offset) => (await blocks.list()).slice(offset, offset + limit),
      renderItem: ({ subject, since }) => html`<div class="row">
        <div><b>${subject}</b>${renderDetails(isDomain(subject) ? 'Domain' : 'Account', renderRelativeTime(since))}</div>
        ${renderForm(c, `${ADMIN_PATHS.blocks}/remove`, { subject, back: ADMIN_PATHS.blocks }, html`<button>Unblock</button>`)}
      </div>`,
      empty: 'Nobody is blocked.',
    });
    const body = html`<form class="card" action="${ADMIN_PATHS.blocks}/new">
        <label for="subject">Account or domain
          <span class="facts">@name@host, an account's URL, or a domain such as example.org</span>
        </label>
        <div class="entry">
          <input id="subject" name="subject" value="${input}" required autocapitalize="none" spellcheck="false">
          <button class="primary">Block…</button>
        </div>
      </form>
      ${list}`;
    return renderOwnerPage(c, { title: 'Blocks', body, ...outcome });
  }

  function renderInvalidSubject(c: OwnerContext, input: string): Promise<Response> {
    const fix = "Write @name@host, an account's URL, or a domain such as example.org.";
    return renderPage(c, input, {
      notice: { text: `“${input}” is neither an account nor a domain.`, fix },
      status: 422,
    });
  }

  routes.get('/', (c) => renderPage(c));

  // The confirmation page shows what a block would remove, because that cannot be brought back.
  routes.get('/new', async (c) => {
    const input = c.req.query('subject') ?? '';
    const subject = parseBlockSubject(input);
    if (!subject) return renderInvalidSubject(c, input);
    const back = toSafeReturnPath(c, c.req.query('back') ?? ADMIN_PATHS.blocks);
    const body = html`<div class="card">
      <p>Nothing more will be accepted from <b>${subject}</b>${isDomain(subject) && ' or its subdomains'}. The block removes:</p>
      <ul>
        <li>${formatCount((await listMatchingContacts(followers, subject)).length, 'follower')}</li>
        <li>${formatCount((await listMatchingContacts(followings, subject)).length, 'account')} that you follow</li>
        <li>all their responses and messages</li>
      </ul>
      <p>Lifting the block brings none of that back.</p>
      <div class="actions">
        ${renderForm(c, ADMIN_PATHS.blocks, { subject, back }, html`<button class="danger">Block</button>`)}
        <a class="button" href="${back}">Cancel</a>
      </div>
    </div>`;
    return renderOwnerPage(c, { title: `Block this ${isDomain(subject) ? 'domain' : 'account'}?`, body });
  });

  routes.post('/', async (c) => {
    const input = await readField(c, 'subject');
    const subject = parseBlockSubject(input);
    if (!subject) return renderInvalidSubject(c, input);
    await database.transaction(async () => {
      await blocks.add(subject);
      for (const follower of await listMatchingContacts(followers, subject))
        await removeFollower(dependencies, follower);
      for (const following of await listMatchingContacts(followings, subject)) await unfollow(dependencies, following);
      await responses.removeBlocked(subject);
    });
    return redirectBack(c, { text: `${subject} is blocked.` });
  });

  routes.post('/remove', async (c) => {
    const subject = await readField(c, 'subject');
    await blocks.remove(subject);
    return redirectBack(c, { text: `${subject} is no longer blocked.` });
  });

  return { title: 'Blocks', path: ADMIN_PATHS.blocks, routes };
}

/** Lists the followers or followed accounts that a block of `subject` would apply to. */
async function listMatchingContacts(contacts: ContactStore, subject: string): Promise<Contact[]> {
  return (await contacts.list()).filter((contact) => listBlockSubjects(contact).includes(subject));
}

/** Returns whether a block's subject is a domain. An account is a handle or a URL, so it has an `@` or a slash. */
function isDomain(subject: string): boolean {
  return !/[@/]/.test(subject);
}
