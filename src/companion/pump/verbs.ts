import { hash } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { PostInput, ProfileInput, TargetInput } from '../../authoring/input.ts';
import { isWebUrl } from '../../config/values.ts';
import { as1Person } from '../../feeds/as1.ts';
import { targetIdOf } from '../../feeds/entry.ts';
import {
  type Activity,
  deletionActivity,
  postActivity,
  profileActivity,
  updateActivity,
} from '../../model/activity.ts';
import { urlOf } from '../../model/paths.ts';
import { type Change, type Post, type Target, utcOf } from '../../model/post.ts';
import { type Apps, refuseRestrictedAudience } from '../apps/apps.ts';
import type { App, Grant } from '../apps/grants.ts';
import type { Upload } from '../apps/uploads.ts';
import type { SiteResponse } from '../core/response.ts';
import { requireGrant } from './access.ts';
import { audienceOf, changesIn, htmlOf, postInputOf, type SentActivity, type SentObject } from './input.ts';
import { keyIn, lookUp, notFound } from './lookup.ts';
import type { View } from './view.ts';
import { badRequest } from './wire.ts';

// Carries out the activities that a pump.io app posts to the owner's feed. Each verb's handler checks its scope,
// commits the change to git and returns the resulting activity.

/** The grant of the app that is writing, and a view of the site from just before the write. */
export interface Acting {
  apps: Apps;
  view: View;
  grant: Grant;
}

const VERBS = new Map(Object.entries({ post, create: post, update, delete: remove, share, unshare }));
const WRITTEN_TYPES = ['note', 'article', 'comment'];

/** Performs an activity and returns it once it is committed. Throws a 501 for a verb that is not supported. */
export function perform(acting: Acting, sent: SentActivity): Promise<Activity> {
  const verb = VERBS.get(sent.verb);
  if (verb) return verb(acting, sent);
  throw new HTTPException(501, {
    message: `This blog cannot "${sent.verb}". It can: ${[...VERBS.keys()].join(', ')}.`,
  });
}

/** Creates a note, article or comment, or publishes an upload if the object has that upload's id. */
async function post(acting: Acting, sent: SentActivity): Promise<Activity> {
  const { apps, view } = acting;
  const { app } = requireGrant(acting.grant, 'write');
  const { id, objectType, inReplyTo, content, displayName } = sent.object;
  const { isStated, mentions } = audienceOf(sent);
  const upload = id ? await unposted(acting, id) : undefined;
  if (!upload) {
    if (!WRITTEN_TYPES.includes(objectType ?? 'note'))
      throw badRequest(`objectType must be ${WRITTEN_TYPES.join(', ')}, or that of an upload, with its id.`);
    if (!content?.trim() && !displayName?.trim()) throw badRequest('The object has no content.');
    if (objectType === 'comment' && !inReplyTo) throw badRequest('A comment needs inReplyTo.');
    if (sent.object.image) throw badRequest('image cannot be set. Upload the picture, and post it.');
  }
  const answered = inReplyTo && (await subjectOf(acting, inReplyTo.id));
  // On pump.io a reply without an audience inherits its parent's, so this reply was meant to be private.
  if (answered?.isPrivate && !isStated) refuseRestrictedAudience();

  const input: PostInput = {
    ...postInputOf(sent.object),
    ...(upload && filesOf(upload)),
    replyTo: answered ? inputOf(answered.target) : undefined,
    mentions: mentions.filter(({ entity }) => !isOwner(view, entity)),
  };
  return create(apps, app, input, upload);
}

/** Creates a repost, or returns the existing one if the owner has shared the object already. */
async function share(acting: Acting, sent: SentActivity): Promise<Activity> {
  const { app } = requireGrant(acting.grant, 'write');
  // The result is not needed: the call rejects an audience that is not public.
  audienceOf(sent);
  const { target, isPrivate } = await subjectOf(acting, idOf(sent.object));
  if (isPrivate) throw badRequest('That was sent to you in private, so it cannot be shared.');
  const [shared] = acting.view.reactionsTo(targetIdOf(target), 'repost');
  return shared ? postActivity(shared) : create(acting.apps, app, { repost: inputOf(target) });
}

async function unshare(acting: Acting, { object }: SentActivity): Promise<Activity> {
  const { app } = requireGrant(acting.grant, 'delete');
  const { target } = await subjectOf(acting, idOf(object));
  const [shared] = acting.view.reactionsTo(targetIdOf(target), 'repost');
  if (!shared) throw badRequest('You have not shared that.');
  return erase(acting.apps, app, shared);
}

async function update(acting: Acting, sent: SentActivity): Promise<Activity> {
  if (sent.object.objectType === 'person') return updatePerson(acting, sent.object);
  const { app } = requireGrant(acting.grant, 'write');
  // The result is not needed: the call rejects an audience that is not public.
  audienceOf(sent);
  const before = await ownPost(acting, idOf(sent.object));
  const input = postInputOf(changesIn(sent.object, await acting.view.post(before)));
  const after = await acting.apps.author.update(before.id, input, app.name);
  return updateActivity(after, after.edits.at(-1) ?? justNow(after.digest));
}

async function updatePerson({ apps, view, grant }: Acting, sent: SentObject): Promise<Activity> {
  const { app } = requireGrant(grant, 'profile');
  if (sent.id && !isOwner(view, sent.id)) throw new HTTPException(403, { message: 'That person is not you.' });
  const { displayName, summary, image, location } = changesIn(sent, view.person());
  if (location?.displayName || location?.position) throw badRequest('The profile has no location. Leave it empty.');
  const input: ProfileInput = { name: displayName, bio: htmlOf(summary) };
  if (image && image.url !== (view.person().image as SentObject['image'])?.url) {
    const upload = await apps.uploads.get(keyIn(apps, image.url) ?? '');
    if (upload?.appId !== app.id || upload.kind !== 'image') throw badRequest('image must be a picture just uploaded.');
    input.avatar = upload;
  }
  await apps.author.updateProfile(input, app.name);
  const { profile } = await apps.author.site();
  return profileActivity(profile.edits.at(-1) ?? justNow(profile.digest));
}

async function remove(acting: Acting, { object }: SentActivity): Promise<Activity> {
  const { app } = requireGrant(acting.grant, 'delete');
  return erase(acting.apps, app, await ownPost(acting, idOf(object)));
}

async function create({ author, origins }: Apps, app: App, input: PostInput, upload?: Upload): Promise<Activity> {
  // The post's id is derived from the upload's, so if two requests race to post one upload, only one is written.
  const id = upload && hash('sha256', upload.id).slice(0, 16);
  const created = await author.create(input, app.name, id);
  await origins.note(created.id, app.id, upload?.id);
  return postActivity(created);
}

async function erase({ author }: Apps, app: App, post: Post): Promise<Activity> {
  await author.remove(post.id, app.name);
  return deletionActivity({ ...post, ...justNow(post.id) });
}

/**
 * Converts an upload to post input. The slug is not made from the title, because some apps send the title only in a
 * later update, and a post's URL must not change.
 */
function filesOf(file: Upload): PostInput {
  const slug = `${file.kind}-${file.id.slice(0, 6)}`;
  return file.kind === 'image' ? { slug, photos: [{ file }] } : { slug, attachments: [{ file }] };
}

async function unposted({ apps, view, grant }: Acting, id: string): Promise<Upload> {
  const { post, upload } = await lookUp(apps, view, id);
  if (post) throw new HTTPException(409, { message: 'That has been posted already. Update it instead.' });
  if (upload?.appId === grant.app.id) return upload;
  throw new HTTPException(404, { message: `This app has no upload with the id ${id}. An upload lasts for a day.` });
}

async function ownPost({ apps, view }: Acting, id: string): Promise<Post> {
  const { post, response, upload } = await lookUp(apps, view, id);
  if (response) throw new HTTPException(403, { message: 'Somebody else wrote that. Moderate it in /admin.' });
  if (upload) throw badRequest('That upload has not been posted. Post it first.');
  if (!post) throw notFound(id);
  return post;
}

/** Resolves the id of what is replied to or shared: one of this site's posts, an item in the inbox, or any web URL. */
async function subjectOf({ apps, view }: Acting, id: string): Promise<{ target: Target; isPrivate?: boolean }> {
  const { post, response } = await lookUp(apps, view, id);
  if (post) return { target: { url: urlOf(view.site, post.path) } };
  if (response) return { target: targetOf(response), isPrivate: response.isPrivate };
  if (!isWebUrl(id) || keyIn(apps, id)) throw notFound(id);
  return { target: { url: id } };
}

/**
 * Converts a response to a target to reply to or repost. A Tent post is identified by its author's entity and its id
 * instead of a URL, and that id is stored as the fragment of `source`.
 */
export function targetOf({ protocol, author, source, url }: SiteResponse): Target {
  if (protocol !== 'tent') return { url };
  return { url: author.id, tent: { entity: author.id, post: decodeURIComponent(new URL(source).hash.slice(1)) } };
}

function inputOf({ url, tent }: Target): TargetInput {
  return tent ?? url;
}

function isOwner(view: View, id: string): boolean {
  return id === view.person().id || id === as1Person(view.site).id;
}

function idOf({ id }: SentObject): string {
  if (!id) throw badRequest('The object has no id.');
  return id;
}

/** Creates a change dated now, for an activity that has no entry in the site's history to take one from. */
function justNow(key: string): Change {
  const at = utcOf(Date.now());
  return { key, at, arrived: at };
}
