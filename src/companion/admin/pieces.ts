import type { Context } from 'hono';
import { html } from 'hono/html';
import type { Contact, Person } from '../core/contacts.ts';
import type { PostRecord } from '../core/posts.ts';
import type { Html } from '../owner/context.ts';
import { hereOf } from '../owner/forms.ts';
import { PATHS } from './section.ts';

// Small pieces of HTML and text that several admin pages share.

const PROTOCOL_TITLES: Record<string, string> = { activitypub: 'Fediverse', tent: 'Tent', webmention: 'Webmention' };
const UNITS = [
  ['year', 365 * 86_400_000],
  ['month', 30 * 86_400_000],
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;
const LONGEST_LABEL = 60;
const relativeTime = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

/** Renders a time in milliseconds since the epoch as a `<time>` element, such as "3 hours ago" or "in 20 seconds". */
export function timeOf(time: number): Html {
  const distance = time - Date.now();
  const [unit, length] = UNITS.find(([, length]) => Math.abs(distance) >= length) ?? ['second', 1000];
  const exact = new Date(time).toISOString();
  const said = relativeTime.format(Math.trunc(distance / length), unit);
  return html`<time datetime="${exact}" title="${exact}">${said}</time>`;
}

/** Formats a number with its noun, such as "1 post" or "1,200 posts". */
export function counted(number: number, noun: string): string {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Renders a line of small print, with dots between the details. Empty details are left out. */
export function factsOf(...facts: (Html | string | false | undefined)[]): Html {
  const present = facts.filter(Boolean);
  return html`<p class="facts">${present.map((fact, index) => html`${index > 0 && ' · '}${fact}`)}</p>`;
}

/**
 * Renders a person's name, and beside it the handle or id that their protocol verified, since anyone can use any name.
 */
export function personOf({ id, name, url, handle }: Person): Html {
  const named = html`<bdi>${name}</bdi>`;
  return html`${url ? html`<a class="name" href="${url}">${named}</a>` : html`<b>${named}</b>`}
    <bdi class="hint">${handle ? `@${handle}` : id}</bdi>`;
}

export function protocolTitle(protocol: string): string {
  return PROTOCOL_TITLES[protocol] ?? protocol;
}

export function contactRow(contact: Contact, actions: Html): Html {
  return html`<div class="row">
    <div>
      ${personOf(contact)} ${contact.state === 'pending' && html`<span class="tag">Not yet accepted</span>`}
      ${factsOf(protocolTitle(contact.protocol), timeOf(contact.since))}
    </div>
    <div class="actions">${actions}</div>
  </div>`;
}

/** Renders a link to the page that shows what blocking the person would remove and asks for confirmation. */
export function blockLink(c: Context, { id }: Person): Html {
  const query = new URLSearchParams({ subject: id, back: hereOf(c) });
  return html`<a class="button quiet" href="${PATHS.blocks}/new?${query.toString()}">Block</a>`;
}

/** Returns a short label for a post: its title, its excerpt or its URL. */
export function postLabel({ post, url }: PostRecord): string {
  const characters = [...(post?.title || post?.excerpt || url)];
  return characters.slice(0, LONGEST_LABEL).join('') + (characters.length > LONGEST_LABEL ? '…' : '');
}
