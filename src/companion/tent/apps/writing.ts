import { type Context, Hono } from 'hono';
import { baseOfType } from '../../../model/tent.ts';
import type { Apps } from '../../apps/apps.ts';
import type { Uploads } from '../../apps/uploads.ts';
import { forbidden } from '../mac.ts';
import { ownEntity } from '../peers.ts';
import { answer, entityFrom, notFound } from '../wire.ts';
import { asApp } from './access.ts';
import { invalid } from './changes.ts';
import { type Present, postInputOf } from './post-input.ts';
import { type Authorization, hasPostType, typeRefused } from './scopes.ts';
import { submissionOf } from './submission.ts';
import type { AppView } from './view.ts';

/** Creates the routes with which a Tent app creates, edits and deletes posts of its granted types. */
export function writingRoutes(apps: Apps, view: AppView): Hono {
  const { author, core, origins } = apps;

  /** Loads the post in the path. Throws a 404 if the app cannot see it, or a 403 if its type was not granted. */
  async function presentOf(c: Context, authorization: Authorization): Promise<Present> {
    const post = await view.source(authorization, c.req.param('id') ?? '');
    if (!post) throw notFound('post');
    const seen = await view.show(post);
    if (!hasPostType(authorization, seen.type)) throw typeRefused(seen.type);
    return { post, seen, front: (await author.source(post.id))?.data ?? {} };
  }

  async function create(c: Context, authorization: Authorization, uploads: Uploads): Promise<Response> {
    const { app } = authorization;
    const sent = await submissionOf(c, uploads, app.id);
    if (!sent.type) throw invalid('type: a post must have one');
    if (!hasPostType(authorization, sent.type)) throw typeRefused(sent.type);
    if (sent.entity && entityFrom(sent.entity) !== ownEntity(core)) throw forbidden('An app posts as this site only.');
    const post = await author.create(postInputOf(sent.type, sent), app.name);
    await origins.note(post.id, app.id);
    return answer(c, await view.show(post));
  }

  async function edit(c: Context, authorization: Authorization, uploads: Uploads): Promise<Response> {
    const { app } = authorization;
    const present = await presentOf(c, authorization);
    const sent = await submissionOf(c, uploads, app.id);
    const { type = present.seen.type } = sent;
    if (baseOfType(type) !== baseOfType(present.seen.type)) throw invalid('type: a post keeps its type');
    return answer(c, await view.show(await author.update(present.post.id, postInputOf(type, sent, present), app.name)));
  }

  async function remove(c: Context, authorization: Authorization): Promise<Response> {
    const { post } = await presentOf(c, authorization);
    if (c.req.query('version')) throw invalid('version: only a whole post can be deleted');
    await author.remove(post.id, authorization.app.name);
    return c.body(null, 200);
  }

  /** Wraps a handler so that the files it accepted are discarded if it throws. */
  function takingFiles(write: typeof create): typeof remove {
    return (c, authorization) => apps.uploads.tentatively((uploads) => write(c, authorization, uploads));
  }

  return new Hono()
    .post('/posts', asApp(apps, 'write_posts', takingFiles(create)))
    .put('/posts/:id', asApp(apps, 'write_posts', takingFiles(edit)))
    .delete('/posts/:id', asApp(apps, 'write_posts', remove));
}
