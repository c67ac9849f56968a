import type { FileSource, PostInput } from '../../../authoring/input.ts';
import { POST_TYPES, type Post } from '../../../model/post.ts';
import { parseTentTypeName } from '../../../model/tent.ts';
import { diffFields, invalidFieldError } from './changes.ts';
import { parseContentChanges, type TentContentInput } from './content.ts';
import type { TentAppPost } from './post-reader.ts';
import type { TentPostSubmission } from './submission.ts';

/** The post that a Tent app is editing, before the edit. */
export interface ExistingTentPost {
  post: Post;
  /** The post as the app API shows it, against which the submission is compared. */
  appPost: TentAppPost;
  frontMatter: Record<string, unknown>;
}

type Photos = NonNullable<PostInput['photos']>;

const SERVER_ONLY_TYPES = ['delete', 'profile', 'follower', 'following'];
/** How far an app's clock may run fast before a post's date is taken as a wish to schedule it. */
const MAX_CLOCK_SKEW_MS = 5 * 60_000;
/** For each post type, the content fields of which at least one must be present. */
const REQUIRED_CONTENT: Record<string, string[]> = { status: ['text', 'location'], essay: ['body'], repost: ['id'] };

/** Converts a post from a Tent app to post input. In an edit, only what differs from `existing` is included. */
export function toPostInput(type: string, sent: TentPostSubmission, existing?: ExistingTentPost): PostInput {
  const typeName = parseTentTypeName(type) ?? '';
  if (SERVER_ONLY_TYPES.includes(typeName)) throw invalidFieldError(`type: only the server writes ${typeName} posts`);
  const envelope = toEnvelopeInput(typeName, sent, existing);
  const attachments = sent.files.length > 0 ? sent.files.map((file) => ({ file })) : undefined;
  // A custom type's content is stored as it was sent.
  if (!POST_TYPES.some((builtIn) => builtIn === typeName))
    return { ...envelope, type, content: sent.content, attachments };

  const before = existing?.appPost.content ?? {};
  const fullContent = sent.content ?? before;
  const required = REQUIRED_CONTENT[typeName];
  if (required && !required.some((field) => fullContent[field]))
    throw invalidFieldError(`content: must have ${required.join(' or ')}`);
  // `content` holds the changed fields as post input. Its `alt`, `photoIds` and `coverId` are split off, because they
  // can be converted only together with the post's files.
  const content = parseContentChanges(typeName, diffFields(before, fullContent), fullContent);
  const { alt: _alt, photoIds: _photoIds, coverId: _coverId, ...postFields } = content;
  const input = { ...envelope, ...postFields };
  if (typeName === 'photo') return { ...input, photos: toPhotoInput(content, sent, existing) };
  if (typeName === 'album') return { ...input, type: 'album', ...toAlbumInput(content, fullContent, sent, existing) };
  // The build infers an essay from a title and a status from its absence, so any other case must state its type.
  const needsExplicitType =
    (typeName === 'essay' && !fullContent.title) || (typeName === 'status' && fullContent.title);
  const hasOtherStoredType = existing && existing.post.type !== typeName;
  return { ...input, attachments, type: needsExplicitType && !hasOtherStoredType ? typeName : undefined };
}

/** Converts the fields that all Tent post types have: the date, license, content warning and mentions. */
function toEnvelopeInput(typeName: string, sent: TentPostSubmission, existing?: ExistingTentPost): PostInput {
  const { published_at, licenses, content_warning } = sent;
  const isDateChanged = published_at && published_at !== existing?.appPost.published_at;
  const isLicenseChanged = licenses && licenses[0] !== existing?.appPost.licenses[0];
  // In post input, undefined leaves a field as it is, and null removes it.
  const input: PostInput = {
    date: isDateChanged ? toPublishDate(published_at) : undefined,
    license: isLicenseChanged ? (licenses[0] ?? null) : undefined,
    contentWarning: content_warning,
  };
  const mentions = sent.mentions?.map(({ entity, post }) => ({ entity, post: post ?? undefined }));
  if (!mentions || JSON.stringify(mentions) === JSON.stringify(existing?.appPost.mentions ?? [])) return input;

  // The first mention of a post is the post being replied to, except in a repost, where it is the original.
  const parent = typeName === 'repost' ? undefined : mentions.find(({ post }) => post);
  // Without such a mention, a reply to a Tent post stops being a reply. A reply to a web page is left as it is.
  const replyToWithoutParent = existing?.post.replyTo?.tent ? null : undefined;
  return {
    ...input,
    mentions: mentions.filter((mention) => mention !== parent),
    replyTo: parent?.post ? { entity: parent.entity, post: parent.post } : replyToWithoutParent,
  };
}

/** Converts seconds to a date. Up to five minutes ahead counts as now, so a fast clock does not schedule the post. */
function toPublishDate(seconds: number): Date {
  const aheadMs = seconds * 1000 - Date.now();
  return aheadMs > 0 && aheadMs < MAX_CLOCK_SKEW_MS ? new Date() : new Date(seconds * 1000);
}

/** Builds a photo post's one photo, from the upload or the existing file. Returns undefined if nothing changed. */
function toPhotoInput(
  { alt }: TentContentInput,
  { files }: TentPostSubmission,
  existing?: ExistingTentPost,
): Photos | undefined {
  const [file, ...extraFiles] = files;
  if (existing && !file && alt === undefined) return undefined;
  const hasImage = file ? file.kind === 'image' : existing !== undefined;
  if (!hasImage || extraFiles.length > 0) throw invalidFieldError('attachments: a photo post has exactly one picture');
  const source: FileSource = file ? { file } : { existingFile: String(existing?.frontMatter.photo) };
  return [{ ...source, alt: alt === undefined ? existing?.post.photo?.alt : (alt ?? undefined) }];
}

/** Builds an album's photos and cover: first the photos that `content.photos` lists by id, then the uploads. */
function toAlbumInput(
  content: TentContentInput,
  fullContent: Record<string, unknown>,
  { files }: TentPostSubmission,
  existing?: ExistingTentPost,
): PostInput {
  if (existing && files.length === 0 && content.photoIds === undefined && content.coverId === undefined) return {};
  if (files.some(({ kind }) => kind !== 'image')) throw invalidFieldError('attachments: an album has only pictures');
  const ids = (fullContent.photos ?? []) as string[];
  // An id names either a photo that is in the album already, or a photo post whose image is to be used.
  const listedPhotos = ids.map((id) => (existing && findAlbumPhoto(id, existing)) ?? { photoOf: id });
  const photos: Photos = [...listedPhotos, ...files.map((file) => ({ file }))];
  if (photos.length === 0) throw invalidFieldError('content.photos: an album needs a photo');
  if (content.coverId && !ids.includes(content.coverId))
    throw invalidFieldError('content.cover: must be one of the photos');
  const keepsCover = content.coverId === undefined && existing?.frontMatter.cover !== undefined;
  // `cover` is an index into `photos`. It is -1 if the app names no cover, which removes the album's `cover` key.
  return { photos, cover: keepsCover ? undefined : ids.indexOf(String(fullContent.cover)) };
}

/** Returns the input that keeps one of the album's photos, or undefined if the id is not in the album. */
function findAlbumPhoto(id: string, { post, frontMatter }: ExistingTentPost): Photos[number] | undefined {
  const listed = [frontMatter.photos].flat() as (
    | string
    | { file: string; alt?: string; caption?: string }
    | undefined
  )[];
  const item = listed[post.photos.findIndex((photo) => photo.id === id)];
  if (typeof item === 'string') return { existingFile: item };
  return item && { existingFile: item.file, alt: item.alt, caption: item.caption };
}
