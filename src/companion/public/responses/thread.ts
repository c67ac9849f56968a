import { html, raw } from 'hono/html';
import type { SiteInfo } from '../../../contract/site.ts';
import { getStrings, type UiStrings } from '../../../language/strings.ts';
import { compareText } from '../../../model/post.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import { getHost } from '../../core/host.ts';
import type { PublicResponse, PublicResponses } from './public-responses.ts';
import type { ReaderHtml } from './reader-page.ts';
import { buildResponseTree, type ResponseNode } from './tree.ts';

const UNTRUSTED_LINK_REL = 'nofollow ugc noopener';
const MAX_NAMES = 50;
const graphemeSegmenter = new Intl.Segmenter('en', { granularity: 'grapheme' });

/**
 * Renders a post's responses: a summary of likes and reposts, then the nested replies and mentions. The theme's script
 * copies this markup from the companion's page into the post's page, so there is no second template.
 */
export function renderThread(site: SiteInfo, responses: PublicResponses): ReaderHtml {
  const { lang, timezone } = site;
  const strings = getStrings(site);
  const dateFormat = new Intl.DateTimeFormat([lang, 'en'], {
    year: 'numeric',
    month: 'short',
    day: 'numeric',
    calendar: 'gregory',
    timeZone: timezone,
  });
  const mentions = new Set(responses.mentions);

  function renderList(nodes: ResponseNode[]): ReaderHtml | false {
    const items = nodes.map(
      ({ response, children }) => html`<li>${renderResponse(response)}${renderList(children)}</li>`,
    );
    return items.length > 0 && html`<ol class="response-list">${items}</ol>`;
  }

  function renderResponse(response: PublicResponse): ReaderHtml {
    const { id, author, url, published } = response;
    return html`<article class="response" id="response-${id}">
      <span class="response-initial" aria-hidden="true">${getInitial(author)}</span>
      <header>
        <a class="response-author" href="${author.url}" rel="${UNTRUSTED_LINK_REL}"><bdi>${author.name}</bdi></a>
        <bdi>${formatAddress(author)}</bdi>
        ${mentions.has(response) && html`<span>${strings.mentionedThis}</span>`}
        <a href="${url}" rel="${UNTRUSTED_LINK_REL}"><time datetime="${published}">${dateFormat.format(new Date(published))}</time></a>
      </header>
      ${renderContent(strings, response)}
    </article>`;
  }

  const textResponses = [...responses.replies, ...mentions].sort((a, b) => compareText(a.published, b.published));
  const parts = [renderReactions(strings, responses), renderList(buildResponseTree(textResponses))].filter(Boolean);
  return html`<div class="response-thread">${parts.length > 0 ? parts : html`<p>${strings.noResponses}</p>`}</div>`;
}

/** Renders a response's title and body, folded away behind its content warning if it has one. */
function renderContent(
  strings: UiStrings,
  { title, url, html: sanitized, contentWarning }: PublicResponse,
): ReaderHtml {
  const heading = title && html`<p><a href="${url}" rel="${UNTRUSTED_LINK_REL}"><b>${title}</b></a></p>`;
  // The HTML is inserted unescaped, because it was sanitized when the response arrived.
  const content = html`<div class="response-words" dir="auto">${heading}${raw(sanitized)}</div>`;
  if (!contentWarning) return content;
  return html`<details class="response-warning">
    <summary>${strings.contentWarning}: <bdi>${contentWarning}</bdi></summary>${content}
  </details>`;
}

/**
 * Renders the counts of likes, emoji reactions and reposts, which expand to show their authors. Returns false if there
 * are none.
 */
function renderReactions(strings: UiStrings, { likes, reposts }: PublicResponses): ReaderHtml | false {
  const plainLikes = likes.filter(({ emoji }) => !emoji);
  const reactions = [...Map.groupBy(likes, ({ emoji }) => emoji)].filter(([emoji]) => emoji);
  const groups = [
    { label: strings.likeCount({ count: plainLikes.length }), members: plainLikes },
    ...reactions.map(([emoji, members]) => ({ label: `${emoji} ${members.length}`, members })),
    { label: strings.repostCount({ count: reposts.length }), members: reposts },
  ].filter(({ members }) => members.length > 0);
  if (groups.length === 0) return false;

  return html`<details class="response-tally">
    <summary>${groups.map(({ label }) => html`<span>${label}</span> `)}<small>${strings.who}</small></summary>
    <dl>${groups.map(({ label, members }) => html`<dt>${label}</dt><dd>${renderAuthorNames(strings, members)}</dd>`)}</dl>
  </details>`;
}

function renderAuthorNames(strings: UiStrings, members: PublicResponse[]): ReaderHtml {
  const names = members.slice(0, MAX_NAMES).map(({ author }, index) => {
    const link = html`<a href="${author.url}" title="${formatAddress(author)}" rel="${UNTRUSTED_LINK_REL}"><bdi>${author.name}</bdi></a>`;
    return html`${index > 0 && ', '}${link}`;
  });
  return html`${names} ${members.length > MAX_NAMES && strings.andMore({ count: members.length - MAX_NAMES })}`;
}

/** Returns the verified handle or host that is shown beside a name, because anybody can choose any display name. */
function formatAddress({ handle, id }: RemotePerson): string {
  return handle ? `@${handle}` : getHost(id);
}

function getInitial({ name }: RemotePerson): string {
  return graphemeSegmenter.segment(name.replace(/^@/, '')).containing(0)?.segment.toUpperCase() ?? '';
}
