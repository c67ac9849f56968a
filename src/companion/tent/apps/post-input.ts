import type { FileSource, PostInput } from '../../../authoring/input.ts';
import { POST_TYPES, type Post } from '../../../model/post.ts';
import { nameOfTentType } from '../../../model/tent.ts';
import { changesBetween, invalid } from './changes.ts';
import { type Content, contentOf } from './content.ts';
import type { Submission } from './submission.ts';
import type { SeenPost } from './view.ts';

/** The post that a Tent app is editing, before the edit. */
export interface Present {
  post: Post;
  /** The post as the app API shows it, against which the submission is compared. */
  seen: SeenPost;
  front: Record<string, unknown>;
}

type Photos = NonNullable<PostInput['photos']>;

const NOTICES = ['delete', 'profile', 'follower', 'following'];
/** For each post type, the content fields of which at least one must be present. */
const NEEDS: Record<string, string[]> = { status: ['text', 'location'], essay: ['body'], repost: ['id'] };

/** Converts a post from a Tent app to post input. In an edit, only what differs from `existing` is included. */
export function postInputOf(type: string, sent: Submission, present?: Present): PostInput {
  const name = nameOfTentType(type) ?? '';
  if (NOTICES.includes(name)) throw invalid(`type: only the server writes ${name} posts`);
  const envelope = envelopeInput(name, sent, present);
  const attachments = sent.files.length > 0 ? sent.files.map((file) => ({ file })) : undefined;
  // A custom type's content is stored as it was sent.
  if (!POST_TYPES.some((own) => own === name)) return { ...envelope, type, content: sent.content, attachments };

  const before = present?.seen.content ?? {};
  const whole = sent.content ?? before;
  const needs = NEEDS[name];
  if (needs && !needs.some((field) => whole[field])) throw invalid(`content: must have ${needs.join(' or ')}`);
  const content = contentOf(name, changesBetween(before, whole), whole);
  const { alt: _alt, photoIds: _photoIds, coverId: _coverId, ...words } = content;
  const input = { ...envelope, ...words };
  if (name === 'photo') return { ...input, photos: photoOf(content, sent, present) };
  if (name === 'album') return { ...input, type: 'album', ...albumOf(content, whole, sent, present) };
  // The build infers an essay from a title and a status from its absence, so any other case must state its type.
  const isMistakable = name === 'essay' ? !whole.title : name === 'status' && whole.title;
  const isRetyped = present && present.post.type !== name;
  return { ...input, attachments, type: isMistakable && !isRetyped ? name : undefined };
}

/** Converts the fields that all Tent post types have: the date, license, content warning and mentions. */
function envelopeInput(name: string, sent: Submission, present?: Present): PostInput {
  const { published_at, licenses, content_warning } = sent;
  const input: PostInput = {
    date: published_at && published_at !== present?.seen.published_at ? dateOf(published_at) : undefined,
    license: licenses && licenses[0] !== present?.seen.licenses[0] ? (licenses[0] ?? null) : undefined,
    contentWarning: content_warning,
  };
  const mentions = sent.mentions?.map(({ entity, post }) => ({ entity, post: post ?? undefined }));
  if (!mentions || JSON.stringify(mentions) === JSON.stringify(present?.seen.mentions ?? [])) return input;

  // The first mention of a post is the post being replied to, except in a repost, where it is the original.
  const answered = name === 'repost' ? undefined : mentions.find(({ post }) => post);
  // Without such a mention, a reply to a Tent post stops being a reply. A reply to a web page is left as it is.
  const noReply = present?.post.replyTo?.tent ? null : undefined;
  return {
    ...input,
    mentions: mentions.filter((mention) => mention !== answered),
    replyTo: answered?.post ? { entity: answered.entity, post: answered.post } : noReply,
  };
}

/** Converts seconds to a date. Up to five minutes ahead counts as now, so a fast clock does not schedule the post. */
function dateOf(seconds: number): Date {
  const ahead = seconds * 1000 - Date.now();
  return ahead > 0 && ahead < 5 * 60_000 ? new Date() : new Date(seconds * 1000);
}

/** Builds a photo post's one photo, from the upload or the existing file. Returns undefined if nothing changed. */
function photoOf({ alt }: Content, { files }: Submission, present?: Present): Photos | undefined {
  const [file, ...more] = files;
  if (present && !file && alt === undefined) return undefined;
  if (more.length > 0 || (file ? file.kind !== 'image' : !present))
    throw invalid('attachments: a photo post has exactly one picture');
  const source: FileSource = file ? { file } : { kept: String(present?.front.photo) };
  return [{ ...source, alt: alt === undefined ? present?.post.photo?.alt : (alt ?? undefined) }];
}

/** Builds an album's photos and cover: first the photos that `content.photos` lists by id, then the uploads. */
function albumOf(
  content: Content,
  whole: Record<string, unknown>,
  { files }: Submission,
  present?: Present,
): PostInput {
  if (present && files.length === 0 && content.photoIds === undefined && content.coverId === undefined) return {};
  if (files.some(({ kind }) => kind !== 'image')) throw invalid('attachments: an album has only pictures');
  const ids = (whole.photos ?? []) as string[];
  // An id names either a photo that is in the album already, or a photo post whose image is to be used.
  const named = ids.map((id) => (present && keptPhoto(id, present)) ?? { photoOf: id });
  const photos: Photos = [...named, ...files.map((file) => ({ file }))];
  if (photos.length === 0) throw invalid('content.photos: an album needs a photo');
  if (content.coverId && !ids.includes(content.coverId)) throw invalid('content.cover: must be one of the photos');
  const keepsCover = content.coverId === undefined && present?.front.cover !== undefined;
  return { photos, cover: keepsCover ? undefined : ids.indexOf(String(whole.cover)) };
}

/** Returns the input that keeps one of the album's photos, or undefined if the id is not in the album. */
function keptPhoto(id: string, { post, front }: Present): Photos[number] | undefined {
  const listed = [front.photos].flat() as (string | { file: string; alt?: string; caption?: string } | undefined)[];
  const item = listed[post.photos.findIndex((photo) => photo.id === id)];
  if (typeof item === 'string') return { kept: item };
  return item && { kept: item.file, alt: item.alt, caption: item.caption };
}
