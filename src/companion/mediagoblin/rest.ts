import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { Refusal } from '../../authoring/input.ts';
import { urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import type { Apps } from '../apps/apps.ts';
import { requireBearer } from '../apps/bearer.ts';
import { NOT_THE_UPLOADER } from './credit.ts';
import { mediaChanges } from './edit.ts';
import { detailsOf, mediaOf, requireFile, withForm } from './form.ts';
import { Gallery } from './gallery.ts';
import { allowOnly, jsonOrPage, negotiate } from './http.ts';
import { profileChanges, userOf } from './user.ts';

const PAGE_SIZE = 20;

/**
 * Creates the routes of MediaGoblin's REST API for the user, the gallery and each media item
 * (https://wiki.mediagoblin.org/index.php?title=REST_API). Reads are public, and writes need a bearer token.
 */
export function restRoutes(apps: Apps): Hono {
  const { author, core, origins } = apps;

  /** Returns the gallery of the user in the path, or throws a 404 if that is not the site's user. */
  async function galleryFor(c: Context): Promise<Gallery> {
    const site = await author.site();
    if (c.req.param('user') === site.profile.username) return new Gallery(site, core.url);
    throw new Refusal(404, 'There is no such user.', `This blog's is ${site.profile.username}.`);
  }

  async function mediaFor(c: Context): Promise<{ gallery: Gallery; post: Post }> {
    const gallery = await galleryFor(c);
    const post = gallery.find(c.req.param('slug') ?? '');
    if (post) return { gallery, post };
    throw new Refusal(404, 'There is no such media item.', `Look in ${gallery.url}.`);
  }

  async function showUser(c: Context): Promise<Response> {
    const gallery = await galleryFor(c);
    return jsonOrPage(c, userOf(gallery), gallery.site.url);
  }

  async function editUser(c: Context): Promise<Response> {
    // Editing needs both scopes, because in IndieAuth `profile` alone only permits reading the profile.
    await requireBearer(apps, c.req.raw, 'update');
    const { app } = await requireBearer(apps, c.req.raw, 'profile');
    const gallery = await galleryFor(c);
    await withForm(apps, c.req.raw, app.id, async ({ fields, upload }) => {
      if (upload) throw new Refusal(400, 'A user has no file.', 'Leave it out.');
      await author.updateProfile(profileChanges(gallery, fields), app.name);
    });
    return c.json(userOf(await galleryFor(c)));
  }

  async function listMedia(c: Context): Promise<Response> {
    const gallery = await galleryFor(c);
    const page = Number(c.req.query('page') ?? 1);
    if (!Number.isInteger(page) || page < 1) throw new Refusal(400, '`page` is not a page number.', 'Count from 1.');
    const last = Math.max(1, Math.ceil(gallery.listed.length / PAGE_SIZE));
    if (page > last) throw new Refusal(404, 'There is no such page.', `The last is ${last}.`);
    if (page < last) c.header('link', `<${gallery.url}?page=${page + 1}>; rel="next"`, { append: true });
    if (page > 1) c.header('link', `<${gallery.url}?page=${page - 1}>; rel="prev"`, { append: true });
    const items = gallery.listed.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((post) => gallery.describe(post));
    return jsonOrPage(c, items, gallery.site.url);
  }

  async function addMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(apps, c.req.raw, 'create');
    await galleryFor(c);
    const post = await withForm(apps, c.req.raw, app.id, (form) => {
      const media = mediaOf(requireFile(form), form.fields.get('alt') ?? undefined);
      return author.create({ ...detailsOf(form.fields), ...media }, app.name);
    });
    await origins.note(post.id, app.id);
    const gallery = await galleryFor(c);
    return c.json(gallery.describe(post), 201, { location: gallery.locationOf(post) });
  }

  async function showMedia(c: Context): Promise<Response> {
    const { gallery, post } = await mediaFor(c);
    c.header('last-modified', new Date((post.updated ?? post.published).utc).toUTCString());
    return jsonOrPage(c, gallery.describe(post), urlOf(gallery.site, post.path));
  }

  async function editMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(apps, c.req.raw, 'update');
    const { post } = await mediaFor(c);
    const edited = await withForm(apps, c.req.raw, app.id, async (form) => {
      const changes = await mediaChanges(apps, post, form);
      const setsCredit = changes.author !== undefined || changes.license !== undefined;
      if (setsCredit && (await origins.appOf(post.id)) !== app.id)
        throw new HTTPException(403, { message: NOT_THE_UPLOADER });
      return author.update(post.id, changes, app.name);
    });
    return c.json((await galleryFor(c)).describe(edited));
  }

  async function removeMedia(c: Context): Promise<Response> {
    const { app } = await requireBearer(apps, c.req.raw, 'delete');
    const { post } = await mediaFor(c);
    await author.remove(post.id, app.name);
    return c.body(null, 204);
  }

  const routes = new Hono().use('/u/*', negotiate);
  // Each path works with and without a trailing slash. A chained Hono method without a path reuses the last one.
  for (const slash of ['', '/']) {
    routes.get(`/u/:user${slash}`, showUser).put(editUser).all(allowOnly('GET, HEAD, PUT'));
    routes.get(`/u/:user/gallery${slash}`, listMedia).post(addMedia).all(allowOnly('GET, HEAD, POST'));
    routes
      .get(`/u/:user/m/:slug${slash}`, showMedia)
      .put(editMedia)
      .delete(removeMedia)
      .all(allowOnly('GET, HEAD, PUT, DELETE'));
  }
  return routes;
}
