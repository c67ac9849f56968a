import { toUtcTimestamp } from '../../../model/post.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import type { StoredResponse } from '../../core/response.ts';

/**
 * The public fields of a response, which is a reply, like, repost or mention that another server sent about a post.
 * They make up the JSON at `/responses/KEY.json`, where KEY stands for the post's id.
 */
export interface PublicResponse
  extends Pick<
    StoredResponse,
    'id' | 'parentId' | 'protocol' | 'url' | 'html' | 'text' | 'title' | 'contentWarning' | 'emoji'
  > {
  author: RemotePerson;
  /** A UTC timestamp. */
  published: string;
}

export type PublicResponses = Record<'replies' | 'likes' | 'reposts' | 'mentions', PublicResponse[]>;

/** Groups a post's approved responses by kind, keeping their order, and removes duplicates and private fields. */
export function toPublicResponses(approved: StoredResponse[]): PublicResponses {
  const canonicalIds = mapToCanonicalIds(approved);
  const shown = approved.filter(({ id }) => canonicalIds.get(id) === id);
  const filterByKind = (expectedKind: StoredResponse['kind']): StoredResponse[] =>
    shown.filter(({ kind }) => kind === expectedKind);

  function toPublicResponse(response: StoredResponse): PublicResponse {
    const { id, protocol, author, url, html, text, title, contentWarning, emoji } = response;
    const parentId = response.parentId && canonicalIds.get(response.parentId);
    const content = { html, text, title, contentWarning, emoji };
    return { id, parentId, protocol, author, url, published: toUtcTimestamp(response.published), ...content };
  }
  return {
    replies: filterByKind('reply').map(toPublicResponse),
    likes: dedupeByAuthor(filterByKind('like')).map(toPublicResponse),
    reposts: dedupeByAuthor(filterByKind('repost')).map(toPublicResponse),
    mentions: filterByKind('mention').map(toPublicResponse),
  };
}

/**
 * Maps each response's id to the id under which it is shown. A site may send the same post by several protocols, and
 * only the copy that was received first is shown.
 */
function mapToCanonicalIds(responses: StoredResponse[]): Map<string, string> {
  const firstByKey = new Map<string, StoredResponse>();
  const canonicalIds = new Map<string, string>();
  for (const response of responses.toSorted((a, b) => a.received - b.received)) {
    const key = `${response.kind} ${response.url}`;
    const first = firstByKey.get(key) ?? response;
    firstByKey.set(key, first);
    canonicalIds.set(response.id, first.protocol === response.protocol ? response.id : first.id);
  }
  return canonicalIds;
}

/** Keeps one like or repost for each author and emoji. Likes and reposts of a reply to the post are left out. */
function dedupeByAuthor(responses: StoredResponse[]): StoredResponse[] {
  const topLevel = responses.filter(({ parentId }) => !parentId);
  const toKey = ({ author, emoji }: StoredResponse): string => JSON.stringify([author.id, author.url, emoji]);
  return [...new Map(topLevel.map((response) => [toKey(response), response])).values()];
}
