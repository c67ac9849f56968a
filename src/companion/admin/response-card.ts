import { html, raw } from 'hono/html';
import type { Core } from '../core/core.ts';
import type { ResponseKind, SiteResponse } from '../core/response.ts';
import type { Html } from '../owner/context.ts';
import { factsOf, personOf, postLabel, protocolTitle, timeOf } from './pieces.ts';

const RELATIONS: Record<ResponseKind, string> = {
  reply: 'Reply to',
  like: 'Like of',
  repost: 'Repost of',
  mention: 'Mention of',
  post: 'About',
};

/** Renders a received response or inbox item for the owner: its author, the post that it concerns, and its content. */
export async function responseCard(core: Core, response: SiteResponse, actions: Html): Promise<Html> {
  const { author, kind, postId, protocol, url, received, isPrivate } = response;
  const post = postId ? await core.posts.byId(postId) : undefined;
  const about = post && html`${RELATIONS[kind]} <a href="${post.url}">${postLabel(post)}</a>`;
  const original = url && html`<a href="${url}">Original</a>`;
  return html`${personOf(author)} ${isPrivate && html`<span class="tag error">Private</span>`}
    ${factsOf(about, protocolTitle(protocol), timeOf(received), original)}
    <div class="words" dir="auto">${wordsOf(response)}</div>
    <div class="actions">${actions}</div>`;
}

/** Renders the content, folded behind any content warning. The HTML is not escaped, as it was sanitized on arrival. */
function wordsOf({ title, contentWarning, emoji, html: sanitized }: SiteResponse): Html {
  const words = html`${title && html`<p><b>${title}</b></p>`}${emoji}${raw(sanitized)}`;
  return contentWarning
    ? html`<details><summary>Content warning: ${contentWarning}</summary>${words}</details>`
    : words;
}
