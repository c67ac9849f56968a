import { utcOf } from '../../model/post.ts';
import type { Person } from '../core/contacts.ts';
import type { SiteResponse } from '../core/response.ts';

/** All that the public is told of a response. */
export interface PublicResponse
  extends Pick<
    SiteResponse,
    'id' | 'parentId' | 'protocol' | 'url' | 'html' | 'text' | 'title' | 'contentWarning' | 'emoji'
  > {
  author: Person;
  /** In the form of `Moment.utc`. */
  published: string;
}

export type PublicResponses = Record<'replies' | 'likes' | 'reposts' | 'mentions', PublicResponse[]>;

/** From a post's approved responses, in their order. */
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

/** A site may send one post by several protocols. Maps each id to that of the copy that came first. */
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

/** Likes and reposts of a reply are not the post's, and are left out. */
function oncePerPerson(responses: SiteResponse[]): SiteResponse[] {
  const ofPost = responses.filter(({ parentId }) => !parentId);
  const keyOf = ({ author, emoji }: SiteResponse): string => JSON.stringify([author.id, author.url, emoji]);
  return [...new Map(ofPost.map((response) => [keyOf(response), response])).values()];
}
