// Reads a Mastodon archive: the ActivityPub activities of `outbox.json`, the account in `actor.json`, and the media
// files. The outbox has direct and followers-only posts too. Likes, bookmarks and the account's key are not read.

import { isWebUrl } from '../../../config/values.ts';
import { sanitizeComment } from '../../../content/comments/sanitize-comment.ts';
import { UserError } from '../../../model/problem.ts';
import type { ExportedEntry, ExportedProfile, PlatformExport, ReaderContext } from '../export.ts';
import { convertDate } from '../files/dates.ts';
import { EXPORT_AGAIN } from '../files/export-folder.ts';
import { type JsonRecord, readList, readRecord, readRecords, readString } from '../files/loose-json.ts';
import {
  createElement,
  type HtmlNode,
  parseHtml,
  readPlainText,
  readRawText,
  rewriteElements,
  select,
  serializeHtml,
} from '../html/tree.ts';

/** The spellings of the address that means everybody (ActivityPub, section 5.6). */
const PUBLIC_ADDRESSES = new Set<unknown>(['https://www.w3.org/ns/activitystreams#Public', 'as:Public', 'Public']);
const THREAD_NAME_WORDS = 6;
const MAX_THREAD_NAME_LENGTH = 40;

export function readMastodonExport([outboxPath = '']: string[], { folder, problems }: ReaderContext): PlatformExport {
  const { orderedItems } = readRecord(folder.readJson(outboxPath));
  if (!Array.isArray(orderedItems))
    throw new UserError('The outbox has no `orderedItems`.', EXPORT_AGAIN, { file: outboxPath });
  const actorPath = outboxPath.replace(/outbox\.json$/, 'actor.json');
  const actor = folder.locate(actorPath) ? readRecord(folder.readJson(actorPath)) : {};

  const activities = readRecords(orderedItems);
  const notesByEntry = new Map<ExportedEntry, JsonRecord>();
  const ownIds = new Set(activities.filter(({ type }) => type === 'Create').map(({ object }) => readRecord(object).id));
  for (const [position, activity] of activities.entries()) {
    const note = readRecord(activity.object);
    const boosted = readString(note.id ?? activity.object) ?? '';
    if (activity.type === 'Create' && note.id) notesByEntry.set(readNote(note, activity), note);
    else if (activity.type !== 'Announce' || ownIds.has(boosted)) continue;
    else if (isWebUrl(boosted)) notesByEntry.set(readBoost(activity, boosted), {});
    else
      problems.warn(
        { file: `${outboxPath}, item ${position + 1}` },
        'A boost names its post by no web address, and is left out.',
        'Nothing needs to be done.',
      );
  }
  joinThreads(notesByEntry);

  const entries = [...notesByEntry.keys()];
  const profileUrl = URL.parse(
    readString(actor.url) ?? entries.find(({ url }) => url)?.url?.replace(/\/[^/]*$/, '') ?? '',
  );
  return {
    platform: 'Mastodon',
    site: {
      url: profileUrl ? `${profileUrl.origin}/` : undefined,
      isSharedHost: true,
      title: readString(actor.name) ?? readString(actor.preferredUsername),
      feedPath: `${profileUrl?.pathname ?? '/index'}.rss`,
    },
    profile: readProfile(actor),
    entries,
    *readBodies(isWanted) {
      for (const [entry, note] of notesByEntry)
        if (isWanted(entry)) yield { entry, nodes: [...convertContent(note.content), ...listPollOptions(note)] };
    },
  };
}

/** A post is public if `to` names the public, unlisted if only `cc` does, and private otherwise. */
function readAudience({ to, cc }: JsonRecord): Pick<ExportedEntry, 'status' | 'restriction'> {
  const isPublic = (addresses: unknown): boolean =>
    readList(addresses).some((address) => PUBLIC_ADDRESSES.has(address));
  if (isPublic(to)) return { status: 'published' };
  if (isPublic(cc)) return { status: 'unlisted' };
  const isForFollowers = [to, cc].flat().some((address) => String(address).endsWith('/followers'));
  return { status: 'draft', restriction: isForFollowers ? 'for followers only' : 'direct messages' };
}

/** Returns the id in a status's URI: the number after `objectId=`, or else the last segment before any `/activity`. */
function readStatusId(uri: unknown): string {
  return /objectId=(\d+)|([^/]+?)(?:\/activity)?\/?$/.exec(String(uri))?.slice(1).find(Boolean) ?? '';
}

function readNote(note: JsonRecord, activity: JsonRecord): ExportedEntry {
  const url = readString(note.url);
  const id = readStatusId(note.id);
  const attachments = readRecords(note.attachment).map((file) => ({
    path: readString(file.url) ?? '',
    alt: readString(file.name),
  }));
  const activityAudience = readAudience(activity);
  return {
    id,
    kind: 'post',
    // If the activity and its post disagree, the narrower audience counts.
    ...(activity.to && activityAudience.restriction
      ? activityAudience
      : readAudience(note.to || note.cc ? note : activity)),
    slug: id,
    url,
    otherUrls: [String(note.id)],
    guid: url,
    date: convertDate(note.published ?? activity.published),
    updated: convertDate(note.updated),
    lang: Object.keys(readRecord(note.contentMap))[0],
    contentWarning:
      readString(note.summary) ?? (note.sensitive === true && attachments.length > 0 ? 'Sensitive media' : undefined),
    tags: readRecords(note.tag)
      .filter(({ type }) => type === 'Hashtag')
      .map(({ name }) => ({ name: String(name).replace(/^#/, '') })),
    attachments,
    replyTo: [readString(note.inReplyTo)].find((target) => target && isWebUrl(target)),
    hasHashtags: true,
  };
}

function readBoost(activity: JsonRecord, repost: string): ExportedEntry {
  const id = readStatusId(activity.id);
  return { id, kind: 'post', ...readAudience(activity), slug: id, date: convertDate(activity.published), repost };
}

/** Gives a thread's name to each public post that answers, or is answered by, another of the author's public posts. */
function joinThreads(notesByEntry: Map<ExportedEntry, JsonRecord>): void {
  const listed = [...notesByEntry]
    .filter(([{ status }]) => status === 'published')
    .sort(([a], [b]) => (a.date ?? '').localeCompare(b.date ?? ''));
  const firstPosts = new Map<unknown, ExportedEntry>();
  const usedNames = new Set<string>();
  for (const [entry, note] of listed) {
    const first = note.inReplyTo ? firstPosts.get(note.inReplyTo) : undefined;
    firstPosts.set(note.id, first ?? entry);
    if (!first) continue;
    if (!first.thread) {
      // The name is shown outside a content warning, so it does not quote the text behind one.
      const text =
        first.contentWarning ?? readPlainText(serializeHtml(convertContent(notesByEntry.get(first)?.content))) ?? '';
      // The name is the first few words of the thread's first post, without its mentions and URLs.
      const words = text
        .split(' ')
        .filter((word) => /[\p{L}\p{N}]/u.test(word) && !/^@|:\/\//.test(word))
        .slice(0, THREAD_NAME_WORDS)
        .join(' ');
      const name = [...words]
        .slice(0, MAX_THREAD_NAME_LENGTH)
        .join('')
        .replace(/[^\p{L}\p{M}\p{N} '’-]/gu, '')
        .trim();
      first.thread = name && !usedNames.has(name.toLowerCase()) ? name : `${name} ${first.id}`.trim();
      usedNames.add(name.toLowerCase());
    }
    entry.thread = first.thread;
  }
}

/** Mentions become plain links, so that the people whom an old post names are not notified again. */
function convertContent(html: unknown): HtmlNode[] {
  return rewriteElements(
    parseHtml(sanitizeComment(readString(html) ?? '')),
    ({ tag, attributes: { href }, children }) => {
      if (tag !== 'a') return undefined;
      const isHashtag = /^#[\p{L}\p{M}\p{N}_]+$/u.test(readRawText(children));
      return [createElement('a', { href, class: isHashtag ? 'hashtag' : undefined }, children)];
    },
  );
}

/** Returns a poll's options with their votes as lines of a paragraph, since a status (a short post) has no lists. */
function listPollOptions(note: JsonRecord): HtmlNode[] {
  const lines = readRecords(note.oneOf ?? note.anyOf).flatMap(({ name, replies }) => [
    `◦ ${readString(name) ?? ''} (${readString(readRecord(replies).totalItems) ?? 0})`,
    createElement('br'),
  ]);
  return [createElement('p', {}, lines)];
}

function readProfile(actor: JsonRecord): ExportedProfile {
  const fields = readRecords(actor.attachment).map(({ name, value }) => {
    const nodes = convertContent(value);
    return { name: readString(name), nodes, url: select(nodes, 'a')?.attributes.href };
  });
  const textFields = fields
    .filter(({ url }) => !url)
    .map(({ name, nodes }) => createElement('p', {}, [`${name}: `, ...nodes]));
  return {
    name: readString(actor.name),
    username: readString(actor.preferredUsername),
    // The bio is written without hashtags, so theirs stay links.
    bio: rewriteElements(
      [...convertContent(actor.summary), ...textFields],
      ({ tag, attributes: { href }, children }) => (tag === 'a' ? [createElement('a', { href }, children)] : undefined),
    ),
    avatar: readString(readRecord(actor.icon).url),
    cover: readString(readRecord(actor.image).url),
    links: fields.flatMap(({ name, url }) => (url ? { name, url } : [])),
    alsoKnownAs: [readString(actor.id) ?? ''].filter(isWebUrl),
  };
}
