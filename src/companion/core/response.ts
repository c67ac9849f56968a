import { hash } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import type { FilterSubject } from '../../model/filter.ts';
import { normalizePerson, type RemotePerson } from './contacts.ts';
import { extractSanitizedLinks, sanitizedHtmlToText, sanitizeRemoteHtml } from './sanitize.ts';
import { isUrlWithinLimit } from './storage-limits.ts';

// A "response" is something that a person on another server sent, such as a reply or a like. This file has its types
// and its normalization. Responses are stored as JSON, so their field names cannot change.

const ID_LENGTH = 32;
const MAX_TITLE_LENGTH = 300;
const MAX_CONTENT_WARNING_LENGTH = 500;
const MAX_HASHTAGS = 100;
const MAX_HASHTAG_LENGTH = 100;
const MAX_MENTIONS = 100;

/** A `post` is not a response to this site: it is by somebody whom the owner follows, and appears only in the inbox. */
export type ResponseKind = 'reply' | 'like' | 'repost' | 'mention' | 'post';

/** A response as a protocol submits it, after verifying its author. */
export interface IncomingResponse {
  protocol: string;
  /** The response's id in its protocol. Submitting the same source again, by the same author, edits the response. */
  source: string;
  author: RemotePerson;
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

export interface StoredResponse extends Omit<IncomingResponse, 'inReplyTo'> {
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
export type NormalizedResponse = Omit<StoredResponse, 'state' | 'received'>;

/**
 * Sanitizes an incoming response, limits its size and assigns its id. The id is a hash that includes the author, so
 * nobody can replace a response that somebody else sent.
 */
export function normalizeResponse(
  { inReplyTo: _, ...incoming }: IncomingResponse,
  parent: StoredResponse | undefined,
): NormalizedResponse {
  const { protocol, source, kind, published = Date.now() } = incoming;
  const author = normalizePerson(incoming.author);
  const url =
    [incoming.url ?? '', source].find((candidate) => isWebUrl(candidate) && isUrlWithinLimit(candidate)) ?? author.url;
  // Likes and reposts are shown without moderation, so they must not carry any text.
  const allowsText = kind !== 'like' && kind !== 'repost';
  const html = allowsText ? sanitizeRemoteHtml(incoming.html ?? '', url) : '';
  return {
    ...incoming,
    id: hash('sha256', JSON.stringify([protocol, author.id, source])).slice(0, ID_LENGTH),
    author,
    url,
    postId: incoming.postId ?? parent?.postId,
    parentId: parent?.id,
    published: clampToPast(published),
    html,
    text: sanitizedHtmlToText(html),
    title: allowsText ? incoming.title?.slice(0, MAX_TITLE_LENGTH) : undefined,
    contentWarning: allowsText ? incoming.contentWarning?.slice(0, MAX_CONTENT_WARNING_LENGTH) : undefined,
    emoji: EMOJI.exec(incoming.emoji ?? '')?.[0],
    hashtags: incoming.hashtags?.slice(0, MAX_HASHTAGS).map((tag) => tag.slice(0, MAX_HASHTAG_LENGTH)),
    mentionIds: incoming.mentionIds?.slice(0, MAX_MENTIONS),
  };
}

/** Limits a time to whole milliseconds between 1970 and now. An invalid time becomes now. */
function clampToPast(time: number): number {
  const now = Date.now();
  return Number.isFinite(time) ? Math.round(Math.min(Math.max(time, 0), now)) : now;
}

/** Matches a single emoji, or the `:shortcode:` of a server's custom emoji. */
const EMOJI = /^(\p{RGI_Emoji}|\p{Extended_Pictographic}|:[\w@.\-]{1,40}:)$/v;
/** Matches a `#` that does not follow a letter or digit, and captures the word after it. */
const HASHTAG = /(?<![\p{L}\p{N}])#([\p{L}\p{M}\p{N}_]+)/gu;

/** Extracts the authors, hashtags, links and mentions that the config's `filters` are matched against. */
export function toFilterableResponse({
  author,
  hashtags = [],
  mentionIds = [],
  html,
  text,
}: NormalizedResponse): FilterSubject {
  const hashtagsInText = [...text.matchAll(HASHTAG)].map(([, name = '']) => name);
  const links = [...extractSanitizedLinks(html), ...(text.match(/https?:\/\/\S+/g) ?? [])];
  return {
    userIds: [author.id, author.url, author.handle ?? author.id],
    hashtags: [...hashtags, ...hashtagsInText],
    links,
    mentionIds,
  };
}
