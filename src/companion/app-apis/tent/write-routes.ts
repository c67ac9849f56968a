import { type Context, Hono } from 'hono';
import { stripTypeVersion } from '../../../model/tent.ts';
import { forbidden } from '../../federation/tent/mac.ts';
import { siteEntity } from '../../federation/tent/peers.ts';
import { normalizeEntity, notFound, sendTentJson } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import type { Uploads } from '../shared/uploads.ts';
import { withAppAuthorization } from './access.ts';
import { invalidFieldError } from './changes.ts';
import { type ExistingTentPost, toPostInput } from './post-input.ts';
import type { TentAppPostReader } from './post-reader.ts';
import { hasPostType, type TentAuthorization, typeNotAllowedError } from './scopes.ts';
import { readSubmission } from './submission.ts';

/** Creates the routes with which a Tent app creates, edits and deletes posts of its granted types. */
export function createAppWriteRoutes(services: AppServices, reader: TentAppPostReader): Hono {
  const { authoring, core, postCreators } = services;

  /** Loads the post in the path. Throws a 404 if the app cannot see it, or a 403 if its type was not granted. */
  async function requireExistingPost(c: Context, authorization: TentAuthorization): Promise<ExistingTentPost> {
    const post = await reader.findSitePost(authorization, c.req.param('id') ?? '');
    if (!post) throw notFound('post');
    const appPost = await reader.toAppPost(post);
    if (!hasPostType(authorization, appPost.type)) throw typeNotAllowedError(appPost.type);
    // `appPost` is the post in Tent's JSON, as the app read it. An edit is compared with it to find what has changed.
    return { post, appPost, frontMatter: (await authoring.readSource(post.id))?.data ?? {} };
  }

  /** Commits a new post to git, and records its app, because no other Tent app may see it while it is a draft. */
  async function create(c: Context, authorization: TentAuthorization, uploads: Uploads): Promise<Response> {
    const { app } = authorization;
    const sent = await readSubmission(c, uploads, app.id);
    if (!sent.type) throw invalidFieldError('type: a post must have one');
    if (!hasPostType(authorization, sent.type)) throw typeNotAllowedError(sent.type);
    if (sent.entity && normalizeEntity(sent.entity) !== siteEntity(core))
      throw forbidden('An app posts as this site only.');
    const post = await authoring.create(toPostInput(sent.type, sent), app.name);
    await postCreators.record(post.id, app.id);
    return sendTentJson(c, await reader.toAppPost(post));
  }

  async function edit(c: Context, authorization: TentAuthorization, uploads: Uploads): Promise<Response> {
    const { app } = authorization;
    const existing = await requireExistingPost(c, authorization);
    const sent = await readSubmission(c, uploads, app.id);
    const { type = existing.appPost.type } = sent;
    if (stripTypeVersion(type) !== stripTypeVersion(existing.appPost.type))
      throw invalidFieldError('type: a post keeps its type');
    const post = await authoring.update(existing.post.id, toPostInput(type, sent, existing), app.name);
    return sendTentJson(c, await reader.toAppPost(post));
  }

  async function remove(c: Context, authorization: TentAuthorization): Promise<Response> {
    const { post } = await requireExistingPost(c, authorization);
    if (c.req.query('version')) throw invalidFieldError('version: only a whole post can be deleted');
    await authoring.remove(post.id, authorization.app.name);
    return c.body(null, 200);
  }

  /** Wraps a handler so that the files it accepted are discarded if it throws. */
  function withUploadRollback(write: typeof create): typeof remove {
    return (c, authorization) => services.uploads.withRollback((uploads) => write(c, authorization, uploads));
  }

  return new Hono()
    .post('/posts', withAppAuthorization(services, 'write_posts', withUploadRollback(create)))
    .put('/posts/:id', withAppAuthorization(services, 'write_posts', withUploadRollback(edit)))
    .delete('/posts/:id', withAppAuthorization(services, 'write_posts', remove));
}
