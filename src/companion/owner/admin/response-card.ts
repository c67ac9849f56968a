import { html, raw } from 'hono/html';
import type { Core } from '../../core/core.ts';
import type { ResponseKind, StoredResponse } from '../../core/response.ts';
import type { Html } from '../shared/context.ts';
import { formatPostLabel, protocolTitle, renderDetails, renderPerson, renderRelativeTime } from './components.ts';

const KIND_LABELS: Record<ResponseKind, string> = {
  reply: 'Reply to',
  like: 'Like of',
  repost: 'Repost of',
  mention: 'Mention of',
  post: 'About',
};

/** Renders a received response or inbox item for the owner: its author, the post that it concerns, and its content. */
export async function renderResponseCard(core: Core, response: StoredResponse, actions: Html): Promise<Html> {
  const { author, kind, postId, protocol, url, received, isPrivate } = response;
  const post = postId ? await core.posts.findById(postId) : undefined;
  const targetLink = post && html`${KIND_LABELS[kind]} <a href="${post.url}">${formatPostLabel(post)}</a>`;
  const original = url && html`<a href="${url}">Original</a>`;
  return html`${renderPerson(author)} ${isPrivate && html`<span class="tag error">Private</span>`}
    ${renderDetails(targetLink, protocolTitle(protocol), renderRelativeTime(received), original)}
    <div class="words" dir="auto">${renderResponseContent(response)}</div>
    <div class="actions">${actions}</div>`;
}

/** Renders the content, folded behind any content warning. The HTML is not escaped, as it was sanitized on arrival. */
function renderResponseContent({ title, contentWarning, emoji, html: sanitized }: StoredResponse): Html {
  const content = html`${title && html`<p><b>${title}</b></p>`}${emoji}${raw(sanitized)}`;
  return contentWarning
    ? html`<details><summary>Content warning: ${contentWarning}</summary>${content}</details>`
    : content;
}
