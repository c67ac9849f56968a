import { html, raw } from 'hono/html';
import type { SiteInfo } from '../../contract/site.ts';
import { type Strings, stringsOf } from '../../language/strings.ts';
import { compareText } from '../../model/post.ts';
import type { Person } from '../core/contacts.ts';
import { hostOf } from '../core/host.ts';
import { type Branch, branchesOf } from './branches.ts';
import type { Markup } from './page.ts';
import type { PublicResponse, PublicResponses } from './public.ts';

const STRANGERS_LINK = 'nofollow ugc noopener';
const MOST_NAMES = 50;
const characters = new Intl.Segmenter('en', { granularity: 'grapheme' });

/**
 * Renders a post's responses: a summary of likes and reposts, then the nested replies and mentions. The theme's script
 * copies this markup from the companion's page into the post's page, so there is no second template.
 */
export function threadOf(site: SiteInfo, responses: PublicResponses): Markup {
  const { lang, timezone } = site;
  const strings = stringsOf(site);
  const days = new Intl.DateTimeFormat([lang, 'en'], {
    year: 'numeric',
    month: 'short',
    day: 'numeric',
    calendar: 'gregory',
    timeZone: timezone,
  });
  const mentions = new Set(responses.mentions);

  function listOf(branches: Branch[]): Markup | false {
    const items = branches.map(({ response, answers }) => html`<li>${entryOf(response)}${listOf(answers)}</li>`);
    return items.length > 0 && html`<ol class="response-list">${items}</ol>`;
  }

  function entryOf(response: PublicResponse): Markup {
    const { id, author, url, published } = response;
    return html`<article class="response" id="response-${id}">
      <span class="response-initial" aria-hidden="true">${initialOf(author)}</span>
      <header>
        <a class="response-author" href="${author.url}" rel="${STRANGERS_LINK}"><bdi>${author.name}</bdi></a>
        <bdi>${addressOf(author)}</bdi>
        ${mentions.has(response) && html`<span>${strings.mentionedThis}</span>`}
        <a href="${url}" rel="${STRANGERS_LINK}"><time datetime="${published}">${days.format(new Date(published))}</time></a>
      </header>
      ${wordsOf(strings, response)}
    </article>`;
  }

  const written = [...responses.replies, ...mentions].sort((a, b) => compareText(a.published, b.published));
  const parts = [tallyOf(strings, responses), listOf(branchesOf(written))].filter(Boolean);
  return html`<div class="response-thread">${parts.length > 0 ? parts : html`<p>${strings.noResponses}</p>`}</div>`;
}

/** Renders a response's title and body, folded away behind its content warning if it has one. */
function wordsOf(strings: Strings, { title, url, html: sanitized, contentWarning }: PublicResponse): Markup {
  const heading = title && html`<p><a href="${url}" rel="${STRANGERS_LINK}"><b>${title}</b></a></p>`;
  const words = html`<div class="response-words" dir="auto">${heading}${raw(sanitized)}</div>`;
  if (!contentWarning) return words;
  return html`<details class="response-warning">
    <summary>${strings.contentWarning}: <bdi>${contentWarning}</bdi></summary>${words}
  </details>`;
}

/**
 * Renders the counts of likes, emoji reactions and reposts, which expand to show their authors. Returns false if there
 * are none.
 */
function tallyOf(strings: Strings, { likes, reposts }: PublicResponses): Markup | false {
  const plain = likes.filter(({ emoji }) => !emoji);
  const reactions = [...Map.groupBy(likes, ({ emoji }) => emoji)].filter(([emoji]) => emoji);
  const groups = [
    { label: strings.likeCount({ count: plain.length }), members: plain },
    ...reactions.map(([emoji, members]) => ({ label: `${emoji} ${members.length}`, members })),
    { label: strings.repostCount({ count: reposts.length }), members: reposts },
  ].filter(({ members }) => members.length > 0);
  if (groups.length === 0) return false;

  return html`<details class="response-tally">
    <summary>${groups.map(({ label }) => html`<span>${label}</span> `)}<small>${strings.who}</small></summary>
    <dl>${groups.map(({ label, members }) => html`<dt>${label}</dt><dd>${namesOf(strings, members)}</dd>`)}</dl>
  </details>`;
}

function namesOf(strings: Strings, members: PublicResponse[]): Markup {
  const names = members.slice(0, MOST_NAMES).map(({ author }, index) => {
    const link = html`<a href="${author.url}" title="${addressOf(author)}" rel="${STRANGERS_LINK}"><bdi>${author.name}</bdi></a>`;
    return html`${index > 0 && ', '}${link}`;
  });
  return html`${names} ${members.length > MOST_NAMES && strings.andMore({ count: members.length - MOST_NAMES })}`;
}

/** Returns the verified handle or host that is shown beside a name, because anybody can choose any display name. */
function addressOf({ handle, id }: Person): string {
  return handle ? `@${handle}` : hostOf(id);
}

function initialOf({ name }: Person): string {
  return characters.segment(name.replace(/^@/, '')).containing(0)?.segment.toUpperCase() ?? '';
}
