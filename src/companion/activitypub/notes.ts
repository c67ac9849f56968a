import { HTTPException } from 'hono/http-exception';
import type { As2 } from '../../feeds/as2.ts';
import { escapeHtml } from '../../model/escape.ts';
import type { Person } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import type { Incoming, SiteResponse } from '../core/response.ts';
import { htmlOfText, linksIn, sanitized, textOf } from '../core/sanitize.ts';
import { sql } from '../store/database.ts';
import type { Federation } from './federation.ts';
import { ownPost, PROTOCOL } from './ids.ts';
import { hasType, haveSameOrigin, idOf, idsOf, isObject, isPublic, stringOf, timeOf, valuesOf } from './json.ts';
import { isFirstWordOf } from './overtaken.ts';

const NOTE_TYPES = ['Note', 'Article', 'Page', 'Question', 'Image', 'Video', 'Audio', 'Event'];
const MOST_LINKS = 8;

export function notTheirs(): HTTPException {
  return new HTTPException(403, { message: "The object is not the actor's own." });
}

export async function sentBy(core: Core, author: string, source: string): Promise<SiteResponse | undefined> {
  return (await core.responses.where(sql`protocol = ${PROTOCOL} AND author_id = ${author} AND source = ${source}`))[0];
}

/** Returns whether the owner follows this actor, and the actor has accepted. */
export async function isFollowed(core: Core, id: string): Promise<boolean> {
  return (await core.followings.get(PROTOCOL, id))?.state === 'active';
}

/** Stores a remote post, or an edit of one, as a response if it concerns the site. Call this inside a transaction. */
export async function receiveNote(federation: Federation, author: Person, note: As2, isEdit: boolean): Promise<void> {
  const { core } = federation;
  if (!hasType(note, ...NOTE_TYPES)) return;
  const source = idOf(note.id);
  if (!source || !haveSameOrigin(source, author.id) || !idsOf(note.attributedTo).includes(author.id)) throw notTheirs();

  const before = await sentBy(core, author.id, source);
  const edited = timeOf(note.updated) ?? 0;
  // A repeated Create is ignored, and so is an edit of an unknown post or one older than the stored version. The
  // response's `details` holds the time of its last edit.
  if (isEdit ? !before || edited < Number(before.details) : before) return;
  const html = htmlOf(note);
  const place = await placeOf(federation, author, note, sanitized(html, source));
  if (!place) return before && core.responses.remove(before.id);
  if (!isEdit && !(await isFirstWordOf(core, author.id, source))) return;

  // Only the summary of a Note, a Question or a sensitive post is a content warning. Otherwise it is an excerpt.
  const warning = hasType(note, 'Note', 'Question') || note.sensitive === true ? stringOf(note.summary) : undefined;
  await core.responses.receive({
    ...place,
    protocol: PROTOCOL,
    source,
    author,
    html,
    url: idOf(note.url),
    published: timeOf(note.published),
    isPrivate: !isPublic(note),
    title: stringOf(note.name),
    contentWarning: warning && textOf(sanitized(warning, source)),
    hashtags: tagsOf(note, 'Hashtag').flatMap(({ name }) => stringOf(name)?.replace(/^#/, '') ?? []),
    mentionIds: idsOf(tagsOf(note, 'Mention')),
    details: edited,
  });
}

/**
 * Decides how a remote post relates to the site: as a reply, a mention (by quote, link or address), or a post by
 * somebody whom the owner follows. Returns undefined if it is none of these.
 */
async function placeOf(
  { core, ids }: Federation,
  author: Person,
  note: As2,
  html: string,
): Promise<Pick<Incoming, 'kind' | 'postId' | 'inReplyTo'> | undefined> {
  const inReplyTo = idOf(note.inReplyTo);
  const answered = await ownPost(core, inReplyTo);
  if (answered) return { kind: 'reply', postId: answered.id };
  const parent = inReplyTo ? await core.responses.find(inReplyTo) : undefined;
  if (parent?.postId && !parent.isPrivate) return { kind: 'reply', inReplyTo };

  const quotes = idsOf([note.quote, note.quoteUrl, note.quoteUri, note._misskey_quote]);
  for (const url of [...quotes, ...linksIn(html).slice(0, MOST_LINKS)]) {
    const named = await ownPost(core, url);
    if (named) return { kind: 'mention', postId: named.id };
  }
  if ([note.to, note.cc, tagsOf(note, 'Mention')].flatMap(idsOf).includes(ids.actor)) return { kind: 'mention' };
  return (await isFollowed(core, author.id)) ? { kind: 'post' } : undefined;
}

/** Returns a remote post's unsanitized HTML. Attachments become links, because the site never loads remote media. */
function htmlOf(note: As2): string {
  const [translated] = isObject(note.contentMap) ? Object.values(note.contentMap) : [];
  const content = stringOf(note.content) ?? stringOf(translated) ?? '';
  const isText = note.mediaType === 'text/markdown' || note.mediaType === 'text/plain';
  const attachments = valuesOf(note.attachment).filter(isObject).slice(0, MOST_LINKS);
  const links = attachments.map(({ url, name }) => {
    const href = idOf(url);
    return href ? `<p><a href="${escapeHtml(href)}">${escapeHtml(stringOf(name) ?? 'Attachment')}</a></p>` : '';
  });
  return [isText ? htmlOfText(content) : content, ...links].join('');
}

function tagsOf(note: As2, type: string): As2[] {
  return valuesOf(note.tag)
    .filter(isObject)
    .filter((tag) => hasType(tag, type));
}
