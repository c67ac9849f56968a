import { hash } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { PostInput, ProfileInput, TargetInput } from '../../../authoring/input.ts';
import { isWebUrl } from '../../../config/values.ts';
import { toAs1Person } from '../../../feeds/as1.ts';
import { toTargetId } from '../../../feeds/entry.ts';
import {
  type Activity,
  toDeleteActivity,
  toPostActivity,
  toProfileActivity,
  toUpdateActivity,
} from '../../../model/activity.ts';
import { urlOf } from '../../../model/paths.ts';
import { type ContentChange, type Post, type PostTarget, toUtcTimestamp } from '../../../model/post.ts';
import type { StoredResponse } from '../../core/response.ts';
import type { Grant, RegisteredApp } from '../shared/grants.ts';
import { type AppServices, createRestrictedAudienceError } from '../shared/services.ts';
import type { QueuedUpload } from '../shared/uploads.ts';
import { requireGrant } from './access.ts';
import { badRequest } from './http.ts';
import {
  type PumpActivityInput,
  type PumpObjectInput,
  parsePublicAudience,
  pickChangedFields,
  toHtmlTextInput,
  toPostInput,
} from './input.ts';
import { lookUpObject, notFound, parseObjectKey } from './lookup.ts';
import type { PumpView } from './view.ts';

// Carries out the activities that a pump.io app posts to the owner's feed. Each verb's handler checks its scope,
// commits the change to git and returns the resulting activity.

/** The grant of the app that is writing, and a view of the site from just before the write. */
export interface PumpWriteContext {
  services: AppServices;
  view: PumpView;
  grant: Grant;
}

const VERB_HANDLERS = new Map(
  Object.entries({
    post: handlePost,
    create: handlePost,
    update: handleUpdate,
    delete: handleDelete,
    share: handleShare,
    unshare: handleUnshare,
  }),
);
const TEXT_OBJECT_TYPES = ['note', 'article', 'comment'];
/** How many hex digits of an upload's id, or of its digest, go into the slug and the id of its post. */
const SLUG_SUFFIX_LENGTH = 6;
const POST_ID_LENGTH = 16;

/** Performs an activity and returns it once it is committed. Throws a 501 for a verb that is not supported. */
export function performActivity(context: PumpWriteContext, sent: PumpActivityInput): Promise<Activity> {
  const handler = VERB_HANDLERS.get(sent.verb);
  if (handler) return handler(context, sent);
  throw new HTTPException(501, {
    message: `This blog cannot "${sent.verb}". It can: ${[...VERB_HANDLERS.keys()].join(', ')}.`,
  });
}

/** Creates a note, article or comment, or publishes an upload if the object has that upload's id. */
async function handlePost(context: PumpWriteContext, sent: PumpActivityInput): Promise<Activity> {
  const { services, view } = context;
  const { app } = requireGrant(context.grant, 'write');
  const { id, objectType, inReplyTo, content, displayName } = sent.object;
  const { isExplicit: hasAudience, mentions } = parsePublicAudience(sent);
  const upload = id ? await requireUnpostedUpload(context, id) : undefined;
  if (!upload) {
    if (!TEXT_OBJECT_TYPES.includes(objectType ?? 'note'))
      throw badRequest(`objectType must be ${TEXT_OBJECT_TYPES.join(', ')}, or that of an upload, with its id.`);
    if (!content?.trim() && !displayName?.trim()) throw badRequest('The object has no content.');
    if (objectType === 'comment' && !inReplyTo) throw badRequest('A comment needs inReplyTo.');
    if (sent.object.image) throw badRequest('image cannot be set. Upload the picture, and post it.');
  }
  const parent = inReplyTo && (await resolveTarget(context, inReplyTo.id));
  // On pump.io a reply without an audience inherits its parent's, so this reply was meant to be private.
  if (parent?.isPrivate && !hasAudience) throw createRestrictedAudienceError();

  const input: PostInput = {
    ...toPostInput(sent.object),
    ...(upload && toUploadInput(upload)),
    replyTo: parent ? toTargetInput(parent.target) : undefined,
    mentions: mentions.filter(({ entity }) => !isOwner(view, entity)),
  };
  return createPost(services, app, input, upload);
}

/** Creates a repost, or returns the existing one if the owner has shared the object already. */
async function handleShare(context: PumpWriteContext, sent: PumpActivityInput): Promise<Activity> {
  const { app } = requireGrant(context.grant, 'write');
  // The result is not needed: the call rejects an audience that is not public.
  parsePublicAudience(sent);
  const { target, isPrivate } = await resolveTarget(context, requireId(sent.object));
  if (isPrivate) throw badRequest('That was sent to you in private, so it cannot be shared.');
  const [existingRepost] = context.view.listOwnerReactions(toTargetId(target), 'repost');
  return existingRepost
    ? toPostActivity(existingRepost)
    : createPost(context.services, app, { repost: toTargetInput(target) });
}

async function handleUnshare(context: PumpWriteContext, { object }: PumpActivityInput): Promise<Activity> {
  const { app } = requireGrant(context.grant, 'delete');
  const { target } = await resolveTarget(context, requireId(object));
  const [existingRepost] = context.view.listOwnerReactions(toTargetId(target), 'repost');
  if (!existingRepost) throw badRequest('You have not shared that.');
  return deletePost(context.services, app, existingRepost);
}

async function handleUpdate(context: PumpWriteContext, sent: PumpActivityInput): Promise<Activity> {
  if (sent.object.objectType === 'person') return updateProfile(context, sent.object);
  const { app } = requireGrant(context.grant, 'write');
  // The result is not needed: the call rejects an audience that is not public.
  parsePublicAudience(sent);
  const before = await requireSitePost(context, requireId(sent.object));
  const input = toPostInput(pickChangedFields(sent.object, await context.view.renderPost(before)));
  const after = await context.services.authoring.update(before.id, input, app.name);
  return toUpdateActivity(after, after.edits.at(-1) ?? createChangeNow(after.digest));
}

async function updateProfile({ services, view, grant }: PumpWriteContext, sent: PumpObjectInput): Promise<Activity> {
  const { app } = requireGrant(grant, 'profile');
  if (sent.id && !isOwner(view, sent.id)) throw new HTTPException(403, { message: 'That person is not you.' });
  const { displayName, summary, image, location } = pickChangedFields(sent, view.renderOwner());
  if (location?.displayName || location?.position) throw badRequest('The profile has no location. Leave it empty.');
  const input: ProfileInput = { name: displayName, bio: toHtmlTextInput(summary) };
  if (image && image.url !== (view.renderOwner().image as PumpObjectInput['image'])?.url) {
    const upload = await services.uploads.get(parseObjectKey(services, image.url) ?? '');
    if (upload?.appId !== app.id || upload.kind !== 'image') throw badRequest('image must be a picture just uploaded.');
    input.avatar = upload;
  }
  await services.authoring.updateProfile(input, app.name);
  const { profile } = await services.authoring.getSite();
  return toProfileActivity(profile.edits.at(-1) ?? createChangeNow(profile.digest));
}

async function handleDelete(context: PumpWriteContext, { object }: PumpActivityInput): Promise<Activity> {
  const { app } = requireGrant(context.grant, 'delete');
  return deletePost(context.services, app, await requireSitePost(context, requireId(object)));
}

async function createPost(
  { authoring, postCreators }: AppServices,
  app: RegisteredApp,
  input: PostInput,
  upload?: QueuedUpload,
): Promise<Activity> {
  // The post's id is derived from the upload's, so if two requests race to post one upload, only one is written.
  const id = upload && hash('sha256', upload.id).slice(0, POST_ID_LENGTH);
  const created = await authoring.create(input, app.name, id);
  await postCreators.record(created.id, app.id, upload?.id);
  return toPostActivity(created);
}

async function deletePost({ authoring }: AppServices, app: RegisteredApp, post: Post): Promise<Activity> {
  await authoring.remove(post.id, app.name);
  // The activity takes the post's id from `post`, and the time of the deletion from the change.
  return toDeleteActivity({ ...post, ...createChangeNow(post.id) });
}

/**
 * Converts an upload to post input. The slug is not made from the title, because some apps send the title only in a
 * later update, and a post's URL must not change.
 */
function toUploadInput(file: QueuedUpload): PostInput {
  const slug = `${file.kind}-${file.id.slice(0, SLUG_SUFFIX_LENGTH)}`;
  return file.kind === 'image' ? { slug, photos: [{ file }] } : { slug, attachments: [{ file }] };
}

async function requireUnpostedUpload({ services, view, grant }: PumpWriteContext, id: string): Promise<QueuedUpload> {
  const { post, upload } = await lookUpObject(services, view, id);
  if (post) throw new HTTPException(409, { message: 'That has been posted already. Update it instead.' });
  if (upload?.appId === grant.app.id) return upload;
  throw new HTTPException(404, { message: `This app has no upload with the id ${id}. An upload lasts for a day.` });
}

async function requireSitePost({ services, view }: PumpWriteContext, id: string): Promise<Post> {
  const { post, response, upload } = await lookUpObject(services, view, id);
  if (response) throw new HTTPException(403, { message: 'Somebody else wrote that. Moderate it in /admin.' });
  if (upload) throw badRequest('That upload has not been posted. Post it first.');
  if (!post) throw notFound(id);
  return post;
}

/** Resolves the id of what is replied to or shared: one of this site's posts, an item in the inbox, or any web URL. */
async function resolveTarget(
  { services, view }: PumpWriteContext,
  id: string,
): Promise<{ target: PostTarget; isPrivate?: boolean }> {
  const { post, response } = await lookUpObject(services, view, id);
  if (post) return { target: { url: urlOf(view.site, post.path) } };
  if (response) return { target: toPostTarget(response), isPrivate: response.isPrivate };
  if (!isWebUrl(id) || parseObjectKey(services, id)) throw notFound(id);
  return { target: { url: id } };
}

/**
 * Converts a response to a target to reply to or repost. A Tent post is identified by its author's entity and its id
 * instead of a URL, and that id is stored as the fragment of `source`.
 */
export function toPostTarget({ protocol, author, source, url }: StoredResponse): PostTarget {
  if (protocol !== 'tent') return { url };
  return { url: author.id, tent: { entity: author.id, post: decodeURIComponent(new URL(source).hash.slice(1)) } };
}

function toTargetInput({ url, tent }: PostTarget): TargetInput {
  return tent ?? url;
}

function isOwner(view: PumpView, id: string): boolean {
  return id === view.renderOwner().id || id === toAs1Person(view.site).id;
}

function requireId({ id }: PumpObjectInput): string {
  if (!id) throw badRequest('The object has no id.');
  return id;
}

/** Creates a change dated now, for an activity that has no entry in the site's history to take one from. */
function createChangeNow(key: string): ContentChange {
  const at = toUtcTimestamp(Date.now());
  // `key` tells the change from others, `at` is when it was made, and `arrived` is when readers could first see it.
  return { key, at, arrived: at };
}
