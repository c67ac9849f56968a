import { utcOf } from '../../model/post.ts';
import type { Person } from '../core/contacts.ts';
import type { SiteResponse } from '../core/response.ts';

/** The fields of a response that are shown publicly. They make up the JSON at `/responses/KEY.json`. */
export interface PublicResponse
  extends Pick<
    SiteResponse,
    'id' | 'parentId' | 'protocol' | 'url' | 'html' | 'text' | 'title' | 'contentWarning' | 'emoji'
  > {
  author: Person;
  /** A UTC timestamp. */
  published: string;
}

export type PublicResponses = Record<'replies' | 'likes' | 'reposts' | 'mentions', PublicResponse[]>;

/** Groups a post's approved responses by kind, keeping their order, and removes duplicates and private fields. */
export function publicResponses(approved: SiteResponse[]): PublicResponses {
  const shownAs = firstCopies(approved);
  const shown = approved.filter(({ id }) => shownAs.get(id) === id);
  const ofKind = (wanted: SiteResponse['kind']): SiteResponse[] => shown.filter(({ kind }) => kind === wanted);

  function published(response: SiteResponse): PublicResponse {
    const { id, protocol, author, url, html, text, title, contentWarning, emoji } = response;
    const parentId = response.parentId && shownAs.get(response.parentId);
    const words = { html, text, title, contentWarning, emoji };
    return { id, parentId, protocol, author, url, published: utcOf(response.published), ...words };
  }
  return {
    replies: ofKind('reply').map(published),
    likes: oncePerPerson(ofKind('like')).map(published),
    reposts: oncePerPerson(ofKind('repost')).map(published),
    mentions: ofKind('mention').map(published),
  };
}

/**
 * Maps each response's id to the id under which it is shown. A site may send the same post by several protocols, and
 * only the copy that was received first is shown.
 */
function firstCopies(responses: SiteResponse[]): Map<string, string> {
  const firsts = new Map<string, SiteResponse>();
  const shownAs = new Map<string, string>();
  for (const response of responses.toSorted((a, b) => a.received - b.received)) {
    const key = `${response.kind} ${response.url}`;
    const first = firsts.get(key) ?? response;
    firsts.set(key, first);
    shownAs.set(response.id, first.protocol === response.protocol ? response.id : first.id);
  }
  return shownAs;
}

/** Keeps one like or repost for each author and emoji. Those of a reply do not count for the post, and are left out. */
function oncePerPerson(responses: SiteResponse[]): SiteResponse[] {
  const ofPost = responses.filter(({ parentId }) => !parentId);
  const keyOf = ({ author, emoji }: SiteResponse): string => JSON.stringify([author.id, author.url, emoji]);
  return [...new Map(ofPost.map((response) => [keyOf(response), response])).values()];
}
