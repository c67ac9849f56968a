import { Hono } from 'hono';
import { html } from 'hono/html';
import { blockSubject, subjectsCovering } from '../core/blocks.ts';
import type { Contact, Contacts } from '../core/contacts.ts';
import type { OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack, returnPathOf } from '../owner/forms.ts';
import { ownerPage, type Page } from '../owner/layout.ts';
import { pagedList } from './lists.ts';
import { dismiss, unfollow } from './partings.ts';
import { counted, factsOf, timeOf } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

/** Creates the admin pages that list, add and remove blocks. A block's subject is an account or a domain. */
export function blocksSection(parts: Parts): Section {
  const { blocks, followers, followings, responses, database } = parts.core;
  const routes = new Hono<OwnerEnv>();

  async function page(c: OwnerContext, written = '', outcome?: Pick<Page, 'notice' | 'status'>): Promise<Response> {
    const list = await pagedList(c, {
      read: async (limit, offset) => (await blocks.list()).slice(offset, offset + limit),
      show: ({ subject, since }) => html`<div class="row">
        <div><b>${subject}</b>${factsOf(isDomain(subject) ? 'Domain' : 'Account', timeOf(since))}</div>
        ${form(c, `${PATHS.blocks}/remove`, { subject, back: PATHS.blocks }, html`<button>Unblock</button>`)}
      </div>`,
      empty: 'Nobody is blocked.',
    });
    const body = html`<form class="card" action="${PATHS.blocks}/new">
        <label for="subject">Account or domain
          <span class="facts">@name@host, an account's URL, or a domain such as example.org</span>
        </label>
        <div class="entry">
          <input id="subject" name="subject" value="${written}" required autocapitalize="none" spellcheck="false">
          <button class="primary">Block…</button>
        </div>
      </form>
      ${list}`;
    return ownerPage(c, { title: 'Blocks', body, ...outcome });
  }

  function notASubject(c: OwnerContext, written: string): Promise<Response> {
    const fix = "Write @name@host, an account's URL, or a domain such as example.org.";
    return page(c, written, { notice: { text: `“${written}” is neither an account nor a domain.`, fix }, status: 422 });
  }

  routes.get('/', (c) => page(c));

  // The confirmation page shows what a block would remove, because that cannot be brought back.
  routes.get('/new', async (c) => {
    const written = c.req.query('subject') ?? '';
    const subject = blockSubject(written);
    if (!subject) return notASubject(c, written);
    const back = returnPathOf(c, c.req.query('back') ?? PATHS.blocks);
    const body = html`<div class="card">
      <p>Nothing more will be accepted from <b>${subject}</b>${isDomain(subject) && ' or its subdomains'}. The block removes:</p>
      <ul>
        <li>${counted((await covered(followers, subject)).length, 'follower')}</li>
        <li>${counted((await covered(followings, subject)).length, 'account')} that you follow</li>
        <li>all their responses and messages</li>
      </ul>
      <p>Lifting the block brings none of that back.</p>
      <div class="actions">
        ${form(c, PATHS.blocks, { subject, back }, html`<button class="danger">Block</button>`)}
        <a class="button" href="${back}">Cancel</a>
      </div>
    </div>`;
    return ownerPage(c, { title: `Block this ${isDomain(subject) ? 'domain' : 'account'}?`, body });
  });

  routes.post('/', async (c) => {
    const written = await fieldOf(c, 'subject');
    const subject = blockSubject(written);
    if (!subject) return notASubject(c, written);
    await database.transaction(async () => {
      await blocks.add(subject);
      for (const follower of await covered(followers, subject)) await dismiss(parts, follower);
      for (const following of await covered(followings, subject)) await unfollow(parts, following);
      await responses.purge(subject);
    });
    return goBack(c, { text: `${subject} is blocked.` });
  });

  routes.post('/remove', async (c) => {
    const subject = await fieldOf(c, 'subject');
    await blocks.remove(subject);
    return goBack(c, { text: `${subject} is no longer blocked.` });
  });

  return { title: 'Blocks', path: PATHS.blocks, routes };
}

/** Lists the followers or followed accounts that a block of `subject` would apply to. */
async function covered(contacts: Contacts, subject: string): Promise<Contact[]> {
  return (await contacts.list()).filter((contact) => subjectsCovering(contact).includes(subject));
}

function isDomain(subject: string): boolean {
  return !/[@/]/.test(subject);
}
