import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { AuthoringError } from '../../../authoring/input.ts';
import { urlOf } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import { requireBearer } from '../shared/bearer.ts';
import type { AppServices } from '../shared/services.ts';
import { buildMediaChanges } from './edit.ts';
import { parseMediaDetails, requireFile, toMediaInput, withMediaForm } from './form.ts';
import { Gallery } from './gallery.ts';
import { methodNotAllowed, requireAcceptableFormat, sendJsonOrRedirect } from './http.ts';
import { NOT_UPLOADER_MESSAGE } from './license.ts';
import { buildProfileChanges, toMediaGoblinUser } from './user.ts';

const PAGE_SIZE = 20;

/**
 * Creates the routes of MediaGoblin's REST API for the user, the gallery and each media item
 * (https://wiki.mediagoblin.org/index.php?title=REST_API). Reads are public, and writes need a bearer token.
 */
export function createRestRoutes(services: AppServices): Hono {
  const { authoring, core, postCreators } = services;

  /** Returns the gallery of the user in the path, or throws a 404 if that is not the site's user. */
  async function requireGallery(c: Context): Promise<Gallery> {
    const site = await authoring.getSite();
    if (c.req.param('user') === site.profile.username) return new Gallery(site, core.url);
    throw new AuthoringError(404, 'There is no such user.', `This blog's is ${site.profile.username}.`);
  }

  async function requireMediaItem(c: Context): Promise<{ gallery: Gallery; post: Post }> {
    const gallery = await requireGallery(c);
    const post = gallery.find(c.req.param('slug') ?? '');
    if (post) return { gallery, post };
    throw new AuthoringError(404, 'There is no such media item.', `Look in ${gallery.url}.`);
  }

  async function showUser(c: Context): Promise<Response> {
    const gallery = await requireGallery(c);
    return sendJsonOrRedirect(c, toMediaGoblinUser(gallery), gallery.site.url);
  }

  async function editUser(c: Context): Promise<Response> {
    // Editing needs both scopes, because in IndieAuth `profile` alone only permits reading the profile.
    await requireBearer(services, c.req.raw, 'update');
    const { app } = await requireBearer(services, c.req.raw, 'profile');
    const gallery = await requireGallery(c);
    await withMediaForm(services, c.req.raw, app.id, async ({ fields, upload }) => {
      if (upload) throw new AuthoringError(400, 'A user has no file.', 'Leave it out.');
      await authoring.updateProfile(buildProfileChanges(gallery, fields), app.name);
    });
    return c.json(toMediaGoblinUser(await requireGallery(c)));
  }

  async function listMedia(c: Context): Promise<Response> {
    const gallery = await requireGallery(c);
    const page = Number(c.req.query('page') ?? 1);
    if (!Number.isInteger(page) || page < 1)
      throw new AuthoringError(400, '`page` is not a page number.', 'Count from 1.');
    const lastPage = Math.max(1, Math.ceil(gallery.listed.length / PAGE_SIZE));
    if (page > lastPage) throw new AuthoringError(404, 'There is no such page.', `The last is ${lastPage}.`);
    if (page < lastPage) c.header('link', `<${gallery.url}?page=${page + 1}>; rel="next"`, { append: true });
    if (page > 1) c.header('link', `<${gallery.url}?page=${page - 1}>; rel="prev"`, { append: true });
    const items = gallery.listed
      .slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)
      .map((post) => gallery.toMediaJson(post));
    return sendJsonOrRedirect(c, items, gallery.site.url);
  }

  async function addMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(services, c.req.raw, 'create');
    await requireGallery(c);
    const post = await withMediaForm(services, c.req.raw, app.id, (form) => {
      const media = toMediaInput(requireFile(form), form.fields.get('alt') ?? undefined);
      return authoring.create({ ...parseMediaDetails(form.fields), ...media }, app.name);
    });
    // The app is recorded because only the app that uploaded a file may later set its author and license.
    await postCreators.record(post.id, app.id);
    const gallery = await requireGallery(c);
    return c.json(gallery.toMediaJson(post), 201, { location: gallery.buildMediaUrl(post) });
  }

  async function showMedia(c: Context): Promise<Response> {
    const { gallery, post } = await requireMediaItem(c);
    c.header('last-modified', new Date((post.updated ?? post.published).utc).toUTCString());
    return sendJsonOrRedirect(c, gallery.toMediaJson(post), urlOf(gallery.site, post.path));
  }

  async function editMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(services, c.req.raw, 'update');
    const { post } = await requireMediaItem(c);
    const edited = await withMediaForm(services, c.req.raw, app.id, async (form) => {
      const changes = await buildMediaChanges(services, post, form);
      const setsCredit = changes.author !== undefined || changes.license !== undefined;
      if (setsCredit && (await postCreators.findAppId(post.id)) !== app.id)
        throw new HTTPException(403, { message: NOT_UPLOADER_MESSAGE });
      return authoring.update(post.id, changes, app.name);
    });
    return c.json((await requireGallery(c)).toMediaJson(edited));
  }

  async function removeMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(services, c.req.raw, 'delete');
    const { post } = await requireMediaItem(c);
    await authoring.remove(post.id, app.name);
    return c.body(null, 204);
  }

  const routes = new Hono().use('/u/*', requireAcceptableFormat);
  // Each path works with and without a trailing slash. A chained Hono method without a path reuses the last one.
  for (const slash of ['', '/']) {
    routes.get(`/u/:user${slash}`, showUser).put(editUser).all(methodNotAllowed('GET, HEAD, PUT'));
    routes.get(`/u/:user/gallery${slash}`, listMedia).post(addMedia).all(methodNotAllowed('GET, HEAD, POST'));
    routes
      .get(`/u/:user/m/:slug${slash}`, showMedia)
      .put(editMedia)
      .delete(removeMedia)
      .all(methodNotAllowed('GET, HEAD, PUT, DELETE'));
  }
  return routes;
}
