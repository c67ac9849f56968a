import type { Context } from 'hono';
import { html } from 'hono/html';
import type { Contact, RemotePerson } from '../../core/contacts.ts';
import type { PostRecord } from '../../core/posts.ts';
import type { Html } from '../shared/context.ts';
import { currentPath } from '../shared/forms.ts';
import { ADMIN_PATHS } from './section.ts';

// Small pieces of HTML and text that several admin pages share.

const PROTOCOL_TITLES: Record<string, string> = { activitypub: 'Fediverse', tent: 'Tent', webmention: 'Webmention' };
const DAY_MS = 86_400_000;
/** The units of a relative time, largest first, each with its length in milliseconds. */
const TIME_UNITS = [
  ['year', 365 * DAY_MS],
  ['month', 30 * DAY_MS],
  ['day', DAY_MS],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;
const MAX_LABEL_LENGTH = 60;
const relativeTime = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

/** Renders a time in milliseconds since the epoch as a `<time>` element, such as "3 hours ago" or "in 20 seconds". */
export function renderRelativeTime(time: number): Html {
  const distance = time - Date.now();
  const [unit, unitMs] = TIME_UNITS.find(([, ms]) => Math.abs(distance) >= ms) ?? ['second', 1000];
  const exact = new Date(time).toISOString();
  const label = relativeTime.format(Math.trunc(distance / unitMs), unit);
  return html`<time datetime="${exact}" title="${exact}">${label}</time>`;
}

/** Formats a number with its noun, such as "1 post" or "1,200 posts". */
export function formatCount(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Renders a line of small print, with dots between the details. Empty details are left out. */
export function renderDetails(...details: (Html | string | false | undefined)[]): Html {
  const present = details.filter(Boolean);
  return html`<p class="facts">${present.map((detail, index) => html`${index > 0 && ' · '}${detail}`)}</p>`;
}

/**
 * Renders a person's name, and beside it the handle or id that their protocol verified, since anyone can use any name.
 */
export function renderPerson({ id, name, url, handle }: RemotePerson): Html {
  const nameHtml = html`<bdi>${name}</bdi>`;
  return html`${url ? html`<a class="name" href="${url}">${nameHtml}</a>` : html`<b>${nameHtml}</b>`}
    <bdi class="hint">${handle ? `@${handle}` : id}</bdi>`;
}

export function protocolTitle(protocol: string): string {
  return PROTOCOL_TITLES[protocol] ?? protocol;
}

export function renderContactRow(contact: Contact, actions: Html): Html {
  return html`<div class="row">
    <div>
      ${renderPerson(contact)} ${contact.state === 'pending' && html`<span class="tag">Not yet accepted</span>`}
      ${renderDetails(protocolTitle(contact.protocol), renderRelativeTime(contact.since))}
    </div>
    <div class="actions">${actions}</div>
  </div>`;
}

/** Renders a link to the page that shows what blocking the person would remove and asks for confirmation. */
export function renderBlockLink(c: Context, { id }: RemotePerson): Html {
  const query = new URLSearchParams({ subject: id, back: currentPath(c) });
  return html`<a class="button quiet" href="${ADMIN_PATHS.blocks}/new?${query.toString()}">Block</a>`;
}

/** Returns a short label for a post: its title, its excerpt or its URL. */
export function formatPostLabel({ post, url }: PostRecord): string {
  const characters = [...(post?.title || post?.excerpt || url)];
  return characters.slice(0, MAX_LABEL_LENGTH).join('') + (characters.length > MAX_LABEL_LENGTH ? '…' : '');
}
