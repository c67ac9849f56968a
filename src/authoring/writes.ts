import { posix } from 'node:path';
import type { Config } from '../config/schema.ts';
import { isWebUrl } from '../config/values.ts';
import { formatDate, toZonedDate } from '../content/dates/convert.ts';
import { classifyContentFile, isInDrafts, PROFILE_PATH } from '../content/files/roles.ts';
import { splitFrontMatter } from '../content/front-matter/split.ts';
import type { SiteContent } from '../content/read-site.ts';
import { FIELD_LIST } from '../model/fields.ts';
import type { Post } from '../model/post.ts';
import type { ContentWriter } from './content-writer.ts';
import { editPostText } from './edit-post-text.ts';
import { buildAttachmentItem, buildMentionItem, buildPhotoKeys, isTypeOutdated } from './front-matter-lists.ts';
import { assertEditKeepsHiding, buildOverrides } from './hiding-keys.ts';
import { AuthoringError, type FileSource, type IncomingFile, type PostInput, type ProfileInput } from './input.ts';
import { convertToMarkdown } from './markdown.ts';
import { findFreeSlug } from './new-post.ts';
import { createIdAndDate, formatPostFile, toFileStem } from './post-file.ts';
import { listFileNames } from './references.ts';
import { convertEditedText } from './restore-file-names.ts';
import { assertBodyIsReplaceable } from './unseen-source.ts';

// The file changes for each kind of app write: a new post, an edit, a deletion and a profile edit. The
// `AuthoringService` validates and commits the result.

/** What a write needs in order to read the site and change its files. */
export interface WriteContext {
  writer: ContentWriter;
  config: Config;
  /** The site's content before the write. */
  content: SiteContent;
  hasPost(id: string): boolean;
  /** Returns the post with that id, or throws an `AuthoringError` (404) if there is none. */
  requirePost(id: string): Promise<Post>;
}

/** The input's properties whose values are written unchanged, each with its front-matter key. */
const FRONT_MATTER_KEYS: { name: keyof PostInput; key: string }[] = [
  ...FIELD_LIST,
  ...(['tags', 'lang', 'draft', 'unlisted', 'annotations', 'content'] as const).map((name) => ({ name, key: name })),
];

/** A post with no words to make a slug from is named by this many characters of its id. */
const ID_SLUG_LENGTH = 8;

export async function writeNewAppPost(id: string, input: PostInput, context: WriteContext): Promise<void> {
  const { writer, config } = context;
  if (context.hasPost(id)) throw new AuthoringError(409, 'That has been posted already.', 'Update it instead.');
  const { date } = createIdAndDate(input.date ?? new Date(), config.timezone);
  const plainText =
    input.text && ('plain' in input.text ? input.text.plain : input.text.html.replace(/<[^<>]*>/g, ' '));
  // The text is not used for the slug of a post with a content warning, because the URL would reveal it.
  const slugSource = input.slug || input.title || (!input.contentWarning && plainText) || '';
  const baseSlug = toFileStem(slugSource) || id.slice(0, ID_SLUG_LENGTH);
  const slug = findFreeSlug(posix.join(writer.root, 'content'), baseSlug);
  const day = date.slice(0, 'YYYY-MM-DD'.length);
  const stem = `content/posts/${day}-${slug}`;
  const hasFiles = input.photos?.length || input.attachments?.length || input.inline?.size;
  const file = hasFiles ? `${stem}/index.md` : `${stem}.md`;

  const { frontMatter, body = '' } = await prepareContents(input, file, context);
  const keys = Object.entries({ ...frontMatter, id, date }).filter(([, value]) => value !== null);
  // `id` and `date` are named again so that they come first in the file.
  writer.write(file, formatPostFile({ id, date, ...Object.fromEntries(keys) }, body));
}

export async function writeEdit(id: string, input: PostInput, context: WriteContext): Promise<void> {
  const { file, type } = await requireEditablePost(id, context);
  if (input.draft === false && isInDrafts(file)) {
    throw new AuthoringError(
      409,
      `${file} is a draft for as long as it lies in _drafts/.`,
      'Move the file out of there.',
    );
  }
  const text = context.writer.read(file);
  const isStillAlbum = type === 'album' && input.photos?.length;
  const { frontMatter, body } = await prepareContents(
    isStillAlbum ? { ...input, type: 'album' } : input,
    file,
    context,
  );
  const { data } = splitFrontMatter(text);
  if (input.photos !== undefined && isTypeOutdated(data.type, frontMatter)) frontMatter.type ??= null;
  // A slug without any word leaves the key alone.
  const slug = input.slug ? toFileStem(input.slug) || undefined : input.slug;
  // `buildOverrides` adds `draft: false` or `unlisted: false` where another blog tool's key would still hide the post.
  const edited = editPostText(text, { ...frontMatter, ...buildOverrides(data, input), slug }, body);
  // This throws if the edit would publish a hidden post by accident, or asks to publish one that would stay hidden.
  assertEditKeepsHiding({ file, text, edited }, input, context.config.timezone);
  // An explicit `updated` key overrides the date from git and would hide this edit, so it is moved to now.
  const now =
    data.updated && edited !== text ? formatDate(toZonedDate(Date.now(), context.config.timezone)) : undefined;
  context.writer.write(file, editPostText(edited, { updated: now }));
  removeUnreferencedFiles(file, text, edited, context.writer);
}

export async function writeRemoval(id: string, context: WriteContext): Promise<void> {
  const { file } = await requireEditablePost(id, context);
  removeUnreferencedFiles(file, context.writer.read(file), '', context.writer);
  context.writer.remove(file);
}

export async function writeProfile({ name, bio, avatar, links }: ProfileInput, context: WriteContext): Promise<void> {
  const { writer, content, config } = context;
  const existingName = writer.listFolder('content').find((path) => classifyContentFile(path) === 'profile');
  const file = `content/${existingName ?? PROFILE_PATH}`;
  const frontMatter = { name, links, avatar: avatar && (await writer.addFile('content', avatar)) };
  const text = writer.has(file) ? writer.read(file) : '';
  // An absent bio leaves the body alone, and a null bio empties it.
  let body: string | undefined;
  if (bio) assertBodyIsReplaceable(text, config);
  if (bio) body = await convertEditedText(bio, { file, text }, content);
  else if (bio === null) body = '';
  writer.write(file, editPostText(text, frontMatter, body));
}

/** Returns the post, or throws if it is a photo of an album or an earlier write in the same batch deleted it. */
async function requireEditablePost(id: string, context: WriteContext): Promise<Post> {
  const post = await context.requirePost(id);
  if (post.albumId) throw new AuthoringError(409, 'That photo is part of an album.', 'Change the album instead.');
  if (!context.writer.has(post.file))
    throw new AuthoringError(404, 'That post has just been deleted.', 'Write it again.');
  return post;
}

/**
 * Saves the input's uploads for the post in `file`, and returns the post's body and the front-matter keys to set. Null
 * removes a key, and undefined leaves a key or the body alone.
 */
async function prepareContents(
  input: PostInput,
  file: string,
  context: WriteContext,
): Promise<{ frontMatter: Record<string, unknown>; body?: string }> {
  const { config, writer } = context;
  const before = writer.has(file) ? splitFrontMatter(writer.read(file)).data : {};
  const resolveName = (source: FileSource): Promise<string> => resolveFileSource(source, file, context);
  const frontMatter: Record<string, unknown> = {
    // An album needs no `type` key, because its `photos` key implies the type.
    type: input.type === 'album' ? undefined : input.type,
    date: input.date ? formatDate(toZonedDate(input.date.getTime(), config.timezone)) : undefined,
  };
  for (const { name, key } of FRONT_MATTER_KEYS) frontMatter[key] = emptyToNull(input[name]);

  if (input.mentions !== undefined) {
    frontMatter.mentions = emptyToNull((input.mentions ?? []).map((mention) => buildMentionItem(mention, before)));
  }
  if (input.photos !== undefined) {
    const photos = [];
    for (const photo of input.photos ?? [])
      photos.push({ file: await resolveName(photo), alt: photo.alt, caption: photo.caption });
    Object.assign(frontMatter, buildPhotoKeys(photos, input, before));
  }
  if (input.attachments !== undefined) {
    const attachments = [];
    for (const attachment of input.attachments ?? []) {
      attachments.push(
        buildAttachmentItem(
          'url' in attachment ? requireWebUrl(attachment.url) : await resolveName(attachment),
          attachment.title,
          before,
        ),
      );
    }
    frontMatter.attachments = emptyToNull(attachments);
  }

  return { frontMatter, body: await prepareBody(input, file, context) };
}

/** Saves the text's inline images and returns its Markdown, or undefined if the input leaves the body alone. */
async function prepareBody(
  { text, inline }: PostInput,
  file: string,
  context: WriteContext,
): Promise<string | undefined> {
  if (!text) return text === null ? '' : undefined;
  const { writer, content } = context;
  const uploads = new Map<string, string>();
  for (const [src, upload] of inline ?? []) uploads.set(src, await addPostFile(upload, file, writer));
  if (!writer.has(file)) return convertToMarkdown(text, uploads);
  assertBodyIsReplaceable(writer.read(file), context.config);
  return convertEditedText(text, { file, text: writer.read(file) }, content, uploads);
}

/** Returns the name by which the post in `file` refers to a photo or attachment. A new upload is saved first. */
async function resolveFileSource(
  source: FileSource,
  file: string,
  { writer, requirePost }: WriteContext,
): Promise<string> {
  if ('file' in source) return addPostFile(source.file, file, writer);
  if ('existingFile' in source) {
    // An app may keep only a file that the post already names. Otherwise it could publish any file of the site.
    const text = writer.has(file) ? writer.read(file) : '';
    if (listFrontMatterFiles(text).includes(source.existingFile)) return source.existingFile;
    throw new AuthoringError(400, `The post has no file ${source.existingFile}.`, 'Upload it.');
  }
  const photoPost = await requirePost(source.photoOf);
  const { photo } = photoPost.albumId || photoPost.draft ? {} : splitFrontMatter(writer.read(photoPost.file)).data;
  if (typeof photo !== 'string')
    throw new AuthoringError(400, `${source.photoOf} is not a photo post.`, 'Name one that is.');
  return photo.startsWith('/')
    ? photo
    : posix.relative(posix.dirname(file), posix.join(posix.dirname(photoPost.file), photo));
}

/**
 * Saves an upload for the post in `file`, and returns its path relative to that post. A post that is not a bundle
 * shares its folder with others, where an album's glob could match the upload, so its files go into a subfolder.
 */
async function addPostFile(incoming: IncomingFile, file: string, writer: ContentWriter): Promise<string> {
  const { dir, name } = posix.parse(file);
  const folder = isBundle(file) ? '' : toFileStem(name) || 'files';
  return posix.join(folder, await writer.addFile(posix.join(dir, folder), incoming));
}

/** Returns whether a post is a bundle, which is an `index.md` in a folder that also holds the post's files. */
function isBundle(file: string): boolean {
  return /\/index\.\w+$/.test(file);
}

function listFrontMatterFiles(text: string): string[] {
  const { photo, photos, attachments } = splitFrontMatter(text).data;
  return listFileNames([photo, photos, attachments]);
}

/**
 * Removes the files of a bundle that its front matter named before the write and that its text no longer names. A file
 * that another post refers to is kept. Removed files remain in git's history.
 */
function removeUnreferencedFiles(file: string, before: string, after: string, writer: ContentWriter): void {
  if (!isBundle(file)) return;
  const folder = posix.dirname(file);
  // Another post in the same folder could refer to the files in ways that cannot be detected here, such as a glob.
  if (writer.listMarkdownFiles(folder).some((other) => other !== file)) return;
  for (const name of listFrontMatterFiles(before)) {
    const path = `${folder}/${name}`;
    if (name.includes('/') || after.includes(name) || !writer.has(path)) continue;
    if (!writer.isPathReferenced(`${posix.basename(folder)}/${name}`)) writer.remove(path);
  }
}

function requireWebUrl(url: string): string {
  if (isWebUrl(url)) return url;
  throw new AuthoringError(400, `${url} is not a full URL.`, 'Give one, or upload the file.');
}

/** Turns false, an empty string and an empty list into null, so that the key is removed instead of written. */
function emptyToNull(value: unknown): unknown {
  return value === false || value === '' || (Array.isArray(value) && value.length === 0) ? null : value;
}
