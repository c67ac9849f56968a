import { HTTPException } from 'hono/http-exception';
import type { As2Object } from '../../../feeds/as2.ts';
import { escapeHtml } from '../../../model/escape.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import type { IncomingResponse, StoredResponse } from '../../core/response.ts';
import {
  extractSanitizedLinks,
  plainTextToHtml,
  sanitizedHtmlToText,
  sanitizeRemoteHtml,
} from '../../core/sanitize.ts';
import { sql } from '../../store/database.ts';
import type { ActivityPubContext } from './context.ts';
import { ACTIVITYPUB_PROTOCOL, findLocalPost } from './ids.ts';
import {
  asNonEmptyString,
  extractId,
  extractIds,
  hasType,
  haveSameOrigin,
  isAddressedToPublic,
  isObject,
  parseTimestamp,
  toArray,
} from './json.ts';
import { markSeenIfNew } from './out-of-order.ts';

// Turns other servers' posts ("notes") into responses: the companion's records of replies, mentions, and posts by the
// people whom the owner follows.

const NOTE_TYPES = ['Note', 'Article', 'Page', 'Question', 'Image', 'Video', 'Audio', 'Event'];
/** How many of a post's links are checked for being the site's own. */
const MAX_LINKS_CHECKED = 8;
const MAX_ATTACHMENTS = 8;

/** Creates the 403 for an actor who acts on somebody else's object. */
export function createNotAuthorError(): HTTPException {
  return new HTTPException(403, { message: "The object is not the actor's own." });
}

export async function findResponseByAuthor(
  core: Core,
  authorId: string,
  objectId: string,
): Promise<StoredResponse | undefined> {
  const [response] = await core.responses.select(
    sql`protocol = ${ACTIVITYPUB_PROTOCOL} AND author_id = ${authorId} AND source = ${objectId}`,
  );
  return response;
}

/** Returns whether the owner follows this actor, and the actor has accepted. */
export async function isFollowed(core: Core, id: string): Promise<boolean> {
  return (await core.followings.get(ACTIVITYPUB_PROTOCOL, id))?.state === 'active';
}

/** Stores a remote post, or an edit of one, as a response if it concerns the site. Call this inside a transaction. */
export async function receiveNote(
  federation: ActivityPubContext,
  author: RemotePerson,
  note: As2Object,
  isEdit: boolean,
): Promise<void> {
  const { core } = federation;
  if (!hasType(note, ...NOTE_TYPES)) return;
  const noteId = extractId(note.id);
  if (!noteId || !haveSameOrigin(noteId, author.id) || !extractIds(note.attributedTo).includes(author.id))
    throw createNotAuthorError();

  const previous = await findResponseByAuthor(core, author.id, noteId);
  const editedAt = parseTimestamp(note.updated) ?? 0;
  // A repeated Create is ignored, and so is an edit of an unknown post or one older than the stored version. The
  // response's `details` holds the time of its last edit.
  if (!isEdit && previous) return;
  if (isEdit && (!previous || editedAt < Number(previous.details))) return;
  const rawHtml = buildNoteHtml(note);
  const classification = await classifyNote(federation, author, note, sanitizeRemoteHtml(rawHtml, noteId));
  if (!classification) {
    // An edit can make a stored post stop concerning the site.
    if (previous) await core.responses.remove(previous.id);
    return;
  }
  // An object that has been seen before is a repeat, or its Delete arrived first.
  if (!isEdit && !(await markSeenIfNew(core, author.id, noteId))) return;

  // Only the summary of a Note, a Question or a sensitive post is a content warning. Otherwise it is an excerpt.
  const warning =
    hasType(note, 'Note', 'Question') || note.sensitive === true ? asNonEmptyString(note.summary) : undefined;
  await core.responses.receive({
    ...classification,
    protocol: ACTIVITYPUB_PROTOCOL,
    source: noteId,
    author,
    // The store sanitizes this before saving it.
    html: rawHtml,
    url: extractId(note.url),
    published: parseTimestamp(note.published),
    isPrivate: !isAddressedToPublic(note),
    title: asNonEmptyString(note.name),
    contentWarning: warning && sanitizedHtmlToText(sanitizeRemoteHtml(warning, noteId)),
    hashtags: listTags(note, 'Hashtag').flatMap(({ name }) => asNonEmptyString(name)?.replace(/^#/, '') ?? []),
    mentionIds: extractIds(listTags(note, 'Mention')),
    details: editedAt,
  });
}

/**
 * Decides how a remote post relates to the site: as a reply, a mention (by a quote, by a link, or by naming the owner
 * as a recipient), or a post by somebody whom the owner follows. Returns undefined if it is none of these.
 */
async function classifyNote(
  { core, ids }: ActivityPubContext,
  author: RemotePerson,
  note: As2Object,
  sanitizedHtml: string,
): Promise<Pick<IncomingResponse, 'kind' | 'postId' | 'inReplyTo'> | undefined> {
  const inReplyTo = extractId(note.inReplyTo);
  const repliedPost = await findLocalPost(core, inReplyTo);
  if (repliedPost) return { kind: 'reply', postId: repliedPost.id };
  // A reply to a public response joins that response's thread.
  const parent = inReplyTo ? await core.responses.findBySourceOrUrl(inReplyTo) : undefined;
  if (parent?.postId && !parent.isPrivate) return { kind: 'reply', inReplyTo };

  // Servers name a quoted post in any of these properties.
  const quotes = extractIds([note.quote, note.quoteUrl, note.quoteUri, note._misskey_quote]);
  for (const url of [...quotes, ...extractSanitizedLinks(sanitizedHtml).slice(0, MAX_LINKS_CHECKED)]) {
    const linkedPost = await findLocalPost(core, url);
    if (linkedPost) return { kind: 'mention', postId: linkedPost.id };
  }
  const recipients = [note.to, note.cc, listTags(note, 'Mention')].flatMap(extractIds);
  if (recipients.includes(ids.actor)) return { kind: 'mention' };
  return (await isFollowed(core, author.id)) ? { kind: 'post' } : undefined;
}

/** Returns a remote post's unsanitized HTML. Attachments become links, because the site never loads remote media. */
function buildNoteHtml(note: As2Object): string {
  const [firstLocalizedContent] = isObject(note.contentMap) ? Object.values(note.contentMap) : [];
  const content = asNonEmptyString(note.content) ?? asNonEmptyString(firstLocalizedContent) ?? '';
  const isText = note.mediaType === 'text/markdown' || note.mediaType === 'text/plain';
  const attachments = toArray(note.attachment).filter(isObject).slice(0, MAX_ATTACHMENTS);
  const links = attachments.map(({ url, name }) => {
    const href = extractId(url);
    return href ? `<p><a href="${escapeHtml(href)}">${escapeHtml(asNonEmptyString(name) ?? 'Attachment')}</a></p>` : '';
  });
  return [isText ? plainTextToHtml(content) : content, ...links].join('');
}

function listTags(note: As2Object, type: string): As2Object[] {
  return toArray(note.tag)
    .filter(isObject)
    .filter((tag) => hasType(tag, type));
}
