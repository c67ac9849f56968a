import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { AuthoringError } from '../../../authoring/input.ts';
import { decodePath, urlOf } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import { requireBearer } from '../shared/bearer.ts';
import type { AppServices } from '../shared/services.ts';
import { Gallery, listMediaLocations } from './gallery.ts';
import { methodNotAllowed } from './http.ts';
import { NOT_UPLOADER_MESSAGE, parseLicenseField } from './license.ts';

const entrySchema = z.strictObject({
  creativecommons: z.strictObject({
    author: z.string().trim().min(1),
    license: z.string().optional(),
    licence: z.string().optional(),
  }),
});
/**
 * The request body. In the API's draft on MediaGoblin's wiki, the example of `metadata` is not valid JSON. An app
 * may have corrected it to either an array or an object, so both are accepted.
 */
const metadataSchema = z.object({
  file: z.string(),
  metadata: z.union([z.tuple([entrySchema]), entrySchema.transform((entry) => [entry] as const)]),
});

/**
 * Creates `POST /api/metadata`, with which the app that uploaded a file sets its author and license
 * (https://wiki.mediagoblin.org/index.php?title=API, "Metadata API").
 */
export function createMetadataRoutes(services: AppServices): Hono {
  const { authoring, core, postCreators } = services;

  /** Returns the app's newest post that has the URL. Identical files share a URL, so several posts may match. */
  async function requirePostUploadedBy(appId: string, url: string): Promise<Post> {
    const gallery = new Gallery(await authoring.getSite(), core.url);
    const posts = gallery.all.filter((post) =>
      listMediaItemUrls(gallery, post).map(decodePath).includes(decodePath(url)),
    );
    if (posts.length === 0)
      throw new AuthoringError(404, 'No media item has that file.', 'Give a location from the callback.');
    for (const post of posts) if ((await postCreators.findAppId(post.id)) === appId) return post;
    throw new HTTPException(403, { message: NOT_UPLOADER_MESSAGE });
  }

  return new Hono()
    .post('/api/metadata', async (c) => {
      const { app } = await requireBearer(services, c.req.raw, 'update');
      const { data } = metadataSchema.safeParse(await c.req.json().catch(() => undefined));
      const credit = data?.metadata[0].creativecommons;
      const license = credit && parseLicenseField(credit);
      if (!data || !credit || !license) {
        const shape = '{"file": URL, "metadata": [{"creativecommons": {"author": NAME, "license": URL}}]}';
        throw new AuthoringError(400, 'The body is not metadata that can be kept.', `Send ${shape}.`);
      }
      const { id } = await requirePostUploadedBy(app.id, data.file);
      const post = await authoring.update(id, { author: credit.author, license }, app.name);
      return c.json(new Gallery(await authoring.getSite(), core.url).toMediaJson(post));
    })
    .all('/api/metadata', methodNotAllowed('POST'));
}

/** Lists the URLs by which an app may identify a media item: its files, its page and its URL in the API. */
function listMediaItemUrls(gallery: Gallery, post: Post): string[] {
  const files = listMediaLocations(gallery.site, post).map(({ location }) => location);
  return [...files, urlOf(gallery.site, post.path), `${gallery.userUrl}/m/${post.id}`];
}
