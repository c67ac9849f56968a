import { hash } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import type { Filterable } from '../../model/filter.ts';
import { isShortUrl } from './bounds.ts';
import { type Person, tidyPerson } from './contacts.ts';
import { linksIn, sanitized, textOf } from './sanitize.ts';

/** A `post` answers nothing of ours: it is by somebody the owner follows, and shows only in the inbox. */
export type ResponseKind = 'reply' | 'like' | 'repost' | 'mention' | 'post';

/** What a protocol hands in, once it is sure of the author. */
export interface Incoming {
  protocol: string;
  /** Its id in its protocol. Handing in the same one again, by the same author, is an edit. */
  source: string;
  author: Person;
  kind: ResponseKind;
  /** The post of ours that it is about. A reply to a response takes that one's. */
  postId?: string;
  /** The `source` or URL of the response that it answers. */
  inReplyTo?: string;
  /** Where a reader can open it. */
  url?: string;
  published?: number;
  /** Not for the public, so only the owner sees it. */
  isPrivate?: boolean;
  /** As it came. It is sanitized here. */
  html?: string;
  title?: string;
  contentWarning?: string;
  /** For a like that is a reaction. */
  emoji?: string;
  hashtags?: string[];
  mentionIds?: string[];
  /** The protocol's own, kept as it is. */
  details?: unknown;
}

/** Only `approved` ever shows in public. `inbox` is for what has no place there: posts, and private messages. */
export type ResponseState = 'held' | 'approved' | 'rejected' | 'inbox';

export interface SiteResponse extends Omit<Incoming, 'inReplyTo'> {
  id: string;
  parentId?: string;
  state: ResponseState;
  url: string;
  published: number;
  received: number;
  /** Sanitized. */
  html: string;
  text: string;
}

export type Unjudged = Omit<SiteResponse, 'state' | 'received'>;

/** The id covers the author, so nobody can replace what somebody else sent. */
export function tidied({ inReplyTo: _, ...incoming }: Incoming, parent: SiteResponse | undefined): Unjudged {
  const { protocol, source, kind, published = Date.now() } = incoming;
  const author = tidyPerson(incoming.author);
  const url = [incoming.url ?? '', source].find((one) => isWebUrl(one) && isShortUrl(one)) ?? author.url;
  // A like or a repost shows without approval, so it may carry no words.
  const hasWords = kind !== 'like' && kind !== 'repost';
  const html = hasWords ? sanitized(incoming.html ?? '', url) : '';
  return {
    ...incoming,
    id: hash('sha256', JSON.stringify([protocol, author.id, source])).slice(0, 32),
    author,
    url,
    postId: incoming.postId ?? parent?.postId,
    parentId: parent?.id,
    published: Number.isFinite(published) ? Math.round(Math.min(Math.max(published, 0), Date.now())) : Date.now(),
    html,
    text: textOf(html),
    title: hasWords ? incoming.title?.slice(0, 300) : undefined,
    contentWarning: hasWords ? incoming.contentWarning?.slice(0, 500) : undefined,
    emoji: EMOJI.exec(incoming.emoji ?? '')?.[0],
    hashtags: incoming.hashtags?.slice(0, 100).map((tag) => tag.slice(0, 100)),
    mentionIds: incoming.mentionIds?.slice(0, 100),
  };
}

/** One emoji, or the name of a server's own. */
const EMOJI = /^(\p{RGI_Emoji}|\p{Extended_Pictographic}|:[\w@.\-]{1,40}:)$/v;

export function filterableResponse({ author, hashtags = [], mentionIds = [], html, text }: Unjudged): Filterable {
  const inText = [...text.matchAll(/(?<![\p{L}\p{N}])#([\p{L}\p{M}\p{N}_]+)/gu)].map(([, name = '']) => name);
  const links = [...linksIn(html), ...(text.match(/https?:\/\/\S+/g) ?? [])];
  return {
    userIds: [author.id, author.url, author.handle ?? author.id],
    hashtags: [...hashtags, ...inText],
    links,
    mentionIds,
  };
}
