import { hash } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import type { Filterable } from '../../model/filter.ts';
import { isShortUrl } from './bounds.ts';
import { type Person, tidyPerson } from './contacts.ts';
import { linksIn, sanitized, textOf } from './sanitize.ts';

// A "response" is something that a person on another server sent, such as a reply or a like. This file has its types
// and its normalization. Responses are stored as JSON, so their field names cannot change.

/** A `post` is not a response to this site: it is by somebody whom the owner follows, and appears only in the inbox. */
export type ResponseKind = 'reply' | 'like' | 'repost' | 'mention' | 'post';

/** A response as a protocol submits it, after verifying its author. */
export interface Incoming {
  protocol: string;
  /** The response's id in its protocol. Submitting the same source again, by the same author, edits the response. */
  source: string;
  author: Person;
  kind: ResponseKind;
  /**
   * The id of the site's post that the response is about. A reply to another response inherits that response's post.
   */
  postId?: string;
  /** The `source` or URL of the response that this one replies to. */
  inReplyTo?: string;
  /** The page where a reader can open the response. */
  url?: string;
  published?: number;
  /** True if the response was not addressed to the public, so that only the owner may see it. */
  isPrivate?: boolean;
  /** The HTML as it was received. `normalizeResponse` sanitizes it. */
  html?: string;
  title?: string;
  contentWarning?: string;
  /** The emoji, if a like is an emoji reaction. */
  emoji?: string;
  hashtags?: string[];
  mentionIds?: string[];
  /** Data that only the response's protocol understands. It is stored unchanged. */
  details?: unknown;
}

/**
 * A response's moderation state. Only `approved` responses are shown publicly, and `held` ones await the owner. `inbox`
 * is for what has no public place: followed people's posts, private messages and mentions of no particular post.
 */
export type ResponseState = 'held' | 'approved' | 'rejected' | 'inbox';

export interface SiteResponse extends Omit<Incoming, 'inReplyTo'> {
  id: string;
  /** The id of the response that this one replies to. */
  parentId?: string;
  state: ResponseState;
  url: string;
  published: number;
  received: number;
  /** The sanitized HTML. */
  html: string;
  text: string;
}

/** A response that has been normalized, but not yet given a moderation state. */
export type Unjudged = Omit<SiteResponse, 'state' | 'received'>;

/**
 * Sanitizes an incoming response, limits its size and assigns its id. The id is a hash that includes the author, so
 * nobody can replace a response that somebody else sent.
 */
export function tidied({ inReplyTo: _, ...incoming }: Incoming, parent: SiteResponse | undefined): Unjudged {
  const { protocol, source, kind, published = Date.now() } = incoming;
  const author = tidyPerson(incoming.author);
  const url = [incoming.url ?? '', source].find((one) => isWebUrl(one) && isShortUrl(one)) ?? author.url;
  // Likes and reposts are shown without moderation, so they must not carry any text.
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

/** Matches a single emoji, or the `:shortcode:` of a server's custom emoji. */
const EMOJI = /^(\p{RGI_Emoji}|\p{Extended_Pictographic}|:[\w@.\-]{1,40}:)$/v;

/** Extracts the authors, hashtags, links and mentions that the config's `filters` are matched against. */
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
