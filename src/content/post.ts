import { isPicture } from '../media/formats.ts';
import { defaultGuid } from '../model/ids.ts';
import type { Change, FieldValues, Mention, Moment, Photo, Post, Target } from '../model/post.ts';
import { utcOf } from '../model/post.ts';
import type { Tag } from '../model/tag.ts';
import { targetsOf } from '../model/targets.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { type AlbumPhoto, albumCover, albumPhotos, photoPosts } from './album.ts';
import { attachmentsOf } from './attachments.ts';
import { momentOf } from './dates.ts';
import type { Entry } from './entry.ts';
import { excerptOf } from './excerpt.ts';
import { toFieldValues } from './field-values.ts';
import type { PostFields } from './fields.ts';
import { matcherOf } from './globs.ts';
import type { History, Past } from './history/history.ts';
import { customOf, foreignType, typeOf } from './post-type.ts';
import type { Reading } from './reading.ts';
import type { Text } from './texts/texts.ts';
import { Uses } from './uses.ts';

const NO_PICTURES: Pictures = { photos: [] };

/** The main image of a photo post or the cover of an album, and an album's photos. */
interface Pictures {
  photo?: Photo;
  photos: AlbumPhoto[];
}

/**
 * Builds the model of a post from its catalog entry, its compiled text and its git history. Marks the images and files
 * that it uses for publishing.
 */
export async function makePost(entry: Entry, markup: Text, tags: Tag[], reading: Reading): Promise<Post> {
  const { config, siteId, history, linker, problems } = reading;
  const { source, id, path, published } = entry;
  const { fields } = source;
  const type = typeOf(source, markup, problems);
  const uses = new Uses(source, reading.files, problems);

  const isPictured = type === 'photo' || type === 'album';
  const linking = linker.body(markup, { uses, path }, isPictured);
  // Most posts have no photo or attachment, and so skip the work of loading them.
  const [body, attachments, { photo, photos }] =
    isPictured || fields.attachments.length > 0
      ? await Promise.all([linking, attachmentsOf(fields, uses, problems), picturesOf(type, fields, uses, reading)])
      : [await linking, [], NO_PICTURES];
  const values = toFieldValues(fields);
  const past = history.pastOf(id, source, published, [...uses.paths, ...formerPhotos(type, source, history)]);
  const updated = updatedOf(entry, past, reading);
  const edits = past.edits.length > 0 ? past.edits : declaredEdits(updated, past.arrived);
  const { location } = fields;

  const post: Post = {
    id,
    guid: fields.guid ?? defaultGuid(siteId, id),
    digest: uses.digest,
    type,
    custom: customOf(source, problems),
    file: source.file,
    path,
    aliases: fields.aliases,
    published,
    updated,
    arrived: past.arrived,
    relistings: past.relistings,
    edits,
    version: Math.max(past.version, edits.length + 1),
    returns: past.returns,
    draft: fields.draft || entry.scheduled,
    unlisted: fields.unlisted,
    ...values,
    excerpt: excerptOf(values.summary, markup.opening),
    body,
    tags,
    lang: fields.lang ?? config.lang,
    mentions: mentionsOf(fields, values, markup),
    replyTo: fields.reply_to ?? impliedReply(fields),
    repost: type === 'repost' ? fields.repost : undefined,
    photo,
    photos: [],
    attachments,
    annotations: fields.annotations,
    extra: {
      ...source.extra,
      ...(foreignType(fields) && { type: foreignType(fields) }),
      ...(typeof location === 'string' && { location }),
      ...(type !== 'album' && fields.cover !== undefined && { cover: fields.cover }),
      ...(type !== 'custom' && fields.content !== undefined && { content: fields.content }),
    },
  };
  if (photos.length > 0) post.photos = photoPosts(post, photos, siteId);
  return post;
}

async function picturesOf(type: Post['type'], fields: PostFields, uses: Uses, reading: Reading): Promise<Pictures> {
  if (type === 'album') {
    const photos = await albumPhotos(fields.photos, uses, reading);
    return { photo: await albumCover(fields, photos, uses), photos };
  }
  if (type !== 'photo' || !fields.photo) return NO_PICTURES;
  const image = await uses.imageNamed(fields.photo, uses.source.placeOfKey('photo'));
  return { photo: image && { image, alt: fields.alt ?? '' }, photos: [] };
}

/**
 * Returns the front matter's `updated` or, if that is absent or in the future, the date of the last edit in git. A feed
 * that is dated in the future would seem never to change. Returns undefined unless the date is after the post's own.
 */
function updatedOf({ source, published }: Entry, past: Past, { config, now }: Reading): Moment | undefined {
  const { updated } = source.fields;
  const declared = updated && momentOf(updated, config.timezone);
  const moment = declared && declared.utc <= utcOf(now.getTime()) ? declared : past.lastEdited;
  return moment && moment.utc > published.utc ? moment : undefined;
}

/**
 * Turns the `updated` date into an edit, for a post with no edit in git, so that other servers still hear of the
 * change.
 */
function declaredEdits(updated: Moment | undefined, arrived: string): Change[] {
  return updated && updated.utc > arrived ? [{ key: updated.utc, at: updated.utc, arrived: updated.utc }] : [];
}

/**
 * Collects the mentions of the front matter, of the posts that this one refers to, and of the text. Those of the front
 * matter come first and keep their order, since Tent's `^[name](0)` syntax refers to them by index.
 */
function mentionsOf(fields: PostFields, values: FieldValues, markup: Text): Mention[] {
  const mentions: Mention[] = [...fields.mentions];
  for (const tent of targetsOf(values).map(({ target }) => target.tent)) {
    if (tent && !mentions.some(({ entity, post }) => entity === tent.entity && post === tent.post)) mentions.push(tent);
  }
  if (markup.mentions.length === 0) return mentions;
  const mentioned = new Set(mentions.map(({ entity }) => entity));
  for (const { id, name } of markup.mentions) {
    if (!mentioned.has(id)) mentions.push({ entity: id, name });
    mentioned.add(id);
  }
  return mentions;
}

/**
 * Finds the post that this one replies to in Tent's way, by mentioning it. A Tent repost also mentions its original,
 * and that mention is not a reply.
 */
function impliedReply({ mentions, repost }: PostFields): Target | undefined {
  const { entity, post } = mentions.find((mention) => mention.post && mention.post !== repost?.tent?.post) ?? {};
  return entity && post ? { url: profileUrlOf(entity), tent: { entity, post } } : undefined;
}

/**
 * Lists every image in the git history that an album's `photos` match, including deleted ones, since removing a photo
 * is an edit of the album.
 */
function formerPhotos(type: Post['type'], { path, fields }: Entry['source'], history: History): string[] {
  if (type !== 'album') return [];
  const matchers = fields.photos.map(({ file }) => matcherOf(file, path));
  return history.files.filter((file) => isPicture(file) && matchers.some((matches) => matches('content', file)));
}
