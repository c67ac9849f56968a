import { posix } from 'node:path';
import type { Config } from '../config/schema.ts';
import { isWebUrl } from '../config/values.ts';
import { dateAt, formatDate } from '../content/dates.ts';
import { splitFrontMatter } from '../content/front-matter.ts';
import { isInDrafts, PROFILE_PATH, roleOf } from '../content/roles.ts';
import type { Content } from '../content/site.ts';
import { FIELD_LIST } from '../model/fields.ts';
import type { Post } from '../model/post.ts';
import { type FileSource, type IncomingFile, type PostInput, type ProfileInput, Refusal } from './input.ts';
import { attachmentItem, isOutgrown, mentionItem, photoKeys } from './list-keys.ts';
import { markdownOf } from './markdown.ts';
import { freeSlug } from './new-post.ts';
import { editedMarkdown } from './own-files.ts';
import { nameFrom, newIdentity, postFile } from './post-file.ts';
import { namesIn } from './references.ts';
import { rewrite } from './rewrite.ts';
import type { Workspace } from './workspace.ts';

// The file changes for each kind of app write: a new post, an edit, a deletion and a profile edit. The
// `AuthoringService` validates and commits the result.

/** What a write needs in order to read the site and change its files. */
export interface Desk {
  workspace: Workspace;
  config: Config;
  /** The site's content before the write. */
  content: Content;
  hasPost(id: string): boolean;
  /** Returns the post with that id, or throws an `AuthoringError` (404) if there is none. */
  postWith(id: string): Promise<Post>;
}

/** The input's properties whose values are written unchanged, each with its front-matter key. */
const PLAIN_KEYS: { name: keyof PostInput; key: string }[] = [
  ...FIELD_LIST,
  ...(['tags', 'lang', 'draft', 'unlisted', 'annotations', 'content'] as const).map((name) => ({ name, key: name })),
];

export async function writeNew(id: string, input: PostInput, desk: Desk): Promise<void> {
  const { workspace, config } = desk;
  if (desk.hasPost(id)) throw new Refusal(409, 'That has been posted already.', 'Update it instead.');
  const { date } = newIdentity(input.date ?? new Date(), config.timezone);
  const words = input.text && ('plain' in input.text ? input.text.plain : input.text.html.replace(/<[^<>]*>/g, ' '));
  // The text is not used for the slug of a post with a content warning, because the URL would reveal it.
  const wanted = nameFrom(input.slug || input.title || (!input.contentWarning && words) || '') || id.slice(0, 8);
  const stem = `content/posts/${date.slice(0, 10)}-${freeSlug(posix.join(workspace.root, 'content'), wanted)}`;
  const hasFiles = input.photos?.length || input.attachments?.length || input.inline?.size;
  const file = hasFiles ? `${stem}/index.md` : `${stem}.md`;

  const { front, body = '' } = await contentsOf(input, file, desk);
  const keys = Object.entries({ ...front, id, date }).filter(([, value]) => value !== null);
  workspace.write(file, postFile({ id, date, ...Object.fromEntries(keys) }, body));
}

export async function writeEdit(id: string, input: PostInput, desk: Desk): Promise<void> {
  const { file, type } = await ownPost(id, desk);
  if (input.draft === false && isInDrafts(file)) {
    throw new Refusal(409, `${file} is a draft for as long as it lies in _drafts/.`, 'Move the file out of there.');
  }
  const text = desk.workspace.read(file);
  const isStillAlbum = type === 'album' && input.photos?.length;
  const { front, body } = await contentsOf(isStillAlbum ? { ...input, type: 'album' } : input, file, desk);
  const { data } = splitFrontMatter(text);
  if (input.photos !== undefined && isOutgrown(data.type, front)) front.type ??= null;
  const edited = rewrite(text, { ...front, slug: input.slug ? nameFrom(input.slug) || undefined : input.slug }, body);
  // An explicit `updated` key overrides the date from git and would hide this edit, so it is moved to now.
  const now = data.updated && edited !== text ? formatDate(dateAt(Date.now(), desk.config.timezone)) : undefined;
  desk.workspace.write(file, rewrite(edited, { updated: now }));
  removeUnnamedFiles(file, text, edited, desk.workspace);
}

export async function writeRemoval(id: string, desk: Desk): Promise<void> {
  const { file } = await ownPost(id, desk);
  removeUnnamedFiles(file, desk.workspace.read(file), '', desk.workspace);
  desk.workspace.remove(file);
}

export async function writeProfile({ name, bio, avatar, links }: ProfileInput, desk: Desk): Promise<void> {
  const { workspace, content } = desk;
  const file = `content/${workspace.namesIn('content').find((path) => roleOf(path) === 'profile') ?? PROFILE_PATH}`;
  const front = { name, links, avatar: avatar && (await workspace.add('content', avatar)) };
  const text = workspace.has(file) ? workspace.read(file) : '';
  const body = bio === undefined ? undefined : bio ? await editedMarkdown(bio, { file, text }, content) : '';
  workspace.write(file, rewrite(text, front, body));
}

/** Returns the post, or throws if it is a photo of an album or an earlier write in the same batch deleted it. */
async function ownPost(id: string, desk: Desk): Promise<Post> {
  const post = await desk.postWith(id);
  if (post.albumId) throw new Refusal(409, 'That photo is part of an album.', 'Change the album instead.');
  if (!desk.workspace.has(post.file)) throw new Refusal(404, 'That post has just been deleted.', 'Write it again.');
  return post;
}

/**
 * Saves the input's uploads for the post in `file`, and returns the post's body and the front-matter keys to set. Null
 * removes a key, and undefined leaves a key or the body alone.
 */
async function contentsOf(
  input: PostInput,
  file: string,
  desk: Desk,
): Promise<{ front: Record<string, unknown>; body?: string }> {
  const { config, workspace } = desk;
  const before = workspace.has(file) ? splitFrontMatter(workspace.read(file)).data : {};
  const nameOf = (source: FileSource): Promise<string> => fileNamed(source, file, desk);
  const front: Record<string, unknown> = {
    type: input.type === 'album' ? undefined : input.type,
    date: input.date ? formatDate(dateAt(input.date.getTime(), config.timezone)) : undefined,
  };
  for (const { name, key } of PLAIN_KEYS) front[key] = unlessEmpty(input[name]);

  if (input.mentions !== undefined) {
    front.mentions = unlessEmpty((input.mentions ?? []).map((mention) => mentionItem(mention, before)));
  }
  if (input.photos !== undefined) {
    const photos = [];
    for (const photo of input.photos ?? [])
      photos.push({ file: await nameOf(photo), alt: photo.alt, caption: photo.caption });
    Object.assign(front, photoKeys(photos, input, before));
  }
  if (input.attachments !== undefined) {
    const attachments = [];
    for (const one of input.attachments ?? []) {
      attachments.push(attachmentItem('url' in one ? webUrlOf(one.url) : await nameOf(one), one.title, before));
    }
    front.attachments = unlessEmpty(attachments);
  }

  return { front, body: await bodyOf(input, file, desk) };
}

/** Saves the text's inline images and returns its Markdown, or undefined if the input leaves the body alone. */
async function bodyOf({ text, inline }: PostInput, file: string, desk: Desk): Promise<string | undefined> {
  if (!text) return text === null ? '' : undefined;
  const { workspace, content } = desk;
  const uploads = new Map<string, string>();
  for (const [src, upload] of inline ?? []) uploads.set(src, await addFile(upload, file, workspace));
  if (!workspace.has(file)) return markdownOf(text, uploads);
  return editedMarkdown(text, { file, text: workspace.read(file) }, content, uploads);
}

/** Returns the name by which the post in `file` refers to a photo or attachment. A new upload is saved first. */
async function fileNamed(source: FileSource, file: string, { workspace, postWith }: Desk): Promise<string> {
  if ('file' in source) return addFile(source.file, file, workspace);
  if ('kept' in source) {
    // An app may keep only a file that the post already names. Otherwise it could publish any file of the site.
    const text = workspace.has(file) ? workspace.read(file) : '';
    if (namedFiles(text).includes(source.kept)) return source.kept;
    throw new Refusal(400, `The post has no file ${source.kept}.`, 'Upload it.');
  }
  const other = await postWith(source.photoOf);
  const { photo } = other.albumId || other.draft ? {} : splitFrontMatter(workspace.read(other.file)).data;
  if (typeof photo !== 'string') throw new Refusal(400, `${source.photoOf} is not a photo post.`, 'Name one that is.');
  return photo.startsWith('/')
    ? photo
    : posix.relative(posix.dirname(file), posix.join(posix.dirname(other.file), photo));
}

/**
 * Saves an upload for the post in `file`, and returns its path relative to that post. A post that is not a bundle
 * shares its folder with others, where an album's glob could match the upload, so its files go into a subfolder.
 */
async function addFile(incoming: IncomingFile, file: string, workspace: Workspace): Promise<string> {
  const { dir, name } = posix.parse(file);
  const folder = isBundle(file) ? '' : nameFrom(name) || 'files';
  return posix.join(folder, await workspace.add(posix.join(dir, folder), incoming));
}

/** Returns whether a post is a bundle, which is an `index.md` in a folder that also holds the post's files. */
function isBundle(file: string): boolean {
  return /\/index\.\w+$/.test(file);
}

function namedFiles(text: string): string[] {
  const { photo, photos, attachments } = splitFrontMatter(text).data;
  return namesIn([photo, photos, attachments]);
}

/**
 * Removes the files of a bundle that its front matter named before the write and that its text no longer names. A file
 * that another post refers to is kept. Removed files remain in git's history.
 */
function removeUnnamedFiles(file: string, before: string, after: string, workspace: Workspace): void {
  if (!isBundle(file)) return;
  const folder = posix.dirname(file);
  // Another post in the same folder could refer to the files in ways that cannot be detected here, such as a glob.
  if (workspace.textsIn(folder).some((other) => other !== file)) return;
  for (const name of namedFiles(before)) {
    const path = `${folder}/${name}`;
    if (name.includes('/') || after.includes(name) || !workspace.has(path)) continue;
    if (!workspace.isMentioned(`${posix.basename(folder)}/${name}`)) workspace.remove(path);
  }
}

function webUrlOf(url: string): string {
  if (isWebUrl(url)) return url;
  throw new Refusal(400, `${url} is not a full URL.`, 'Give one, or upload the file.');
}

/** Turns false, an empty string and an empty list into null, so that the key is removed instead of written. */
function unlessEmpty(value: unknown): unknown {
  return value === false || value === '' || (Array.isArray(value) && value.length === 0) ? null : value;
}
