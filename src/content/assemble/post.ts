import { isImageFile } from '../../media/formats.ts';
import { defaultGuid } from '../../model/ids.ts';
import type { ContentChange, FieldValues, Photo, Post, PostDate, PostMention, PostTarget } from '../../model/post.ts';
import { toUtcTimestamp } from '../../model/post.ts';
import type { Tag } from '../../model/tag.ts';
import { listPostTargets } from '../../model/targets.ts';
import { toProfileUrl } from '../../tfm/entities/mention-url.ts';
import type { CatalogEntry } from '../catalog-entry.ts';
import { toPostDate } from '../dates/convert.ts';
import { createGlobMatcher } from '../files/globs.ts';
import { UsedFiles } from '../files/used-files.ts';
import { toFieldValues } from '../front-matter/field-values.ts';
import type { PostFields } from '../front-matter/fields.ts';
import type { ContentHistory, PostHistoryFields } from '../history/history.ts';
import type { CompiledText } from '../texts/text-compiler.ts';
import { typeset, typesetFields } from '../texts/typeset.ts';
import { type AlbumPhoto, buildPhotoPosts, loadAlbumCover, loadAlbumPhotos } from './album.ts';
import { loadAttachments } from './attachments.ts';
import { type AssemblyContext, isHiddenNow } from './context.ts';
import { loadCover } from './cover.ts';
import { buildExcerpt } from './excerpt.ts';
import { foreignType, parseCustomType, resolvePostType } from './post-type.ts';
import { warnAboutInvalidTargets } from './target-warnings.ts';

const NO_IMAGES: PostImages = { photos: [] };

/** The main image of a photo post or the cover of an album, and an album's photos. */
interface PostImages {
  photo?: Photo;
  photos: AlbumPhoto[];
}

/**
 * Builds the model of a post from its catalog entry, its compiled text and its git history. Marks the images and files
 * that it uses for publishing.
 */
export async function buildPost(
  entry: CatalogEntry,
  markup: CompiledText,
  tags: Tag[],
  context: AssemblyContext,
): Promise<Post> {
  const { config, siteId, history, linker, problems } = context;
  const { source, id, path, published } = entry;
  const { fields } = source;
  const type = resolvePostType(source, markup, problems);
  const usedFiles = new UsedFiles(source, context.files, problems);

  const hasLeadImage = type === 'photo' || type === 'album';
  const pendingBody = linker.buildBody(markup, { usedFiles, path }, hasLeadImage);
  // Most posts have no photo or attachment, and so skip the work of loading them.
  const [body, attachments, { photo, photos }] =
    hasLeadImage || fields.attachments.length > 0
      ? await Promise.all([
          pendingBody,
          loadAttachments(fields, usedFiles, problems),
          loadPostImages(type, fields, usedFiles, context),
        ])
      : [await pendingBody, [], NO_IMAGES];
  // `fields` is the validated front matter. `values` holds its simple fields, such as the title, summary and licence,
  // under the names that they have in a post.
  const values = typesetFields(toFieldValues(fields), config, fields.lang);
  // From git come `arrived` (when readers could first see the post), `relistings` (how often it had entered the
  // site's lists before that), `returns` (how often it was deleted and published again) and its edits.
  const historyFields = history.computePostFields(id, source, published, [
    ...usedFiles.paths,
    ...listHistoricalPhotoPaths(type, source, history),
  ]);
  const updated = resolveUpdatedDate(entry, historyFields, context);
  const edits =
    historyFields.edits.length > 0 ? historyFields.edits : listDeclaredEdits(updated, historyFields.arrived);
  const { location } = fields;

  const post: Post = {
    id,
    guid: fields.guid ?? defaultGuid(siteId, id),
    digest: usedFiles.digest,
    type,
    custom: parseCustomType(source, problems),
    file: source.file,
    path,
    aliases: fields.aliases,
    published,
    updated,
    arrived: historyFields.arrived,
    relistings: historyFields.relistings,
    edits,
    // Git counts a version for each change that it has seen. An edit that only `updated` declares makes one more.
    version: Math.max(historyFields.version, edits.length + 1),
    returns: historyFields.returns,
    draft: isHiddenNow(source, context) || entry.scheduled,
    unlisted: fields.unlisted,
    ...values,
    excerpt: buildExcerpt(values.summary, markup.opening),
    body,
    tags,
    lang: fields.lang ?? config.lang,
    mentions: collectMentions(fields, values, markup),
    replyTo: fields.reply_to ?? findImpliedReply(fields),
    repost: type === 'repost' ? fields.repost : undefined,
    photo,
    photos: [],
    attachments,
    annotations: fields.annotations,
    // Themes get the unknown keys, and also the known keys whose values this post could not use. A foreign
    // type is another tool's word, such as `type: blog`, whereas a custom type is a Tent type's URI.
    extra: {
      ...source.extra,
      ...(foreignType(fields) && { type: foreignType(fields) }),
      ...(typeof location === 'string' && { location }),
      ...(type !== 'album' && fields.cover !== undefined && { cover: fields.cover }),
      ...(type !== 'custom' && fields.content !== undefined && { content: fields.content }),
    },
  };
  const cover = type === 'essay' && (await loadCover(source, post.extra, context));
  if (cover) post.cover = cover;
  warnAboutInvalidTargets(post, source, problems);
  if (photos.length > 0) post.photos = buildPhotoPosts(post, photos, siteId);
  return post;
}

async function loadPostImages(
  type: Post['type'],
  fields: PostFields,
  usedFiles: UsedFiles,
  context: AssemblyContext,
): Promise<PostImages> {
  if (type === 'album') {
    const photos = await loadAlbumPhotos(fields.photos, usedFiles, context);
    for (const photo of photos) photo.caption = typeset(photo.caption, context.config, fields.lang);
    return { photo: await loadAlbumCover(fields, photos, usedFiles), photos };
  }
  if (type !== 'photo' || !fields.photo) return NO_IMAGES;
  const image = await usedFiles.publishImageByName(fields.photo, usedFiles.source.locateKey('photo'));
  return { photo: image && { image, alt: fields.alt ?? '' }, photos: [] };
}

/**
 * Returns the front matter's `updated` or, if that is absent or in the future, the date of the last edit in git. A feed
 * that is dated in the future would seem never to change. Returns undefined unless the date is after the post's own.
 */
function resolveUpdatedDate(
  { source, published }: CatalogEntry,
  historyFields: PostHistoryFields,
  { config, now }: AssemblyContext,
): PostDate | undefined {
  const { updated } = source.fields;
  const declared = updated && toPostDate(updated, config.timezone);
  const date = declared && declared.utc <= toUtcTimestamp(now.getTime()) ? declared : historyFields.lastEdited;
  return date && date.utc > published.utc ? date : undefined;
}

/**
 * Turns the `updated` date into an edit, for a post with no edit in git, so that other servers still hear of the
 * change. An edit has a unique `key`, the time `at` which it was made, and the time at which it `arrived` on the site.
 * Only the one date is known here, so it serves as all three.
 */
function listDeclaredEdits(updated: PostDate | undefined, arrived: string): ContentChange[] {
  return updated && updated.utc > arrived ? [{ key: updated.utc, at: updated.utc, arrived: updated.utc }] : [];
}

/**
 * Collects mentions from the front matter, from the Tent posts that this one refers to, and from the text. Those from the
 * front matter come first and keep their order, since Tent's `^[name](0)` syntax refers to them by index.
 */
function collectMentions(fields: PostFields, values: FieldValues, markup: CompiledText): PostMention[] {
  const mentions: PostMention[] = [...fields.mentions];
  for (const { target } of listPostTargets(values)) {
    const tentPost = target.tent;
    if (!tentPost) continue;
    const isMentioned = mentions.some(({ entity, post }) => entity === tentPost.entity && post === tentPost.post);
    if (!isMentioned) mentions.push(tentPost);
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
 * Finds the post that this one replies to as the Tent protocol does, by mentioning it. A Tent repost also mentions its
 * original, and that mention is not a reply.
 */
function findImpliedReply({ mentions, repost }: PostFields): PostTarget | undefined {
  const { entity, post } = mentions.find((mention) => mention.post && mention.post !== repost?.tent?.post) ?? {};
  return entity && post ? { url: toProfileUrl(entity), tent: { entity, post } } : undefined;
}

/**
 * Lists every image in the git history that an album's `photos` match, including deleted ones, since removing a photo
 * is an edit of the album.
 */
function listHistoricalPhotoPaths(
  type: Post['type'],
  { path, fields }: CatalogEntry['source'],
  history: ContentHistory,
): string[] {
  if (type !== 'album') return [];
  const matchers = fields.photos.map(({ file }) => createGlobMatcher(file, path));
  return history.nonPostPaths.filter(
    (file) => isImageFile(file) && matchers.some((matches) => matches('content', file)),
  );
}
